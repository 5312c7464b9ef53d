//! Which of a crate's modules import which.
//!
//! It goes by tokens, so a path in an expression or a macro counts as much as a `use`, and one in a
//! comment or a string does not.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use super::sources::Files;

/// From the crate's root.
type Path = Vec<String>;

/// The paths that one file mentions.
#[derive(Default)]
struct Mentions {
    file: String,
    paths: Vec<Path>,
    /// What each name that a `use` brings in stands for.
    used: BTreeMap<String, Path>,
}

pub fn tokens(stream: TokenStream) -> Vec<TokenTree> {
    stream.into_iter().collect()
}

pub fn is_punct(token: &TokenTree, expected: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == expected)
}

fn after_colons(tokens: &[TokenTree]) -> Option<&[TokenTree]> {
    let (colons, rest) = tokens.split_at_checked(2)?;
    colons.iter().all(|token| is_punct(token, ':')).then_some(rest)
}

/// Follows a path or a `use` tree, and gives each of its ends with the name that it binds.
fn follow(mut path: Path, rest: &[TokenTree], ends: &mut Vec<(String, Path)>) {
    match rest {
        [TokenTree::Group(group), ..] if group.delimiter() == Delimiter::Brace => {
            let inside = tokens(group.stream());
            let branches = inside.split(|token| is_punct(token, ',')).filter(|it| !it.is_empty());
            branches.for_each(|branch| follow(path.clone(), branch, ends));
        }
        [TokenTree::Ident(part), rest @ ..] => {
            match part.to_string().as_str() {
                "crate" => path.clear(),
                "super" => _ = path.pop(),
                "self" => {}
                name => path.push(name.to_owned()),
            }
            match (after_colons(rest), rest) {
                (Some(rest), _) => follow(path, rest, ends),
                (_, [TokenTree::Ident(word), name, ..]) if word == "as" => {
                    ends.push((name.to_string(), path));
                }
                _ => follow(path, &[], ends),
            }
        }
        _ => ends.push((path.last().cloned().unwrap_or_default(), path)),
    }
}

impl Mentions {
    fn scan(&mut self, module: &Path, stream: TokenStream) {
        let tokens = tokens(stream);
        for (at, token) in tokens.iter().enumerate() {
            let mut ends = Vec::new();
            match (&tokens[..at], token) {
                ([.., TokenTree::Ident(word), name], TokenTree::Group(body)) if word == "mod" => {
                    self.scan(&[module, &[name.to_string()][..]].concat(), body.stream());
                }
                (_, TokenTree::Group(group)) => self.scan(module, group.stream()),
                ([.., TokenTree::Ident(word)], _) if word == "use" => {
                    follow(module.clone(), &tokens[at..], &mut ends);
                    self.used.extend(ends.clone());
                }
                // `pub(in crate::a)` imports nothing, and the second `super` starts no path.
                ([TokenTree::Ident(word)], _) if word == "in" => {}
                ([.., first, second], _) if is_punct(first, ':') && is_punct(second, ':') => {}
                (_, TokenTree::Ident(word))
                    if (word == "crate" || word == "super")
                        && after_colons(&tokens[at + 1..]).is_some() =>
                {
                    follow(module.clone(), &tokens[at..], &mut ends);
                }
                _ => {}
            }
            self.paths.extend(ends.into_iter().map(|(_, path)| path));
        }
    }
}

/// An import, as an arrow between the two siblings that hold its ends. From `a::b::c` to `a::d` it
/// runs from `a::b` to `a::d`, so a folder is in a circle even if none of its files is.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Arrow {
    pub file: String,
    pub from: String,
    pub to: String,
}

#[derive(Default)]
pub struct Imports {
    pub arrows: BTreeSet<Arrow>,
    /// Complaints about imports of what a `mod.rs` or `lib.rs` above defines.
    pub from_parents: BTreeSet<String>,
}

impl Imports {
    /// `files` are those of a library's `src`.
    pub fn of(files: &Files) -> Self {
        let mut modules = BTreeMap::new();
        for (file, text) in files.iter().filter(|(file, _)| *file != "main.rs") {
            let mut module: Path =
                file.trim_end_matches(".rs").split('/').map(String::from).collect();
            module.pop_if(|last| last == "mod" || file == "lib.rs");
            let mut mentions = Mentions { file: file.clone(), ..Mentions::default() };
            mentions.scan(&module, text.parse().unwrap());
            modules.insert(module, mentions);
        }
        let mut imports = Self::default();
        for (module, mentions) in &modules {
            mentions.paths.iter().for_each(|path| imports.add(&modules, module, path));
        }
        imports
    }

    fn add(&mut self, modules: &BTreeMap<Path, Mentions>, importer: &Path, path: &Path) {
        let module_of = |path: &Path| {
            let mut prefixes = (0..=path.len()).rev().map(|length| path[..length].to_vec());
            prefixes.find(|prefix| modules.contains_key(prefix)).expect("there is a lib.rs")
        };
        let file = modules[importer].file.clone();
        let owner = module_of(path);
        let shared = importer.iter().zip(&owner).take_while(|(a, b)| a == b).count();
        if shared == importer.len() {
            // It is the importer's own, or a child's.
        } else if shared < owner.len() {
            let [from, to] = [importer, &owner].map(|module| module[..=shared].join("::"));
            self.arrows.insert(Arrow { file, from, to });
        } else {
            let parent = &modules[&owner];
            let name = path.get(shared).map_or("*", String::as_str);
            match parent.used.get(name).filter(|original| module_of(original) != owner) {
                Some(original) => self.add(modules, importer, original),
                None => {
                    let complaint = format!("{file} imports `{name}` from {}", parent.file);
                    self.from_parents.insert(complaint);
                }
            }
        }
    }

    /// A complaint about each import that is part of a circle.
    pub fn circles(&self) -> Vec<String> {
        let leads_back = |arrow: &&Arrow| {
            let mut seen = BTreeSet::new();
            let mut work = vec![&arrow.to];
            while let Some(module) = work.pop() {
                let next = self.arrows.iter().filter(|it| it.from == *module).map(|it| &it.to);
                work.extend(next.filter(|&to| seen.insert(to)));
            }
            seen.contains(&arrow.from)
        };
        (self.arrows.iter().filter(leads_back))
            .map(|Arrow { file, from, to }| format!("{file} imports {to}, which leads to {from}"))
            .collect()
    }
}
