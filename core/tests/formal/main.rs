//! Holds the generated files of the Coq development to the rules' declarations and to the generator.
//!
//! `CREPE_REGENERATE=1` writes them instead.

mod rules;
mod tables;

use std::path::Path;

const REGENERATE: &str = "CREPE_REGENERATE=1 cargo test -p crepe-core --test formal";

fn list(items: impl IntoIterator<Item = String>, separator: &str) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(separator))
}

fn hold(file: &str, source: &str, body: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../formal").join(file);
    let generated = format!("(* Generated from {source}, by\n   {REGENERATE} *)\n\n{body}");
    if std::env::var_os("CREPE_REGENERATE").is_some_and(|value| value == "1") {
        std::fs::write(&path, &generated).unwrap();
    }
    let committed = std::fs::read_to_string(&path).unwrap();
    let advice = format!("formal/{file} differs from {source}. Run `{REGENERATE}`, then formal/check");
    for (number, (committed, generated)) in (1..).zip(committed.lines().zip(generated.lines())) {
        assert_eq!(committed, generated, "line {number} of {advice}");
    }
    assert!(committed == generated, "the end of {advice}");
}

#[test]
fn coq_has_the_rules_as_declared() {
    hold("model/Rules.v", "the declarations in core/src/calculus/rules.rs", &rules::rendered());
}

#[test]
fn coq_has_the_generators_tables() {
    hold("examples/Generated.v", "the proofs that core/src/generator makes", &tables::rendered());
}
