//! Keeps the manual's tables of rules true to their declarations.

use super::{Declaration, Edition, Group, Inference};

fn row(rule: &Declaration) -> String {
    let code = |formula: &str| format!("`{}`", formula.replace('|', r"\|"));
    let premises: Vec<String> = rule.premises.iter().copied().map(code).collect();
    format!("| {} | {} | {} |\n", rule.name, premises.join(", "), code(rule.conclusion))
}

#[test]
fn the_manual_has_each_group_of_rules_as_declared() {
    let manual =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/calculus.md")).unwrap();
    let group = |rule: &Inference| -> (Group, Edition) { (rule.declaration().group, rule.edition()) };
    for rules in Inference::ALL.chunk_by(|a, b| group(a) == group(b)) {
        let rows: String = rules.iter().map(|rule| row(rule.declaration())).collect();
        let table = format!("| Rule | Premises | Conclusion |\n|---|---|---|\n{rows}\n");
        assert!(manual.contains(&table), "docs/calculus.md should have this table:\n\n{table}");
    }
}
