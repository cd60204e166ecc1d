//! Patterns keep their terms and warnings, bit for bit, or stored openings would stop matching their sources.
//!
//! The digests in `data/terms.jsonl` and of the corpus were made by the code of commit 3fa3a68.

use std::path::Path;

use crepe_core::limits::Limits;
use crepe_core::pattern::{Node, ReadOptions, parse};
use serde::Deserialize;
use sha2::{Digest, Sha256};

use crate::cases;

/// Each file's name, the digest of its patterns, and the digest of their terms.
const CORPUS: &[(&str, &str, &str)] = &[
    ("production.jsonl", "403d6cd0a7f7a34c", "41a88926846b30df"),
    ("rewrites.jsonl", "f5c515cc7353f610", "12550456c37a6fbc"),
    ("spellings.jsonl", "d70f3a3b66da22b6", "9718eb6b67f3bdb8"),
    ("two-letter.jsonl", "d84ea8ac156bc0bf", "ce61c34e38622fe7"),
];

#[derive(Deserialize)]
struct Frozen {
    pattern: String,
    digest: String,
}

#[derive(Deserialize)]
struct Pair {
    left: String,
    right: String,
}

fn short(hash: Sha256) -> String {
    hex::encode(&hash.finalize()[..8])
}

/// Covers each pattern's term and warnings, or its refusal, under every choice of options.
fn digest(patterns: &[String]) -> String {
    let mut hash = Sha256::new();
    for pattern in patterns {
        for (search, unicode) in [(false, false), (false, true), (true, false), (true, true)] {
            let Ok(parsed) = parse(pattern, ReadOptions { search, unicode }, &Limits::default()) else {
                hash.update("refused");
                continue;
            };
            let regex = &parsed.regex;
            let mut numbers = vec![regex.root.0, regex.nodes.len() as u32];
            numbers.extend(regex.nodes.iter().flat_map(|node| match *node {
                Node::Concat(a, b) => [0, a.0, b.0],
                Node::Union(a, b) => [1, a.0, b.0],
                Node::Star(a) => [2, a.0, 0],
                Node::Class(class) => [3, class.0, 0],
            }));
            for class in &regex.classes {
                numbers.push(class.len() as u32);
                numbers.extend(class.iter().flat_map(|range| [range.start.0, range.end.0]));
            }
            hash.update(numbers.into_iter().flat_map(u32::to_le_bytes).collect::<Vec<u8>>());
            parsed
                .warnings
                .iter()
                .for_each(|warning| hash.update(format!("{:?} {}", warning.kind, warning.column)));
        }
    }
    short(hash)
}

#[test]
fn released_patterns_keep_their_terms() {
    for Frozen { pattern, digest: frozen } in cases(include_str!("data/terms.jsonl")) {
        assert_eq!(digest(std::slice::from_ref(&pattern)), frozen, "{pattern}");
    }
}

#[test]
fn each_engines_spellings_keep_their_terms() {
    for Frozen { pattern, digest: frozen } in cases(include_str!("data/engine-terms.jsonl")) {
        assert_eq!(digest(std::slice::from_ref(&pattern)), frozen, "{pattern}");
    }
}

#[test]
fn the_corpus_keeps_its_terms() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/corpus");
    if !folder.exists() {
        return println!("There is no corpus at {}, so it was not read.", folder.display());
    }
    for &(name, frozen_patterns, frozen_terms) in CORPUS {
        let lines = std::fs::read_to_string(folder.join(name)).unwrap();
        let patterns: Vec<String> = cases(&lines).flat_map(|pair: Pair| [pair.left, pair.right]).collect();
        let read = short(Sha256::new_with_prefix(patterns.join("\0")));
        assert_eq!(read, frozen_patterns, "{name} has other patterns now: make its digests again at 3fa3a68");
        assert_eq!(digest(&patterns), frozen_terms, "{name}");
    }
}
