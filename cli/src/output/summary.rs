//! Statements, sizes and attestations in words.

use crepe_attestation::Attested;
use crepe_core::{ProofKind, Reading, Side, Statement, Which};
pub(crate) use crepe_rules::count;
use serde_json::Value;

use super::{Console, Filed};
pub use crate::compat::attestation;

pub fn row(name: &str, value: impl ToString) -> [String; 2] {
    [name.to_owned(), value.to_string()]
}

fn side(statement: &Statement, which: Which) -> String {
    match statement.side(which) {
        Side::Committed { sha256 } => format!("hidden behind the commitment {sha256}"),
        Side::Public { pattern, .. } if statement.claim.is_text(which) => {
            format!("the text {}", super::escape::quoted(pattern))
        }
        Side::Public { pattern, options } => {
            let search = if options.search { " --search" } else { "" };
            let unicode = if options.unicode { " --unicode" } else { "" };
            let (reading, pattern) = Reading::split(pattern);
            let read = match (reading.engine.map(|engine| engine.name()), reading.bytes) {
                (Some(engine), true) => format!(" (engine {engine}, on bytes)"),
                (Some(engine), false) => format!(" (engine {engine})"),
                (None, true) => " (on bytes)".to_owned(),
                (None, false) => String::new(),
            };
            // A newline shown as \n would read as the two characters, which under (?x) is another language.
            if super::escape::visible(pattern) == pattern {
                format!("the pattern{search}{unicode}{read} '{pattern}'")
            } else {
                format!(
                    "the pattern{search}{unicode}{read}, with escapes: {}",
                    super::escape::quoted(pattern)
                )
            }
        }
    }
}

pub fn statement(statement: &Statement) -> Vec<[String; 2]> {
    vec![
        row("claim", statement.claim),
        row("left", side(statement, Which::Left)),
        row("right", side(statement, Which::Right)),
    ]
}

/// The public sizes and choices, as the verifier recorded them.
pub fn sizes(leaked: &Value) -> Vec<[String; 2]> {
    let mut rows = vec![row("sizes", padded(leaked))];
    for (side, shape) in fields(leaked, Value::is_object) {
        rows.push(row("", format!("{side} side: {}", listed(shape.as_object().into_iter().flatten()))));
    }
    rows.push(row("method", listed(fields(leaked, Value::is_string))));
    rows
}

/// The sizes of the proof alone.
pub fn padded(leaked: &Value) -> String {
    let numbers = |value: &Value| value.is_array() || value.as_u64().is_some_and(|size| size > 0);
    format!("padded to {}", listed(fields(leaked, numbers)))
}

fn fields(leaked: &Value, keep: fn(&Value) -> bool) -> impl Iterator<Item = (&String, &Value)> {
    leaked.as_object().into_iter().flatten().filter(move |(_, value)| keep(value))
}

fn listed<'a>(fields: impl Iterator<Item = (&'a String, &'a Value)>) -> String {
    let phrase = |(name, value): (&String, &Value)| {
        let name = name.replace('_', " ");
        match value {
            Value::String(choice) => format!("{name} {choice}"),
            Value::Array(parts) => {
                format!("{} {name}", parts.iter().map(Value::to_string).collect::<Vec<_>>().join("+"))
            }
            _ if name.ends_with('s') => format!("{value} {name}"),
            _ => format!("{name} {value}"),
        }
    };
    fields.map(phrase).collect::<Vec<_>>().join(", ")
}

pub fn bytes(count: u64) -> String {
    match count {
        0..1_000_000 => format!("{:.0} kB", count as f64 / 1e3),
        _ => format!("{:.1} MB", count as f64 / 1e6),
    }
}

pub fn learned(console: &Console, attested: &Attested) {
    console.line("");
    console.line("The verifier checked a zero-knowledge proof of this. All that it learned:");
    console.table("  ", &[statement(&attested.statement), sizes(&attested.leaked)].concat());
}

pub(crate) fn attestation_of(console: &Console, attested: &Attested, proof: ProofKind) {
    learned(console, attested);
    console.line("");
    console.line("Its attestation:");
    let source = match proof {
        ProofKind::File { sha256 } => {
            row("proof", format_args!("a file, from anyone, whose SHA-256 is {sha256}"))
        }
        _ => row("prover", &attested.prover),
    };
    console.table(
        "  ",
        &[
            row("id", &attested.id),
            row("verifier", &attested.verifier),
            source,
            row("checked", &attested.verified_at),
            row("key", &attested.keyid),
        ],
    );
}

pub(crate) fn filed(console: &Console, filed: &Filed) {
    console.line("");
    console.line(format_args!(
        "Wrote {} ({}). Anyone can check it with `crepe verify`, and learns only this:",
        filed.proof_file,
        bytes(filed.proof_bytes)
    ));
    console.table("  ", &[statement(&filed.statement), sizes(&filed.leaked)].concat());
}

/// What a reader must not conclude from a statement with commitments.
pub(crate) fn caution(console: &Console, statement: &Statement) {
    let is_hidden = |side: &Side| matches!(side, Side::Committed { .. });
    let lines: &[&str] = match [&statement.left, &statement.right].map(is_hidden) {
        [true, true] => &[
            "",
            "Anyone can make two fresh commitments for which this holds. They mean nothing until one is tied to",
            "something that you know, such as a commitment that was published earlier.",
        ],
        [false, false] => &[],
        _ => &[
            "",
            "Which pattern the commitment stands for, and where it is used, is its owner's word until it is opened.",
        ],
    };
    lines.iter().for_each(|line| console.line(line));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_newline_in_a_pattern_is_told_from_its_escape() {
        let public = |text: &str| Side::Public { pattern: text.into(), options: Default::default() };
        let rows = statement(&Statement {
            claim: crepe_core::Claim::Equal,
            left: public("a#\n"),
            right: public(r"a#\n"),
        });
        assert_eq!(
            [&rows[1][1], &rows[2][1]],
            [r#"the pattern, with escapes: "a#\n""#, r"the pattern 'a#\n'"]
        );
    }
}
