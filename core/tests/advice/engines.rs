//! Warnings about engines: who is named, for which spelling, and when nobody is.

use crepe_core::advice::Advice;
use crepe_core::pattern::ReadOptions;
use crepe_core::statement::{Claim, Which};

use crate::{SEARCH, WHOLE, advise, refuters};

fn equal(left: &str, right: &str, options: ReadOptions) -> Vec<Advice> {
    advise(Claim::Equal, left, right, options)
}

#[track_caller]
fn naming<'a>(advice: &'a [Advice], engine: &str) -> &'a Advice {
    advice.iter().find(|advice| advice.message.contains(engine)).unwrap_or_else(|| panic!("{advice:?}"))
}

#[test]
fn each_engine_that_refutes_is_named() {
    for (left, right, options, engines) in [
        ("^id$", r"^id\z", SEARCH, &["javascript", "pcre"][..]),
        (r"\d+", "[0-9]+", WHOLE, &["python", "rust"]),
        (".", r"[^\n]", WHOLE, &["javascript"]),
        (r"\s", r"[\t-\r ]", WHOLE, &["go", "javascript", "python", "rust"]),
        ("(?i)é", "é", WHOLE, &["go", "pcre", "python", "rust"]),
        ("😀{2}", "😀😀", WHOLE, &["javascript"]),
    ] {
        assert_eq!(refuters(&equal(left, right, options)), engines, "{left}");
    }
}

#[test]
fn a_spelling_that_changes_no_answer_is_passed_over() {
    for (left, right) in
        [(r"\d+$", r"\d*\d$"), (r"(?i)\bk.*\s", r"(?i)\b(?:k.*)+\s"), ("a+", "aa*"), (r"\w.", r"\w.")]
    {
        for options in [WHOLE, SEARCH] {
            assert_eq!(equal(left, right, options), [], "{left}");
        }
    }
    assert_eq!(advise(Claim::Subset, "[0-9]", r"\d", WHOLE), []);
    assert_eq!(refuters(&advise(Claim::Subset, r"\d", "[0-9]", WHOLE)), ["python", "rust"]);
}

#[test]
fn engines_with_one_cause_share_one_warning() {
    let [advice] = &equal(r"x\d", "x[0-9]", WHOLE)[..] else { panic!() };
    assert!(advice.message.starts_with("the claim fails in Python and Rust, where"), "{advice}");
    assert_eq!((advice.side, advice.column), (Some(Which::Left), Some(2)));
}

#[test]
fn the_spelling_named_is_the_one_that_matters() {
    for (left, right, engine, side, column) in [
        (r"^\s[0-9]$", r"^\s\d$", "Python", Which::Right, 4),
        (r"\d\s", r"\d[\t-\r ]", "Python", Which::Left, 3),
        (r"(?i)\s-$", r"(?i)\s-\z", "PCRE", Which::Left, 8),
        (r"(?i)k\d", r"(?i)k[0-9]", "Rust", Which::Left, 6),
        (r"\s[^\n]", r"\s.", "JavaScript", Which::Right, 3),
    ] {
        let advice = equal(left, right, SEARCH);
        let advice = naming(&advice, engine);
        assert_eq!((advice.side, advice.column), (Some(side), Some(column)), "{left}: {advice}");
    }
}

#[test]
fn a_side_that_names_its_engine_keeps_it() {
    assert_eq!(equal(r"(*ENGINE=go)\d", "(*ENGINE=pcre)[0-9]", WHOLE), []);
    assert_eq!(equal(r"(*ENGINE=go)\d", "[0-9]", WHOLE), []);
    assert_eq!(refuters(&equal(r"(*ENGINE=perl)(?aa)\d", r"\d", WHOLE)), ["python", "rust"]);
    let advice = equal(r"(*ENGINE=go)\d", r"\d", WHOLE);
    assert_eq!(refuters(&advice), ["python", "rust"]);
    assert_eq!(advice[0].side, Some(Which::Right));
}

#[test]
fn a_members_text_is_no_pattern() {
    assert_eq!(advise(Claim::Member, r"\d$", r"\\d\$", WHOLE), []);
    assert_eq!(refuters(&advise(Claim::Member, "\r", ".", WHOLE)), ["javascript"]);
    assert_eq!(refuters(&advise(Claim::Member, "é", r"\W", WHOLE)), ["python", "rust"]);
}

#[test]
fn bytes_stay_bytes_under_every_engine() {
    assert_eq!(equal("(*BYTES)é", r"(*BYTES)\xc3\xa9", WHOLE), []);
    let advice = equal("(*BYTES)a$", r"(*BYTES)a\z", SEARCH);
    assert_eq!(naming(&advice, "PCRE").column, Some(10));
    naming(&equal("(*BYTES)a", "a", WHOLE), "one side is read as bytes");
}

#[test]
fn the_unicode_option_goes_to_every_engine() {
    let advice = equal(r"\d", r"\p{Nd}", ReadOptions { search: false, unicode: true });
    assert!(
        ["pcre", "rust"].iter().all(|engine| !refuters(&advice).contains(&engine.to_string())),
        "{advice:?}"
    );
}

#[test]
fn where_the_work_runs_out_one_warning_names_the_spelling() {
    // The shortest text that tells `counts` from `\d+` has 2·3·5···23 digits. Here the other alternatives cover it.
    let counts =
        [2, 3, 5, 7, 11, 13, 17, 19, 23].map(|n| format!(r"(\d{{{n}}})*\d{{1,{}}}", n - 1)).join("|");
    let [advice] = &advise(Claim::Subset, r"\d+", &format!("[0-9]+|{counts}"), WHOLE)[..] else { panic!() };
    assert!(
        advice.message.contains("could not tell") && advice.message.contains("Python and Rust"),
        "{advice}"
    );
    assert!(advice.message.contains(r"\d"), "{advice}");
}

#[test]
fn no_warning_quotes_a_pattern_or_a_witness() {
    let advice = equal(r"secret\d.$", r"secret[0-9][^\n]\z", SEARCH);
    assert!(advice.len() > 1);
    assert!(!format!("{advice:?}").contains("secret"), "{advice:?}");
}
