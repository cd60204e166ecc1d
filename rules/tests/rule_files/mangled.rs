//! Damaged files, from a fixed seed.

use std::collections::HashSet;

use crepe_rules::{Earlier, Error, Format, LoadOptions, Options, RuleFile, Work, assign_ids};
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::samples::{SECRET, sample};
use crate::support::*;

const ROUNDS: usize = 500;
const PIECES: &str = "\"|'|'''|\\|\\u|\n|\r|\0|\u{feff}|\u{a0}|\u{2028}|😀| |\t|,|;|:|: |- |? |#|[|]|{|}|=|.|/|!|!!|&a |*a|*base|<<|>|%|@|---\n|chain|=~";

fn mangle(text: &str, rng: &mut StdRng) -> String {
    let pieces: Vec<&str> = PIECES.split('|').collect();
    let mut chars: Vec<char> = text.chars().collect();
    for _ in 0..rng.random_range(1..6) {
        let start = rng.random_range(0..=chars.len());
        let end = chars.len().min(start + rng.random_range(0..12));
        let (cut, new) = match rng.random_range(0..8) {
            0 => (start..chars.len(), Vec::new()),
            1 | 2 => (start..end, Vec::new()),
            3 => (start..start, chars[start..end].to_vec()),
            _ => (start..start, pieces.choose(rng).unwrap().chars().collect()),
        };
        chars.splice(cut, new);
    }
    chars.into_iter().collect()
}

#[test]
fn no_damage_causes_a_panic_or_a_message_with_a_pattern() {
    let mut rng = StdRng::seed_from_u64(12);
    let without_ids = options(|o| o.id_key = Some(String::new()));
    for &format in Format::ALL {
        let earlier = [Earlier::new("#1", "", "a", ""), Earlier::new("#2", "", "^жж$", "")];
        for _ in 0..ROUNDS {
            let text = mangle(sample(format), &mut rng);
            let other = *Format::ALL.choose(&mut rng).unwrap();
            let readings =
                [(format, &Options::default()), (Format::guess(&text), &without_ids), (other, &without_ids)];
            for (format, options) in readings {
                let messages: String = match read_with(format, &text, options) {
                    Ok(set) => {
                        let ids: HashSet<String> =
                            assign_ids(&set.rules, &earlier, &[]).into_iter().collect();
                        assert_eq!(ids.len(), set.rules.len(), "{text:?}");
                        problems(&set).iter().flatten().map(ToString::to_string).collect()
                    }
                    // Damage can move a pattern to where an id stands, and a repeated id is quoted.
                    Err(Error::RepeatedId { .. }) => continue,
                    Err(error) => format!("{error} {error:?}"),
                };
                assert!(!messages.contains(SECRET), "{text:?} as {format:?}: {messages}");
            }
        }
    }
}

#[test]
fn a_damaged_set_of_whole_rules_is_refused_or_compared() {
    let (mut rng, mut compared) = (StdRng::seed_from_u64(13), 0);
    for &format in Format::ALL {
        let mut options = LoadOptions::default();
        options.format = Some(format);
        let load = |text: &str| crepe_rules::load(&[RuleFile::new("f", text)], &options);
        let clean = load(sample(format)).unwrap();
        for _ in 0..ROUNDS / 5 {
            let text = mangle(sample(format), &mut rng);
            let Ok(damaged) = load(&text) else { continue };
            let Ok(found) = crepe_rules::diff(&clean, &damaged, &Work::default()) else { continue };
            let errors =
                found.details.iter().filter_map(|detail| detail.error.as_ref().or(detail.unread.as_ref()));
            assert!(!errors.map(ToString::to_string).any(|message| message.contains(SECRET)), "{text:?}");
            let same = crepe_rules::diff(&damaged, &damaged, &Work::default()).unwrap();
            let mut rows = same.report.rows.iter().zip(&same.details);
            assert!(rows.all(|(row, detail)| !row.is_notable() || detail.error.is_some()), "{text:?}");
            compared += 1;
        }
    }
    assert!(compared > 300, "{compared}");
}
