//! Asks the engines. A driver reads a JSON list of [`Request`]s, and writes one [`Reply`].

use std::io::{Seek, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use crepe_core::pattern::Engine;
use regex_automata::nfa::thompson::{self, pikevm::PikeVM};
use regex_automata::util::syntax;
use regex_automata::{Anchored, Input, MatchKind};
use serde::{Deserialize, Serialize};

use crate::Mode;

#[derive(Serialize)]
pub struct Request {
    pub patterns: Vec<String>,
    /// On bytes, each character stands for the byte of that number.
    pub texts: Vec<String>,
    bytes: bool,
    unicode: bool,
    remove: bool,
}

impl Request {
    /// The answer is a 0 or a 1 for each text matched whole, and then for each text searched.
    pub fn matching(mode: Mode, pattern: String, texts: Vec<String>) -> Self {
        Self { patterns: vec![pattern], texts, bytes: mode.bytes, unicode: mode.unicode, remove: false }
    }

    /// The answer is the text without its matches.
    pub fn removing(mode: Mode, patterns: Vec<String>, text: String) -> Self {
        Self { patterns, texts: vec![text], bytes: mode.bytes, unicode: mode.unicode, remove: true }
    }
}

#[derive(Deserialize)]
pub struct Reply {
    /// The engine's version of Unicode.
    pub unicode: String,
    /// One for each pattern of each request: `None` if the engine rejects it.
    pub answers: Vec<Option<String>>,
}

pub fn ask(engine: Engine, requests: &[Request]) -> Reply {
    let words: &[&str] = match engine {
        Engine::Pcre | Engine::Python => &["python3", "driver.py", engine.name()],
        // Under the v flag, the optimizer of node 20 loses the ^ of a class in a repeated group.
        Engine::JavaScript => &["node", "--no-regexp-optimization", "driver.js"],
        Engine::Go => &["go", "run", "driver.go"],
        Engine::Perl => &["perl", "driver.pl"],
        _ => {
            let answers =
                requests.iter().flat_map(|request| request.patterns.iter().map(|p| ask_rust(p, request)));
            return Reply { unicode: "16.0".into(), answers: answers.collect() };
        }
    };
    let mut input = tempfile::tempfile().unwrap();
    input.write_all(&serde_json::to_vec(requests).unwrap()).unwrap();
    input.rewind().unwrap();
    let mut driver = Command::new(words[0]);
    driver.args(&words[1..]).current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/engines/drivers"));
    let output = driver.stdin(input).stderr(Stdio::inherit()).output();
    let output = output.unwrap_or_else(|error| panic!("{} did not start: {error}", words[0]));
    assert!(output.status.success(), "the driver for {engine} failed");
    let reply: Reply = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(reply.answers.len(), requests.iter().map(|request| request.patterns.len()).sum::<usize>());
    reply
}

fn ask_rust(pattern: &str, request: &Request) -> Option<String> {
    let unicode = request.unicode || !request.bytes;
    let encode = |text: &String| match request.bytes {
        true => text.chars().map(|byte| byte as u8).collect(),
        false => text.clone().into_bytes(),
    };
    let texts: Vec<Vec<u8>> = request.texts.iter().map(encode).collect();
    let searches: Vec<bool> = if request.bytes {
        let regex = regex::bytes::RegexBuilder::new(pattern).unicode(unicode).build().ok()?;
        if request.remove {
            return Some(regex.replace_all(&texts[0], b"").iter().copied().map(char::from).collect());
        }
        texts.iter().map(|text| regex.is_match(text)).collect()
    } else {
        let regex = regex::Regex::new(pattern).ok()?;
        if request.remove {
            return Some(regex.replace_all(&request.texts[0], "").into());
        }
        request.texts.iter().map(|text| regex.is_match(text)).collect()
    };
    // The crate has no whole match, but its engine finds the longest one from the start.
    let longest = PikeVM::builder()
        .configure(PikeVM::config().match_kind(MatchKind::All))
        .syntax(syntax::Config::new().unicode(unicode).utf8(!request.bytes))
        .thompson(thompson::Config::new().utf8(!request.bytes))
        .build(pattern)
        .unwrap();
    let mut cache = longest.create_cache();
    let wholes = texts.iter().map(|text| {
        let found = longest.find(&mut cache, Input::new(text).anchored(Anchored::Yes));
        found.is_some_and(|found| found.end() == text.len())
    });
    Some(wholes.chain(searches).map(|matches| if matches { '1' } else { '0' }).collect())
}
