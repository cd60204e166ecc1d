//! Whether a claim that holds would still hold, were each side that names no engine read as some engine does.

use zeroize::Zeroizing;

use super::{Advice, Source, blame};
use crate::generator::{self, Verdict};
use crate::limits::{Budget, Limits};
use crate::pattern::{self, Engine, Reading, Regex};
use crate::statement::{Claim, Encoding, Which};
use crate::tables::Problem;

/// The work that one decision may take: some tens of milliseconds. Each engine needs two at most.
const EFFORT: u64 = 1 << 18;
const SIDES: [Which; 2] = [Which::Left, Which::Right];
const REMEDY: &str = "--engine reads the patterns as your engine does";

/// A spelling that an engine reads otherwise than the default reading does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Spelling {
    pub side: Which,
    pub column: usize,
    pub difference: &'static str,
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
    let [left, right] = sides;
    if claim != Claim::Member && (left.text, left.options) == (right.text, right.options) {
        return Vec::new();
    }
    let mut groups: Vec<Group> = Vec::new();
    for found in Engine::ALL.iter().filter_map(|&engine| inquiry.consult(engine)) {
        match groups.iter_mut().find(|group| (group.refuted, &group.causes) == (found.refuted, &found.causes))
        {
            Some(group) => group.engines.extend(found.engines),
            None => groups.push(found),
        }
    }
    let (refuted, undecided): (Vec<Group>, Vec<Group>) = groups.into_iter().partition(|group| group.refuted);
    let mixed = claim != Claim::Member && left.split().0.bytes != right.split().0.bytes;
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
        (self.claim, which) != (Claim::Member, Which::Left) && self.source(which).split().0.engine.is_none()
    }

    /// `None` if the claim holds under `engine`, or if `engine` rejects a side.
    fn consult(&mut self, engine: Engine) -> Option<Group> {
        let mut causes: Vec<Spelling> =
            SIDES.into_iter().flat_map(|which| self.disputed(which, engine)).collect();
        if causes.is_empty() {
            return None;
        }
        let finding = match [self.reread(Which::Left, engine)?, self.reread(Which::Right, engine)?] {
            [Some(left), Some(right)] => {
                let changed = [(Which::Left, &left), (Which::Right, &right)]
                    .map(|(which, regex)| (*regex != self.source(which).parsed.regex).then_some(which));
                if changed == [None; 2] {
                    return None;
                }
                narrow(&mut causes, |cause| changed.contains(&Some(cause.side)));
                self.decide([left, right])
            }
            _ => Finding::Undecided,
        };
        let refuted = match finding {
            Finding::Holds => return None,
            Finding::Undecided => false,
            Finding::Refuted { witness, side } => {
                narrow(&mut causes, |cause| Some(cause.side) == side);
                let source = self.source(causes.first()?.side);
                let cleared = blame::cleared(&witness, source, engine);
                narrow(&mut causes, |cause| !cleared.contains(&cause.difference));
                true
            }
        };
        Some(Group { refuted, causes, engines: vec![engine] })
    }

    fn disputed(&self, side: Which, engine: Engine) -> Vec<Spelling> {
        if !self.is_open(side) {
            return Vec::new();
        }
        let source = self.source(side);
        let (_, body) = source.split();
        let directive = source.text.len() - body.len();
        let found = pattern::disputed_spellings(body, source.options, engine).into_iter();
        found.map(|(column, difference)| Spelling { side, column: directive + column, difference }).collect()
    }

    /// The side's term under `engine`: `None` if the engine rejects it, and `Some(None)` past a limit.
    fn reread(&self, which: Which, engine: Engine) -> Option<Option<Regex>> {
        let source = self.source(which);
        if !self.is_open(which) {
            return Some(Some(source.parsed.regex.clone()));
        }
        let (reading, body) = source.split();
        let text = Zeroizing::new([&Reading::new(Some(engine), reading.bytes).directive(), body].concat());
        match pattern::read(&text, source.options, self.budget.limits()) {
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
        let text = pattern::literal(witness, self.budget.limits()).ok()?;
        Some(
            match (self.settle(Claim::Member, &text, &self.source(accepted_by).parsed.regex)?, accepted_by) {
                (Verdict::Fails(_), which) => which,
                (Verdict::Holds(()), Which::Left) => Which::Right,
                (Verdict::Holds(()), Which::Right) => Which::Left,
            },
        )
    }

    fn settle(&self, claim: Claim, left: &Regex, right: &Regex) -> Option<Verdict<()>> {
        let problem = Problem { claim, left: Encoding::new(left, None), right: Encoding::new(right, None) };
        generator::settle_within(&problem, &self.budget, EFFORT).ok().flatten()
    }
}

/// Keeps the causes that `matter`, unless that would leave none to name.
fn narrow(causes: &mut Vec<Spelling>, matters: impl Fn(&Spelling) -> bool) {
    if causes.iter().any(&matters) {
        causes.retain(matters);
    }
}

fn refutation(group: &Group) -> Advice {
    let first = group.causes.first();
    let sentence = format!(
        "the claim fails in {}, where {}; {REMEDY}",
        names(&group.engines),
        differences(&group.causes)
    );
    Advice::new(first.map(|cause| cause.side), first.map(|cause| cause.column), sentence)
}

/// One warning for all the engines under which the claim was not decided.
fn doubt(groups: &[Group]) -> Option<Advice> {
    let first = groups.first()?.causes.first()?;
    let mut clauses: Vec<(Vec<Engine>, String)> = Vec::new();
    for group in groups {
        let causes = differences(&group.causes);
        match clauses.iter_mut().find(|(_, known)| *known == causes) {
            Some((engines, _)) => engines.extend(&group.engines),
            None => clauses.push((group.engines.clone(), causes)),
        }
    }
    let clauses: Vec<String> =
        clauses.iter().map(|(engines, causes)| format!("in {}, where {causes}", names(engines))).collect();
    let sentence =
        format!("a quick check could not tell whether the claim holds {}; {REMEDY}", clauses.join("; or "));
    Some(Advice::new(Some(first.side), Some(first.column), sentence))
}

fn differences(causes: &[Spelling]) -> String {
    let mut distinct = Vec::new();
    for cause in causes {
        if !distinct.contains(&cause.difference) {
            distinct.push(cause.difference);
        }
    }
    distinct.join(", and ")
}

fn names(engines: &[Engine]) -> String {
    let title = |engine: &Engine| match engine {
        Engine::Pcre => "PCRE",
        Engine::Python => "Python",
        Engine::JavaScript => "JavaScript",
        Engine::Go => "Go",
        Engine::Rust => "Rust",
    };
    let titles: Vec<&str> = engines.iter().map(title).collect();
    match titles.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => titles.concat(),
    }
}
