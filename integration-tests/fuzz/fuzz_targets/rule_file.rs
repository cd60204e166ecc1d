//! In each format, a text is refused and leaves the set as it was, or gives rules that each get an id of their own.
#![no_main]

use std::collections::HashSet;

use crepe_rules::{Earlier, Format, LoadOptions, Options, RuleFile, RuleSet, Work, assign_ids};

fn check(text: &str, format: Format) {
    let mut options = Options::default();
    options.id_key = (text.len() % 4 == 3).then(String::new);
    options.max_expansion = Some(1 << 16);
    let mut set = RuleSet::default();
    if let Err(error) = set.read("rules", "", text, format, &options) {
        return assert!(set.rules.is_empty() && set.others.is_empty(), "{error}");
    }
    let ids = assign_ids(&set.rules, &[], &[]);
    // The next version lacks the first rule, and has the others in another order.
    let earlier: Vec<Earlier> = (set.rules.iter().zip(&ids))
        .filter(|(rule, _)| rule.id.is_none())
        .map(|(rule, id)| Earlier::new(id, &rule.group, &rule.pattern, &rule.flags))
        .collect();
    let next: Vec<_> = set.rules.iter().skip(1).rev().cloned().collect();
    for (rules, ids) in [(&next, &assign_ids(&next, &earlier, &[])), (&set.rules, &ids)] {
        assert_eq!(ids.iter().collect::<HashSet<_>>().len(), rules.len());
    }
}

/// A set that loads can be compared with itself, and nothing has then changed but what cannot be read.
fn check_whole(text: &str, format: Format) {
    let mut options = LoadOptions::default();
    (options.format, options.files.max_expansion) = (Some(format), Some(1 << 16));
    let Ok(set) = crepe_rules::load(&[RuleFile::new("rules", text)], &options) else { return };
    let Ok(found) = crepe_rules::diff(&set, &set, &Work::default()) else { return };
    for (row, detail) in found.report.rows.iter().zip(&found.details) {
        assert!(!row.is_notable() || detail.error.is_some(), "{row:?}");
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    // Each reading starts a thread, so an input gets few.
    check(text, Format::guess(text));
    check_whole(text, Format::guess(text));
    check(text, Format::ALL[text.len() % Format::ALL.len()]);
});
