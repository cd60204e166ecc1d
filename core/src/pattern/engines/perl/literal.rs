//! Runs of literal characters. With case ignored, Perl compares the full case folding of a whole run with that of the
//! text, so `ss` matches `ß` and `ﬁ` matches `fi`.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use zeroize::Zeroizing;

use super::charset::folding;
use super::repetition::{ONCE, next_count};
use super::{Reader, skip_ignored, unsupported};
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::cases::{CaseRule, LONG_FOLDS};
use crate::pattern::syntax::{Charset, Group, Member, Result, Scanner};

/// Overlapping folds, as in `ssss`, are written out in every combination, and those multiply with the length.
const LONGEST_STRETCH: usize = 8;

/// The folds of several characters. Each of those is given as its lowest case.
struct LongFolds {
    rule: CaseRule,
    by_character: BTreeMap<u32, Vec<u32>>,
    characters: BTreeMap<Vec<u32>, Vec<u32>>,
}

static UNICODE: LazyLock<LongFolds> =
    LazyLock::new(|| LongFolds::new(CaseRule::Simple, |fold| Some(fold.to_vec())));

/// Under `aa` no fold may lead into ASCII, and Perl folds `ß` to two long s's instead.
static STRICT_ASCII: LazyLock<LongFolds> = LazyLock::new(|| {
    LongFolds::new(CaseRule::SimpleApartFromAscii, |fold| match fold {
        ['s', 's'] => Some(vec!['ſ', 'ſ']),
        _ => (!fold.iter().any(char::is_ascii)).then(|| fold.to_vec()),
    })
});

impl LongFolds {
    fn new(rule: CaseRule, adapt: fn(&[char]) -> Option<Vec<char>>) -> Self {
        let mut folds = Self { rule, by_character: BTreeMap::new(), characters: BTreeMap::new() };
        for (character, fold) in LONG_FOLDS.iter() {
            let Some(fold) = adapt(fold) else { continue };
            let fold: Vec<u32> = fold.into_iter().map(|part| rule.lowest_case(part.into())).collect();
            folds.characters.entry(fold.clone()).or_default().push(u32::from(*character));
            folds.by_character.insert(u32::from(*character), fold);
        }
        folds
    }

    /// Under `d` on bytes none of them matches, but Perl still counts them in the length of a lookbehind.
    fn of(scan: &Scanner) -> &'static Self {
        if scan.flags.charset == Charset::StrictAscii { &STRICT_ASCII } else { &UNICODE }
    }

    fn fold(&self, code: u32) -> Vec<u32> {
        self.by_character.get(&code).cloned().unwrap_or_else(|| vec![self.rule.lowest_case(code)])
    }

    /// Each length at which `folded` starts with the fold of one character, with the characters that have that fold.
    fn starting<'a>(&'a self, folded: &'a [u32]) -> impl Iterator<Item = (usize, &'a [u32])> {
        (2..=3).filter_map(|length| Some((length, self.characters.get(folded.get(..length)?)?.as_slice())))
    }

    /// The same, for the characters that can stand in a text.
    fn matching<'a>(&'a self, is_bytes: bool, folded: &'a [u32]) -> impl Iterator<Item = (usize, &'a [u32])> {
        self.starting(folded).filter(move |(_, codes)| !is_bytes || codes.iter().any(|&code| code <= 0xFF))
    }
}

/// The characters that ignore case and have not been given to the scanner yet.
#[derive(Default)]
pub struct Run {
    /// Each character, with its offset.
    pending: Zeroizing<Vec<(usize, u32)>>,
    /// The end of the folding of the characters before those, if Perl's optimizer may join the two.
    joinable: Vec<u32>,
}

impl Run {
    /// Notes that Perl does not join what comes next to what came before.
    pub fn separate(&mut self) {
        self.joinable.clear();
    }

    /// Adds folded characters that Perl may or may not join to those before. It refuses them if that matters.
    fn join(&mut self, scan: &Scanner, at: usize, folded: &[u32]) -> Result {
        let seam = self.joinable.len();
        self.joinable.extend(folded);
        let crosses = |start: usize| {
            let mut folds = LongFolds::of(scan).matching(scan.is_bytes(), &self.joinable[start..]);
            folds.any(|(length, _)| start + length > seam)
        };
        if scan.flags.charset != Charset::Native && (0..seam).any(crosses) {
            let message = "with case ignored, a fold of several characters, such as ss for ß, is not supported \
                           across the edge of a group or a class: use the aa flag";
            return unsupported(scan, at, message, Kind::Malformed);
        }
        self.joinable.drain(..self.joinable.len().saturating_sub(2));
        Ok(())
    }
}

