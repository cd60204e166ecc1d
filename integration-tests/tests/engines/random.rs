//! On random patterns, the reader refuses what the engine rejects, and accepts the texts that the engine does.

use crepe_core::pattern::{Engine, ReadError, Regex};
use rand::prelude::*;

use crate::generate::Generator;
use crate::matcher::{LONGEST_TEXT, accepts, sample};
use crate::oracle::{Request, ask};
use crate::{Mode, assert_none};

/// Characters on which engines differ. All have had their properties since Unicode 13.
const TRICKY: &str = "abAkKsSiI07_- \t\n\r\u{b}\0\u{8}\u{1c}\u{85}\u{a0}\u{2028}\u{feff}ſKıİéÉßẞµμσςΣ٣²ŉ😀𐐀𐐨";

struct Case {
    mode: Mode,
    /// Read for a whole match, and for a search.
    readings: [Result<Regex, ReadError>; 2],
}

pub fn compare(engine: Engine) {
    let seed = std::env::var("CREPE_TEST_SEED").map_or(9, |seed| seed.parse().unwrap());
    let rng = &mut StdRng::seed_from_u64(seed);
    let generators: Vec<(Mode, Generator)> = Mode::all(engine)
        .into_iter()
        .flat_map(|mode| Generator::all(mode).into_iter().map(move |generator| (mode, generator)))
        .collect();
    // Rust's compiler of patterns is slow in a test build.
    let count = if engine == Engine::Rust { 1200 } else { 4000 };
    let (mut cases, mut requests) = (Vec::new(), Vec::new());
    for (mode, generator) in generators.iter().cycle().take(count) {
        let pattern = generator.pattern(rng);
        let case = Case { mode: *mode, readings: [false, true].map(|search| mode.read(&pattern, search)) };
        let texts = texts(&case, &pattern, rng);
        // Go knows this spelling from 1.22 on.
        let pattern = if engine == Engine::Go { pattern.replace("(?<m>", "(?P<m>") } else { pattern };
        requests.push(Request::matching(*mode, pattern, texts));
        cases.push(case);
    }

    let mut disagreements = Vec::new();
    let (mut compared, mut rejected, mut unsupported) = (0, 0, 0);
    for ((case, request), answer) in cases.iter().zip(&requests).zip(ask(engine, &requests).answers) {
        let (pattern, texts) = (&request.patterns[0], &request.texts);
        for (search, reading) in case.readings.iter().enumerate() {
            let difference = match (reading, &answer) {
                (Ok(_), None) => Some("only the engine rejects it".into()),
                (Err(_), None) => {
                    rejected += 1;
                    None
                }
                (Err(error), Some(_)) if error.cause().contains("not supported") => {
                    unsupported += 1;
                    None
                }
                (Err(error), Some(_)) => Some(format!("only the reader refuses it: {error}")),
                (Ok(regex), Some(answer)) => {
                    compared += 1;
                    let mut answers = texts.iter().zip(answer[search * texts.len()..].chars());
                    let differing = answers.find(|&(text, digit)| accepts(regex, text) != (digit == '1'));
                    differing.map(|(text, digit)| format!("the engine says {digit} of {text:?}"))
                }
            };
            if let Some(difference) = difference {
                let Mode { bytes, unicode, .. } = case.mode;
                let options = [(search == 1, " search"), (bytes, " bytes"), (unicode, " unicode")];
                let options: String =
                    options.iter().filter(|option| option.0).map(|option| option.1).collect();
                disagreements.push(format!("{pattern} {options}: {difference}"));
                break;
            }
        }
    }
    println!(
        "{engine}: {compared} readings compared, {rejected} rejected by both, {unsupported} not supported"
    );
    assert_none(&disagreements);
    assert!(compared > count && rejected > count / 10 && unsupported < compared / 10);
}

/// Each tricky character, all short texts over a few, and texts that the reader takes for matches.
fn texts(case: &Case, pattern: &str, rng: &mut StdRng) -> Vec<String> {
    let Some(regex) = case.readings.iter().flatten().next() else { return Vec::new() };
    let encode = |text: &str| match case.mode.bytes {
        true => text.bytes().map(char::from).collect(),
        false => text.to_owned(),
    };
    let mut characters: Vec<char> = encode(&format!("{TRICKY}{pattern}")).chars().collect();
    characters.extend("éÉµÿ".chars());
    characters.sort_unstable();
    characters.dedup();

    let samples: Vec<String> = (0..6).filter_map(|_| sample(regex, &characters, rng)).collect();
    let sampled = samples.concat().chars().choose(rng).unwrap_or('\r');
    let few = ['a', 'b', '\n', sampled, *characters.choose(rng).unwrap()];
    let mut texts = vec![String::new()];
    for _ in 0..3 {
        let longer = texts.iter().flat_map(|text| few.map(|character| format!("{text}{character}")));
        texts = [String::new()].into_iter().chain(longer).collect();
    }
    texts.extend((0..16).map(|_| (0..rng.random_range(4..7)).map(|_| few[rng.random_range(0..2)]).collect()));
    texts.extend(characters.iter().map(char::to_string));
    texts.extend(TRICKY.chars().map(|character| encode(&character.to_string())));
    for sample in samples {
        texts.extend([format!("{sample}\n"), format!("{}{sample}", few.choose(rng).unwrap()), sample]);
    }
    // A backtracking engine takes exponential time on repetitions inside one another.
    let longest =
        if [")*", ")+", "){"].iter().any(|repeated| pattern.contains(repeated)) { 5 } else { LONGEST_TEXT };
    texts.retain(|text| text.chars().count() <= longest);
    texts.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    texts.dedup();
    texts
}
