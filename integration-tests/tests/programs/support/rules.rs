//! Rule files to give the programs, and their answers about rules.

use serde_json::json;

use super::{Ran, text};

/// JSON Lines. An id that starts with `!` is that of a negated rule.
pub fn rules(rules: &[(&str, &str)]) -> String {
    let line = |(id, pattern): &(&str, &str)| {
        format!(
            "{}\n",
            json!({ "id": id.trim_start_matches('!'), "pattern": pattern, "negated": id.starts_with('!') })
        )
    };
    rules.iter().map(line).collect()
}

/// Each rule's id and change, as `id:change id:change`.
pub fn changes(ran: &Ran) -> String {
    let lines = ran.json_lines();
    lines
        .iter()
        .map(|rule| format!("{}:{}", text(&rule["id"]), text(&rule["change"])))
        .collect::<Vec<_>>()
        .join(" ")
}