impl Reader {
    /// Takes one literal character, and reads the repetition after it.
    pub(super) fn literal(&mut self, scan: &mut Scanner, at: usize, code: u32) -> Result {
        self.native.note_member(scan, at, Member::Code(code));
        if !scan.flags.ignore_case {
            scan.member(at, Member::Code(code))?;
            return self.end_atom(scan, at);
        }
        skip_ignored(scan)?;
        let Some(count) = next_count(scan.cursor) else {
            self.literals.pending.push((at, code));
            self.last_atom = at;
            return scan.admit(self.literals.pending.len() as u64);
        };
        self.end_literals(scan)?;
        if count != ONCE {
            self.literals.separate();
        }
        // The repetition applies to the whole of a fold of several characters.
        scan.open(at, Group::Plain, scan.flags)?;
        self.literals.pending.push((at, code));
        self.end_literals(scan)?;
        scan.close(at)?;
        self.repeat_atom(scan, at)
    }

    /// Gives the pending characters to the scanner. It must come before anything else that matches or sets flags.
    pub(super) fn end_literals(&mut self, scan: &mut Scanner) -> Result {
        let pending = std::mem::take(&mut self.literals.pending);
        let Some(&(first, _)) = pending.first() else { return Ok(()) };
        let folds = LongFolds::of(scan);
        let (offsets, folded): (Vec<usize>, Vec<u32>) = pending
            .iter()
            .flat_map(|&(at, code)| folds.fold(code).into_iter().map(move |part| (at, part)))
            .unzip();
        let folded = Zeroizing::new(folded);
        self.note_long_folds(scan, first, &folded)?;
        if scan.flags.charset == Charset::Native {
            return pending.iter().try_for_each(|&(at, code)| scan.member(at, Member::Code(code)));
        }
        let (mut start, mut end) = (0, 0);
        for position in 0..folded.len() {
            let longest =
                folds.matching(scan.is_bytes(), &folded[position..]).map(|(length, _)| length).max();
            end = end.max(position + longest.unwrap_or(1));
            if end == position + 1 {
                stretch(scan, offsets[start], &folded[start..end])?;
                start = end;
            }
        }
        Ok(())
    }

    fn note_long_folds(&mut self, scan: &Scanner, at: usize, folded: &[u32]) -> Result {
        let joined = Zeroizing::new([&self.literals.joinable, folded].concat());
        if (0..joined.len()).any(|start| LongFolds::of(scan).starting(&joined[start..]).next().is_some()) {
            self.latest.long_fold = Some(at);
        }
        self.literals.join(scan, at, folded)
    }

    /// Deals with the folds of several characters that the class at `at` can take part in.
    pub(super) fn check_class_folds(
        &mut self,
        scan: &Scanner,
        at: usize,
        members: &[Member],
        negated: bool,
    ) -> Result {
        if negated || !scan.flags.ignore_case {
            self.literals.separate();
            return Ok(());
        }
        let single = |member: &Member| match *member {
            Member::Code(code) => Some(code),
            Member::Range(first, last) if first == last => Some(first),
            _ => None,
        };
        let folds = LongFolds::of(scan);
        if members.iter().filter_map(single).any(|code| folds.by_character.contains_key(&code)) {
            self.latest.long_fold = Some(at);
            // On bytes, `d` has no such folds, and those of `aa` lead to characters that are no bytes.
            if !scan.is_bytes() || matches!(scan.flags.charset, Charset::Unicode | Charset::Ascii) {
                let message = "with case ignored, a class that lists a character which folds to several, \
                               such as ß, is not supported: write it as an alternative";
                return unsupported(scan, at, message, Kind::Malformed);
            }
        }
        // Perl compiles a class of one letter's cases to that letter.
        let mut letters = members.iter().map(|member| Some(folding(scan).rule.lowest_case(single(member)?)));
        match letters.next().flatten().filter(|&first| letters.all(|other| other == Some(first))) {
            Some(letter) => self.note_long_folds(scan, at, &[letter]),
            None => {
                self.literals.separate();
                Ok(())
            }
        }
    }
}

/// Adds folded characters among which every two neighbours are part of one character's fold.
fn stretch(scan: &mut Scanner, at: usize, folded: &[u32]) -> Result {
    if let [code] = *folded {
        return scan.member(at, Member::Code(code));
    }
    if folded.len() > LONGEST_STRETCH {
        let message = "with case ignored, more than 8 letters in a row whose folds overlap, \
                       as those of ß do in sss, are not supported: use the aa flag";
        return unsupported(scan, at, message, Kind::Malformed);
    }
    scan.open(at, Group::Plain, scan.flags)?;
    for (index, spelling) in spellings(LongFolds::of(scan), scan.is_bytes(), folded).into_iter().enumerate() {
        if index > 0 {
            scan.bar()?;
        }
        for codes in spelling {
            scan.class(at, codes.into_iter().map(Member::Code).collect(), false)?;
        }
    }
    scan.close(at)
}

/// Each way to write a text that folds to `folded`, as the characters that can stand at each of its places.
fn spellings(folds: &LongFolds, is_bytes: bool, folded: &[u32]) -> Vec<Vec<Vec<u32>>> {
    let Some(first) = folded.get(..1) else { return vec![Vec::new()] };
    let mut all = Vec::new();
    for (length, codes) in [(1, first)].into_iter().chain(folds.matching(is_bytes, folded)) {
        let rests = spellings(folds, is_bytes, &folded[length..]);
        all.extend(rests.into_iter().map(|rest| [vec![codes.to_vec()], rest].concat()));
    }
    all
}
