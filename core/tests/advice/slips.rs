//! Warnings about one side.

use crepe_core::advice::{Advice, Source, about_side, accepts_nothing};
use crepe_core::pattern::{Engine, ReadOptions};
use crepe_core::statement::{Claim, Which};

use crate::{SEARCH, WHOLE, read};

fn about(claim: Claim, which: Which, text: &str) -> Vec<Advice> {
    about_side(claim, which, &Source::new(text, WHOLE, &read(claim, which, text, WHOLE)))
}

#[test]
fn only_an_empty_language_accepts_nothing() {
    for options in [WHOLE, SEARCH] {
        let is_empty =
            |text| accepts_nothing(&read(Claim::Equal, Which::Left, text, options).regex).is_some();
        for text in ["a^b", r"[^\s\S]", r"a[^\s\S]b*|c$d", r"(x[^\s\S])+", r"a\bb", "a*+a", "(?=a)b"] {
            assert!(is_empty(text), "{text}");
        }
        for text in ["", "^$", r"[^\s\S]*", "a^b|c", r"(x[^\s\S])?", r"a\b-"] {
            assert!(!is_empty(text), "{text}");
        }
    }
}

#[test]
fn stray_white_space_is_pointed_at() {
    for (text, column) in [
        ("^é$ ", Some(4)),
        ("\t^a", Some(1)),
        ("(*ENGINE=go) ^a", Some(13)),
        ("(*ENGINE=go)a$\n", Some(15)),
        (r"a^b\$ ", None),
    ] {
        let [advice] = &about(Claim::Subset, Which::Right, text)[..] else { panic!("{text}") };
        assert!(advice.message.contains("accepts no text"), "{advice}");
        assert_eq!((advice.side, advice.column), (Some(Which::Right), column), "{text}");
    }
    assert_eq!(about(Claim::Equal, Which::Left, "(?x) ^a$ "), []);
}

#[test]
fn a_backspace_is_warned_of_once_and_only_in_a_pattern() {
    let [advice] = &about(Claim::Equal, Which::Left, "é\u{8}cat\u{8}")[..] else { panic!() };
    assert!(advice.message.contains("backspace") && advice.message.ends_with("(column 2)"), "{advice}");
    assert_eq!(about(Claim::Equal, Which::Left, r"[\b]\x08"), []);
    assert_eq!(about(Claim::Member, Which::Left, "\u{8}cat\u{8}"), []);
}

#[test]
fn the_unicode_option_is_warned_of_where_the_engine_ignores_it() {
    let options = ReadOptions { unicode: true, ..WHOLE };
    for &engine in Engine::ALL.iter() {
        let text = format!(r"(*ENGINE={})\d", engine.name());
        let parsed = read(Claim::Equal, Which::Left, &text, options);
        let advice = about_side(Claim::Equal, Which::Left, &Source::new(&text, options, &parsed));
        assert_eq!(advice.len(), usize::from(matches!(engine, Engine::JavaScript | Engine::Go)), "{engine}");
        assert_eq!(about(Claim::Equal, Which::Left, &text), []);
    }
}

#[test]
fn the_readers_warnings_keep_their_words() {
    let warning = read(Claim::Equal, Which::Left, "a{,3}", WHOLE).warnings[0];
    let [advice] = &about(Claim::Equal, Which::Left, "a{,3}")[..] else { panic!() };
    assert_eq!((advice.column, &advice.message), (Some(warning.column), &warning.to_string()));
}
