//! Nosey Parker: a list of rules that each stand alone.

use std::collections::HashSet;

use crepe_core::Engine;

use super::description::{Description, DocumentFiles, Files};
use super::tables::{Document, add_entries, count_groups};
use crate::draft::{Draft, DraftRule};
use crate::read::version_1;
use crate::written::{Dialect, WrittenPattern};
use crate::{Format, Product};

pub const DESCRIPTION: Description = Description {
    engine: Some(Engine::Rust),
    matches_bytes: true,
    settings: "",
    files: Files::DocumentFiles(DocumentFiles {
        format: Format::Yaml,
        shows_origin,
        read,
        finish: mark_named,
    }),
};

const NOTES: [&str; 7] =
    ["name", "description", "examples", "negative_examples", "references", "categories", "pattern"];

/// Plain files have examples too, so only these two signs count.
fn shows_origin(rule: &WrittenPattern) -> bool {
    let has_its_id = rule.id.as_deref().is_some_and(|id| id.starts_with("np."));
    rule.dialect == Some(Dialect::NoseyParker)
        && (has_its_id || rule.others.contains_key("negative_examples"))
}

fn read(document: Document, draft: &mut Draft) {
    for ((), map) in document.rule_maps(|key| (key == "rules").then_some(()), &[], draft) {
        let Some(mut written) = document.written(map, "rules", |key| key == "pattern") else {
            draft.add_setting("rules", &map.canonical());
            continue;
        };
        let mut rule = DraftRule::new(Product::NoseyParker, written.id.clone(), written.place.clone());
        let has_id = map.entries().iter().any(|(key, _)| key == "id");
        let conditions = map.entries().iter().filter(|(key, _)| key != "id" && !NOTES.contains(&&**key));
        add_entries(rule.conditions.add("has an id", [u8::from(has_id)]), conditions.clone());

        let as_in_version_1 =
            document.speller.free_pattern(written.clone(), version_1::reading(Some(Dialect::NoseyParker)));
        written.pattern = without_comments(&written.pattern);
        // A finding is made of what the groups capture, so a pattern without one reports nothing.
        rule.conditions.add("captures", [u8::from(count_groups(&written.pattern) != Some(0))]);
        let mut pattern = document.speller.pattern(written, Product::NoseyParker);
        pattern.sealed.version_1_pattern = Some(as_in_version_1.sealed.pattern.clone());
        rule.add_checked(pattern, document.speller);
        document.distrust_foreign_keys(conditions, &mut rule);
        draft.add(rule);
    }
}

/// The product cuts out each `(?#…)` as plain text, even in a class or after a backslash.
fn without_comments(pattern: &str) -> String {
    let (mut kept, mut rest) = (String::new(), pattern);
    while let Some((before, after)) =
        rest.split_once("(?#").and_then(|(before, rest)| Some((before, rest.split_once(')')?.1)))
    {
        kept += before;
        rest = after;
    }
    kept + rest
}

/// A rule set chooses its rules by their ids, in any file.
fn mark_named(draft: &mut Draft) {
    let Some(rulesets) = draft.others.get("rulesets") else { return };
    let texts: HashSet<&str> = rulesets.split('"').collect();
    for rule in &mut draft.rules {
        rule.is_named |= rule.id.as_deref().is_some_and(|id| texts.contains(id));
    }
}
