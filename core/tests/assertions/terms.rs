//! The terms themselves: they are frozen, and they stay close to those of patterns without assertions.

use crepe_core::pattern::{Node, ReadOptions, Regex};
use crepe_core::statement::{Encoding, Opening};
use serde::Deserialize;

use crate::{SEARCH, WHOLE, read, word_list};

#[derive(Deserialize)]
struct Frozen {
    pattern: String,
    search: bool,
    /// The commitment under a salt of zeros.
    digest: String,
}

/// A failure here means that stored openings would stop matching their source, and that a prover and a verifier
/// of different versions would disagree on a public pattern. Add lines to the file, but never change one.
#[test]
fn terms_are_frozen() {
    let changed = |line| {
        let Frozen { pattern, search, digest } = serde_json::from_str(line).unwrap();
        let encoding = Encoding::new(&read(&pattern, ReadOptions { search, unicode: false }), None);
        let found = Opening { salt: [0; 32], encoding }.digest().to_string();
        (found != digest).then(|| format!("{found} {pattern}"))
    };
    let changes: Vec<String> = include_str!("data/frozen.jsonl").lines().filter_map(changed).collect();
    assert!(changes.is_empty(), "{}", changes.join("\n"));
}

#[test]
fn an_assertion_that_always_holds_leaves_no_trace() {
    // A pattern with no lookaround at all is lowered by other rules.
    const IDLE: &str = r"(?![^\s\S])(?<![^\s\S])";
    for (text, plainer) in [
        (r"-\bcat\b-", "-cat-"),
        (r"-\b\w+\b-", r"-\w+-"),
        (r"-\w{1,16}\b-", r"-\w{1,16}-"),
        (r"(?:ab|cd)+(?<!x[bd])(?=e)e", "(?:ab|cd)+e"),
        (r#""[^"]*+""#, r#""[^"]*""#),
        (r"a\B\w{1,9}", r"a\w{1,9}"),
    ] {
        for options in [WHOLE, SEARCH] {
            assert!(read(text, options) == read(&format!("{IDLE}{plainer}"), options), "{text}");
        }
    }
}

#[test]
fn the_order_of_alternatives_does_not_change_the_term() {
    assert!(read(r"\b(?:cat|-dog|e.{0,5}l)\b", SEARCH) == read(r"\b(?:e.{0,5}l|cat|-dog)\b", SEARCH));
}

#[test]
fn word_boundaries_add_few_nodes() {
    let words = word_list(100, |word| word);
    for text in [
        word_list(500, |word| format!(r"\b{word}\b")),
        format!(r"\b(?:{words})\b.{{0,50}}\b(?:{})\b", words.to_uppercase()),
        r"\bkey.{0,200}=[a-f0-9]{32}\b".into(),
    ] {
        let [with, without] = [&text, &text.replace(r"\b", "")].map(|text| read(text, SEARCH).nodes.len());
        assert!(with <= without + without / 4, "{with} nodes against {without}");
    }
}

#[test]
fn gaps_cost_nodes_in_proportion_to_their_length() {
    for shape in [r"a\b.{0,#}\bb", r"^(?!.*a.{0,#}b).*c", r"a.{0,#}(?<!xy)b", r"(*ENGINE=javascript)a.{0,#}b"]
    {
        let [short, long] = ["20", "200"].map(|n| read(&shape.replace('#', n), SEARCH).nodes.len());
        assert!(long <= 11 * short, "{shape}: {short} nodes, then {long}");
    }
}

#[test]
fn a_search_loops_on_one_full_class() {
    let star_bodies = |regex: &Regex| -> Vec<_> {
        let body = |node: &Node| match *node {
            Node::Star(body) => Some(regex.node(body)),
            _ => None,
        };
        let class = |body| match body {
            Some(Node::Class(class)) => Some(regex.classes[class.0 as usize].clone()),
            _ => None,
        };
        regex.nodes.iter().filter_map(body).map(class).collect()
    };
    for text in [r"\bcat\b", r"(?m)^a$", r"(?<!ab)c(?!de)", r"(*ENGINE=javascript).\b."] {
        assert_eq!(star_bodies(&read(text, SEARCH)), star_bodies(&read("a", SEARCH)), "{text}");
    }
}
