//! The baseline for generation: how long Z3 takes to decide the same pairs.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use crepe_core::pattern::{self, CharIndex, Node};
use crepe_core::{Limits, ReadOptions};
use serde_json::{Value, json};

use super::pairs::Pair;
use crate::failure::{Failure, Result};

const SCRIPT: &str = include_str!("z3_baseline.py");

/// The lowered pattern, so that Z3 is spared the parsing and reads it as we do.
fn graph(text: &str, limits: &Limits) -> Result<Value> {
    let regex = pattern::read(text, ReadOptions::default(), limits).map_err(Failure::bad_input)?.regex;
    let scalar = |index| CharIndex(index).to_char().map(u32::from);
    let node = |node: &Node| match *node {
        Node::Concat(a, b) => json!(["concat", [a.0, b.0]]),
        Node::Union(a, b) => json!(["union", [a.0, b.0]]),
        Node::Star(a) => json!(["star", [a.0]]),
        Node::Class(class) => {
            let ranges = regex.classes[class.0 as usize].iter();
            json!([
                "class",
                ranges.flat_map(|range| [scalar(range.start.0), scalar(range.end.0 - 1)]).collect::<Vec<_>>()
            ])
        }
    };
    Ok(json!({ "nodes": regex.nodes.iter().map(node).collect::<Vec<_>>(), "root": regex.root.0 }))
}

/// Milliseconds for each pair. One that Z3 does not decide in ten seconds counts as the time until it gave up.
pub fn times(python: &Path, pairs: &[&Pair], limits: &Limits) -> Result<Vec<f64>> {
    let both = |pair: &&Pair| Ok([graph(&pair.texts[0], limits)?, graph(&pair.texts[1], limits)?]);
    let input = json!(pairs.iter().map(both).collect::<Result<Vec<_>>>()?).to_string();
    let run = || {
        let mut child =
            Command::new(python).args(["-c", SCRIPT]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        // If the script has ended already, it has said why.
        let _ = child.stdin.take().map(|mut stdin| stdin.write_all(input.as_bytes()));
        child.wait_with_output()
    };
    let output =
        run().map_err(|error| Failure::bad_input(format!("{} cannot be run: {error}", python.display())))?;
    serde_json::from_slice(&output.stdout).map_err(|_| {
        Failure::bad_input(format!("{} did not time Z3; is z3-solver installed for it?", python.display()))
    })
}
