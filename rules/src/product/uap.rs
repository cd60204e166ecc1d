//! uap-core: three lists of regexes. In each the first match wins, and its captures make the answer.

use crepe_core::Engine;
use crepe_core::release::{Doubt, Order};

use super::description::{Description, DocumentFiles, Files};
use super::tables::{Document, add_entries};
use crate::draft::Draft;
use crate::written::Dialect;
use crate::{Format, Product};

pub const DESCRIPTION: Description = Description {
    engine: Some(Engine::JavaScript),
    matches_bytes: false,
    settings: "",
    files: Files::DocumentFiles(DocumentFiles {
        format: Format::Yaml,
        shows_origin: |rule| rule.dialect == Some(Dialect::Uap),
        read,
        finish: |_| (),
    }),
};

const LISTS: [&str; 3] = ["user_agent_parsers", "os_parsers", "device_parsers"];
/// The specification gives a flag to the rules of this list alone.
const LIST_WITH_FLAG: &str = "device_parsers";

fn read(document: Document, draft: &mut Draft) {
    let mut maps = document.rule_maps(|key| LISTS.iter().position(|list| *list == key), &[], draft);
    maps.sort_by_key(|(list, _)| *list);
    for (section, map) in maps {
        let list = LISTS[section];
        let Some(mut written) = document.written(map, list, |key| key == "regex") else {
            draft.add_setting(list, &map.canonical());
            continue;
        };
        let is_flag = |key: &str, text| list == LIST_WITH_FLAG && key == "regex_flag" && text == Some("i");
        let (flags, others): (Vec<_>, Vec<_>) =
            map.entries().iter().partition(|(key, value)| is_flag(key, value.text()));
        if !flags.is_empty() {
            written.set_flags("i");
            written.others.remove("regex_flag");
        }
        written.dialect = Some(Dialect::Uap);

        let mut rule = document.rule(Product::Uap, written.id.clone(), map);
        add_entries(rule.conditions.add("list", list), others.into_iter().filter(|(key, _)| key != "regex"));
        (rule.order, rule.section) = (Order::First, section as u32);
        let mut pattern = document.speller.pattern(written, Product::Uap);
        pattern.part.doubt = Some(Doubt::Captures);
        rule.add_checked(pattern, document.speller);
        draft.add(rule);
    }
}
