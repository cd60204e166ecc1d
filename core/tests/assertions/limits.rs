//! Patterns whose elimination would be too costly end at the named limit, and large ones within it are read.

use crepe_core::limits::{Limit, Limits};
use crepe_core::pattern;

use crate::{SEARCH, WHOLE, read, word_list};

fn limit_reached(text: &str, limits: Limits) -> Option<Limit> {
    let error = pattern::read(text, WHOLE, &limits).err()?;
    Some(error.limit().unwrap_or_else(|| panic!("{error}")).limit)
}

fn with_size(max_expanded_size: u64) -> Limits {
    Limits { max_expanded_size, ..Limits::default() }
}

fn nested(opener: &str, core: &str, closer: &str, depth: usize) -> String {
    format!("{}{core}{}", opener.repeat(depth), closer.repeat(depth))
}

fn costly_patterns() -> Vec<String> {
    let letters = || ('a'..='z').chain('A'..='Z');
    vec![
        // A front for each subset of the last 40 positions.
        r"(?!.*a.{40}$).*".into(),
        // One obligation for each of them.
        r"(?:a(?=.{40}b)|.)*".into(),
        // One for each subset of the letters.
        letters().map(|letter| format!("(?=.*{letter})")).collect::<String>() + ".*",
        // A case for each subset of the inner lookarounds.
        format!("..(?!{}).*", letters().map(|c| format!("(?<={c}.).{c}")).collect::<Vec<_>>().join("|")),
        // Few places, all in one loop, and densely joined.
        r"(?:a(?!.{11}b)|[bc])*".into(),
        r"\ba{4294967295}".into(),
        r"(?:\b){1000000000}".into(),
        r"(?:(?:(?=a)|b){999}){0,9999}".into(),
        r"(?>(?:a?){0,99999999})".into(),
    ]
}

#[test]
fn costly_patterns_end_at_the_size_limit_in_bounded_memory() {
    const SIZE: u64 = 20_000;
    const BYTES_FOR_EACH: u64 = 1024;
    for text in costly_patterns() {
        let memory = allocation_counter::measure(|| {
            assert_eq!(limit_reached(&text, with_size(SIZE)), Some(Limit::ExpandedSize), "{text}");
        });
        assert!(memory.bytes_max < SIZE * BYTES_FOR_EACH, "{text}: {} bytes", memory.bytes_max);
    }
}

#[test]
fn size_is_distinct_nodes_plus_ranges() {
    let text = r"(?:a|b-)\b.{0,9}\b(?:c|-d)";
    let regex = read(text, WHOLE);
    let size = (regex.nodes.len() + regex.classes.iter().map(Vec::len).sum::<usize>()) as u64;
    assert_eq!(limit_reached(text, with_size(size)), None);
    assert_eq!(limit_reached(text, with_size(size - 1)), Some(Limit::ExpandedSize));
}

#[test]
fn large_patterns_are_read_on_a_small_stack() {
    let test = || {
        for text in [
            r"\ba{50000}\b".into(),
            r"\b.{0,20000}\b".into(),
            r"(?:\b\w{1,10000}-)*".into(),
            r"(?=a{20000})a*".into(),
            r"(?<=a{20000})b".into(),
            word_list(5000, |word| format!(r"\b{word}\b")),
            format!(r"(?:\b(?:{})\W*)+", word_list(5000, |word| word)),
            nested("(?=", "a", ")", 900) + "a",
            nested("(?!(?<!", "a", "))", 450) + "a",
            nested("(?>a", "", ")", 300),
            nested(r"(?:\ba", "", "-)*", 450),
        ] {
            assert!(!read(&text, SEARCH).nodes.is_empty());
        }
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(test).unwrap().join().unwrap();
}

/// With no time at all, the first look at the clock ends the work, so the test does not depend on the machine's speed.
#[test]
fn the_time_limit_bounds_reading_but_spares_a_short_pattern() {
    let limits = Limits { max_seconds: 0, max_expanded_size: 2_000_000, ..Limits::default() };
    let read = |pattern: &str| crepe_core::read(pattern, SEARCH, &limits);
    for slow in ["^(?!.*a.{30}b)", &r"(?i)[\p{L}x]".repeat(1000)] {
        assert_eq!(read(slow).unwrap_err().limit(), Some(limits.exceeded(Limit::Seconds)));
    }
    read(r"\bkey(?!s)").unwrap();
}
