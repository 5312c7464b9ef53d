//! The reader against the `sexp` crate, on the plain subset that both know, and on any bytes.

use std::sync::Arc;

use crsn::sexp::{Sexp, parse_float, parse_integer};
use crsn::{Assembler, Registry, Source};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use sexp::Atom;

fn plain_text() -> impl Strategy<Value = String> {
    let atom = prop_oneof![
        "[a-df-hj-mo-z@:_][a-z0-9?./-]{0,6}",
        any::<i64>().prop_map(|number| number.to_string()),
        "-?[0-9]{1,5}\\.[0-9]{1,5}",
        "\"[a-z] [a-z();é ]{0,8}\"",
    ];
    let list =
        |element| prop::collection::vec((element, "[ \t\n]{1,2}( ; [a-z()\"]{0,5}\n)?"), 0..5);
    let join = |elements: Vec<(String, String)>| {
        format!("({})", elements.into_iter().map(|(text, gap)| text + &gap).collect::<String>())
    };
    list(atom.prop_recursive(4, 40, 5, move |inner| list(inner).prop_map(join)).boxed())
        .prop_map(join)
}

fn as_the_oracle_has_it(ours: &Sexp, text: &str) -> sexp::Sexp {
    let spanned = &text[ours.range()];
    if let Some(elements) = ours.list() {
        assert!(spanned.starts_with('(') && spanned.ends_with(')'));
        return sexp::Sexp::List(
            elements.iter().map(|element| as_the_oracle_has_it(element, text)).collect(),
        );
    }
    let Some(word) = ours.word() else {
        return sexp::Sexp::Atom(Atom::S(ours.string().unwrap().into()));
    };
    assert_eq!(word, spanned);
    let number = parse_integer(word)
        .map(|bits| Atom::I(bits.cast_signed()))
        .or_else(|| parse_float(word).map(Atom::F));
    sexp::Sexp::Atom(number.unwrap_or(Atom::S(word.into())))
}

/// Text that is full of what the reader and the assembler find special.
const NOISE: &str = "([()'\"\\\\;:@&=#?._/ \r\n“é0-9a-fux{}-]|\\(ld |\\(proc |\\(macro |r0 ){0,40}";

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::with_cases(1000)
    })]

    #[test]
    fn reads_what_the_sexp_crate_reads(text in plain_text()) {
        let (ours, errors) = crsn::sexp::read(&Arc::new(Source::new("plain", &text)));
        prop_assert!(errors.is_empty() && ours.len() == 1, "{errors:?}");
        prop_assert_eq!(as_the_oracle_has_it(&ours[0], &text), sexp::parse(&text).unwrap());
    }

    #[test]
    fn every_error_in_any_text_has_a_place_in_it(text in NOISE) {
        let analysis = Assembler::new(&Registry::default()).analyse(Source::new("noise", &text));
        for location in analysis.diagnostics().iter().map(|diagnostic| diagnostic.location()) {
            let line = location.source().line(location.line()).unwrap();
            prop_assert!(location.column() <= line.chars().count() + 1);
            prop_assert!(location.source().text().get(location.range()).is_some());
        }
    }
}
