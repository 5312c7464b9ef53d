//! The rules of style that `cargo fmt` and Clippy leave alone.

use std::collections::BTreeSet;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use super::imports::{is_punct, tokens};
use super::sources::{architecture_table, assert_none, quoted, rust_files};

#[test]
fn every_line_fits_100_columns() {
    assert_none(rust_files("").iter().flat_map(|(file, text)| {
        let long = text.lines().zip(1..).filter(|(line, _)| line.chars().count() > 100);
        long.map(move |(_, number)| format!("{file}:{number} is too long"))
    }));
}

#[test]
fn every_file_opens_with_what_it_is_for() {
    let bare = rust_files("").into_iter().filter(|(_, text)| !text.starts_with("//! "));
    assert_none(bare.map(|(file, _)| format!("{file} does not open with `//!`")));
}

/// The elements of a tuple, or none.
fn elements(token: &TokenTree) -> Vec<Vec<TokenTree>> {
    let TokenTree::Group(group) = token else { return Vec::new() };
    let inside = tokens(group.stream());
    let parts = inside.split(|token| is_punct(token, ',')).filter(|part| !part.is_empty());
    parts.filter(|_| group.delimiter() == Delimiter::Parenthesis).map(<[_]>::to_vec).collect()
}

/// The patterns of the statements that make a tuple only to take it apart.
fn tuple_bindings(stream: TokenStream) -> Vec<String> {
    let tokens = tokens(stream);
    let mut found = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        if let TokenTree::Group(group) = token {
            found.extend(tuple_bindings(group.stream()));
        } else if let [TokenTree::Ident(word), names, _, values, end, ..] = &tokens[at..]
            && word == "let"
            && is_punct(end, ';')
            && elements(names).len() > 1
            && elements(names).len() == elements(values).len()
        {
            found.push(names.to_string());
        }
    }
    found
}

#[test]
fn each_binding_has_a_line_of_its_own() {
    let sample = "fn f() { let (a, b) = (1, 2); let (c, d) = g(1, 2); \
        let (Some(e), 0) = (h, i) else { return }; }";
    assert_eq!(tuple_bindings(sample.parse().unwrap()).len(), 1);
    assert_none(rust_files("").iter().flat_map(|(file, text)| {
        let found = tuple_bindings(text.parse().unwrap());
        found.into_iter().map(move |names| format!("{file} binds {names} at once"))
    }));
}

#[test]
fn the_architecture_page_lists_every_file_with_unsafe_code() {
    let files = rust_files("");
    let lifts_the_ban = |line: &str| line.trim().starts_with('#') && line.contains("unsafe_code");
    let found = files.iter().filter(|(_, text)| text.lines().any(lifts_the_ban));
    let mut listed = BTreeSet::new();
    for row in architecture_table("| folder | files | why | relies on |") {
        let folder = quoted(&row[0]).next().unwrap();
        listed.extend(quoted(&row[1]).map(|file| format!("{folder}{file}")));
    }
    assert_eq!(BTreeSet::from_iter(found.map(|(file, _)| file.clone())), listed);
}
