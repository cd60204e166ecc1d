//! Whether a claim that holds would still hold, were each side that names no engine read as some engine does.

use std::fmt::Display;

use zeroize::Zeroizing;

use super::{Advice, Source, blame};
use crate::generator::{self, Verdict};
use crate::limits::{Budget, Limits};
use crate::pattern::{self, Engine, Reading, Regex};
use crate::statement::{Claim, Which};
use crate::tables::Problem;

/// The work that one decision may take: some tens of milliseconds. Each engine needs two at most.
const EFFORT: u64 = 1 << 18;
/// The engines among which the default reading takes sides. Each further one would slow every claim that holds.
const CONSULTED: [Engine; 5] = [Engine::Pcre, Engine::Python, Engine::JavaScript, Engine::Go, Engine::Rust];
const SIDES: [Which; 2] = [Which::Left, Which::Right];

/// A spelling that an engine reads otherwise than the default reading does.
struct Spelling {
    side: Which,
    column: Option<usize>,
    difference: &'static str,
}

/// What becomes of the claim under one engine's reading.
#[derive(Clone)]
enum Finding {
    Holds,
    /// `side` is the one that treats the witness otherwise than before, if that is known.
    Refuted {
        witness: Zeroizing<String>,
        side: Option<Which>,
    },
    Undecided,
}

/// Engines that share a finding and its causes.
struct Group {
    refuted: bool,
    causes: Vec<Spelling>,
    engines: Vec<Engine>,
}

/// The warnings that go with a claim that holds: each engine that refutes it, and why.
///
/// The work is bounded, whatever the patterns. Where it runs out, the warning names the spellings in doubt.
pub fn about_engines(claim: Claim, sides: [&Source; 2], limits: &Limits) -> Vec<Advice> {
    let mut inquiry = Inquiry { claim, sides, budget: Budget::new(*limits), decided: Vec::new() };
    let ([left, right], has_two_patterns) = (sides, !claim.is_text(Which::Left));
    if has_two_patterns && (left.text, left.options) == (right.text, right.options) {
        return Vec::new();
    }
    let mut groups: Vec<Group> = Vec::new();
    for found in CONSULTED.into_iter().filter_map(|engine| inquiry.consult(engine)) {
        let alike =
            |group: &&mut Group| (group.refuted, group.differences()) == (found.refuted, found.differences());
        match groups.iter_mut().find(alike) {
            Some(group) => group.engines.extend(found.engines),
            None => groups.push(found),
        }
    }
    let (refuted, undecided): (Vec<Group>, Vec<Group>) = groups.into_iter().partition(|group| group.refuted);
    let mixed = has_two_patterns && left.split().0.bytes != right.split().0.bytes;
    let mixed = mixed.then(|| {
        let sentence = "one side is read as bytes and the other as characters, \
                        so each byte is compared with the character of that number";
        Advice::new(None, None, sentence)
    });
    mixed.into_iter().chain(refuted.iter().map(refutation)).chain(doubt(&undecided)).collect()
}

struct Inquiry<'a> {
    claim: Claim,
    sides: [&'a Source<'a>; 2],
    budget: Budget,
    /// Engines often read a pair alike.
    decided: Vec<([Regex; 2], Finding)>,
}

impl Inquiry<'_> {
    fn source(&self, which: Which) -> &Source<'_> {
        self.sides[usize::from(which == Which::Right)]
    }

    /// Whether the side is a pattern that names no engine.
    fn is_open(&self, which: Which) -> bool {
        !self.claim.is_text(which) && self.source(which).split().0.engine.is_none()
    }

    /// `None` if the claim holds under `engine`, or if `engine` rejects a side.
    fn consult(&mut self, engine: Engine) -> Option<Group> {
        // The terms say whether the readings differ. The search for spellings only explains it, and may miss one.
        let terms = [self.reread(Which::Left, engine)?, self.reread(Which::Right, engine)?];
        let differs = |(which, term): &(Which, &Option<Regex>)| {
            term.as_ref() != Some(&self.source(*which).parsed.regex)
        };
        let mut suspects: Vec<Which> =
            SIDES.into_iter().zip(&terms).filter(differs).map(|(which, _)| which).collect();
        let finding = match terms {
            _ if suspects.is_empty() => return None,
            [Some(left), Some(right)] => self.decide([left, right]),
            _ => Finding::Undecided,
        };
        let witness = match finding {
            Finding::Holds => return None,
            Finding::Undecided => None,
            Finding::Refuted { witness, side } => {
                narrow(&mut suspects, |which| Some(*which) == side);
                Some(witness)
            }
        };
        let causes =
            suspects.iter().flat_map(|&which| self.disputed(which, engine, witness.as_deref())).collect();
        Some(Group { refuted: witness.is_some(), causes, engines: vec![engine] })
    }

    /// Why `engine` reads this side otherwise, as far as that can bear on `witness`.
    fn disputed(&self, side: Which, engine: Engine, witness: Option<&String>) -> Vec<Spelling> {
        let source = self.source(side);
        let (_, body) = source.split();
        let mut found = pattern::disputed_spellings(body, source.options, engine);
        if found.is_empty() {
            return vec![Spelling { side, column: None, difference: "this pattern has another meaning" }];
        }
        if let Some(witness) = witness.filter(|_| found.len() > 1) {
            let cleared = blame::cleared(witness, source, engine);
            narrow(&mut found, |(_, difference)| !cleared.contains(difference));
        }
        let directive = source.text.len() - body.len();
        let spelling = |(column, difference)| Spelling { side, column: Some(directive + column), difference };
        found.into_iter().map(spelling).collect()
    }

    /// The side's term under `engine`: `None` if the engine rejects it, and `Some(None)` past a limit.
    fn reread(&self, which: Which, engine: Engine) -> Option<Option<Regex>> {
        let source = self.source(which);
        if !self.is_open(which) {
            return Some(Some(source.parsed.regex.clone()));
        }
        let (reading, body) = source.split();
        let directive = Reading::new(Some(engine), reading.bytes).directive();
        let text = Zeroizing::new([&directive, body].concat());
        let limits = self.budget.limits();
        let max_pattern_bytes = limits.max_pattern_bytes.saturating_add(directive.len() as u64);
        let budget = self.budget.with_limits(Limits { max_pattern_bytes, ..*limits });
        match pattern::read_within(&text, source.options, &budget) {
            Ok(parsed) => Some(Some(parsed.regex)),
            Err(error) => error.limit().map(|_| None),
        }
    }

    fn decide(&mut self, terms: [Regex; 2]) -> Finding {
        if terms[0] == terms[1] {
            return Finding::Holds;
        }
        if let Some((_, finding)) = self.decided.iter().find(|(known, _)| *known == terms) {
            return finding.clone();
        }
        let finding = match self.settle(self.claim, &terms[0], &terms[1]) {
            Some(Verdict::Holds(())) => Finding::Holds,
            Some(Verdict::Fails(found)) => {
                let witness = Zeroizing::new(found.witness);
                Finding::Refuted { side: self.changed_side(&witness, found.accepted_by), witness }
            }
            None => Finding::Undecided,
        };
        self.decided.push((terms, finding.clone()));
        finding
    }

    /// As the claim held, either the side that now accepts the witness did not, or the other side did too.
    fn changed_side(&self, witness: &str, accepted_by: Which) -> Option<Which> {
        let text = pattern::plain_text(witness, self.budget.limits()).ok()?;
        Some(
            match (self.settle(Claim::Member, &text, &self.source(accepted_by).parsed.regex)?, accepted_by) {
                (Verdict::Fails(_), which) => which,
                (Verdict::Holds(()), Which::Left) => Which::Right,
                (Verdict::Holds(()), Which::Right) => Which::Left,
            },
        )
    }

    fn settle(&self, claim: Claim, left: &Regex, right: &Regex) -> Option<Verdict<()>> {
        generator::settle_within(&Problem::new(claim, [left, right]), &self.budget, EFFORT).ok().flatten()
    }
}

/// Keeps the suspects that `matter`, unless that would leave none to name.
fn narrow<T>(suspects: &mut Vec<T>, matter: impl Fn(&T) -> bool) {
    if suspects.iter().any(&matter) {
        suspects.retain(matter);
    }
}

fn refutation(group: &Group) -> Advice {
    group.advice(format_args!("the claim fails {}", group.clause()))
}

/// One warning for all the engines under which the claim was not decided.
fn doubt(groups: &[Group]) -> Option<Advice> {
    let clauses = groups.iter().map(Group::clause).collect::<Vec<_>>().join("; or ");
    Some(
        groups
            .first()?
            .advice(format_args!("a quick check could not tell whether the claim holds {clauses}")),
    )
}

impl Group {
    fn differences(&self) -> Vec<&'static str> {
        let mut distinct = Vec::new();
        for cause in &self.causes {
            if !distinct.contains(&cause.difference) {
                distinct.push(cause.difference);
            }
        }
        distinct
    }

    fn clause(&self) -> String {
        format!("in {}, where {}", names(&self.engines), self.differences().join(", and "))
    }

    /// `finding`, placed at the first cause.
    fn advice(&self, finding: impl Display) -> Advice {
        let first = self.causes.first();
        let mut advice =
            Advice::new(first.map(|cause| cause.side), first.and_then(|cause| cause.column), finding);
        advice.message += "; name your engine with --engine";
        advice
    }
}

fn names(engines: &[Engine]) -> String {
    let titles: Vec<&str> = engines.iter().map(|engine| engine.title()).collect();
    match titles.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => titles.concat(),
    }
}
