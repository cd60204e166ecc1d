//! Checks a submitter's request and turns its patterns into commitments. The text goes no further.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crepe_core::advice::{self, Source};
use crepe_core::{Claim, Digest, Limits, Opening, Parsed, Side, Statement, Which};
use crepe_proto::v1::{self, Failure, HiddenPattern, input};
use crepe_proto::{Timestamp, parse_digest};
use crepe_svc_common::Daemon;
use crepe_svc_common::clock::milliseconds;
use crepe_svc_common::request::{check_length, random_id};
use crepe_svc_common::sql::Db;
use zeroize::Zeroize;

use crate::store::submissions::StoredRecipe;
use crate::store::{RequestKey, commitments, submissions};

const MAX_LABEL_BYTES: usize = 256;

/// A request whose hidden patterns are wiped when it is dropped, however its call ends.
pub struct Wiped<R: HoldsPatterns>(pub R);

pub trait HoldsPatterns {
    fn hidden(&mut self) -> impl Iterator<Item = &mut HiddenPattern>;
}

impl HoldsPatterns for v1::SubmitRequest {
    fn hidden(&mut self) -> impl Iterator<Item = &mut HiddenPattern> {
        self.left.iter_mut().chain(&mut self.right).filter_map(|input| match &mut input.kind {
            Some(input::Kind::Hidden(hidden)) => Some(hidden),
            _ => None,
        })
    }
}

impl HoldsPatterns for v1::CommitRequest {
    fn hidden(&mut self) -> impl Iterator<Item = &mut HiddenPattern> {
        self.hidden.iter_mut()
    }
}

impl<R: HoldsPatterns> Drop for Wiped<R> {
    fn drop(&mut self) {
        self.0.hidden().flat_map(|hidden| &mut hidden.pattern).for_each(|pattern| pattern.text.zeroize());
    }
}

/// A checked request, and what it asks to store.
pub struct Checked<T> {
    pub key: Option<RequestKey>,
    pub new: T,
}

/// What requests are checked against.
pub struct Intake {
    limits: Limits,
    /// Knows the verifiers, which a reload changes.
    daemon: Arc<Daemon>,
}

/// One side of a request, read.
struct Read<'a> {
    side: Side,
    /// Absent for an earlier commitment.
    text: Option<Text<'a>>,
    commitment: Option<commitments::New>,
    /// Time that the job will not have to spend again.
    spent: Duration,
}

/// A pattern, and what it was read as.
struct Text<'a> {
    pattern: &'a v1::Pattern,
    reading: v1::Reading,
    parsed: Parsed,
}

impl Text<'_> {
    fn source(&self) -> Source<'_> {
        Source::new(&self.pattern.text, self.pattern.options(), &self.parsed)
    }
}

impl Intake {
    pub fn new(daemon: &Arc<Daemon>, limits: Limits) -> Arc<Self> {
        Arc::new(Self { limits, daemon: daemon.clone() })
    }

    pub fn submission(
        &self,
        Wiped(request): &Wiped<v1::SubmitRequest>,
        now: Timestamp,
    ) -> Result<Checked<submissions::New>, Failure> {
        let key = RequestKey::new(&request.request_id, request)?;
        check_length("label", &request.label, MAX_LABEL_BYTES)?;
        let claim = Claim::try_from(request.claim())?;
        let crepe_core::Recipe { calculus, multiplex, padding, .. } = request.recipe()?;
        let verifiers = self.audience(&request.verifiers)?;

        let read = |which, input| {
            self.read(claim, which, input, &request.label, now).map_err(|failure| failure.on(which))
        };
        let (left, right) =
            (read(Which::Left, request.left.as_ref())?, read(Which::Right, request.right.as_ref())?);
        let sources = [&left, &right].map(|read| read.text.as_ref().map(Text::source));
        let warnings = std::iter::zip([Which::Left, Which::Right], &sources)
            .flat_map(|(which, source)| {
                source.iter().flat_map(move |source| advice::about_side(claim, which, source))
            })
            .map(Into::into)
            .collect();
        // The texts will be gone by the time that the verdict is known.
        let about_engines = match &sources {
            [Some(left), Some(right)] => advice::about_engines(claim, [left, right], &self.limits),
            _ => Vec::new(),
        };
        let warnings_if_holds = about_engines.into_iter().map(Into::into).collect();
        let statement = Statement { claim, left: left.side, right: right.side };
        let record = v1::Submission {
            id: random_id(),
            request_id: request.request_id.clone(),
            label: request.label.clone(),
            state: v1::SubmissionState::Queued.into(),
            statement: Some((&statement).into()),
            statement_json: statement.to_json(),
            verifiers,
            warnings,
            create_time: Some(now),
            ..v1::Submission::default()
        };
        let recipe =
            StoredRecipe { calculus, multiplex, padding, read_ms: milliseconds(left.spent + right.spent) };
        let commitments = left.commitment.into_iter().chain(right.commitment).collect();
        Ok(Checked {
            key,
            new: submissions::New { record, statement, recipe, warnings_if_holds, commitments },
        })
    }

    pub fn commitment(
        &self,
        Wiped(request): &Wiped<v1::CommitRequest>,
        now: Timestamp,
    ) -> Result<(Checked<commitments::New>, Vec<v1::Warning>), Failure> {
        let key = RequestKey::new(&request.request_id, request)?;
        check_length("label", &request.label, MAX_LABEL_BYTES)?;
        let hidden = request.hidden.as_ref().ok_or_else(missing)?;
        let claim = if request.literal { Claim::Member } else { Claim::Equal };
        let text = self.text(claim, Which::Left, hidden.pattern.as_ref().ok_or_else(missing)?)?;
        let (_, new) = self.commit(&text, hidden.at_least, &request.label, now)?;
        let advice = advice::about_side(claim, Which::Left, &text.source());
        let sideless =
            |advice: advice::Advice| v1::Warning { side: v1::Which::Unspecified.into(), ..advice.into() };
        Ok((Checked { key, new }, advice.into_iter().map(sideless).collect()))
    }

    pub fn opening(
        &self,
        json: &str,
        label: &str,
        now: Timestamp,
    ) -> Result<(Digest, commitments::New), Failure> {
        check_length("label", label, MAX_LABEL_BYTES)?;
        let opening =
            Opening::from_json(json.as_bytes()).map_err(|error| Failure::bad_input(error.to_string()))?;
        opening.encoding.shape.validate(&self.limits)?;
        Ok(to_store(&opening, None, label, now))
    }

    /// The named verifiers, each once.
    pub fn audience(&self, names: &[String]) -> Result<Vec<String>, Failure> {
        let verifiers: Vec<_> = self.daemon.peers().iter().map(ToString::to_string).collect();
        if names.iter().any(|name| !verifiers.contains(name)) {
            let known = verifiers.join(", ");
            return Err(Failure::bad_input(format!(
                "a named verifier is not among the prover's, which are [{known}]"
            )));
        }
        Ok(verifiers.into_iter().filter(|name| names.contains(name)).collect())
    }

    fn text<'a>(&self, claim: Claim, which: Which, pattern: &'a v1::Pattern) -> Result<Text<'a>, Failure> {
        let parsed = claim.read_side(which, &pattern.text, pattern.options(), &self.limits)?;
        Ok(Text { pattern, reading: v1::Reading::of(claim, which, pattern), parsed })
    }

    fn read<'a>(
        &self,
        claim: Claim,
        which: Which,
        input: Option<&'a v1::Input>,
        label: &str,
        now: Timestamp,
    ) -> Result<Read<'a>, Failure> {
        let plain = |side, text| Read { side, text, commitment: None, spent: Duration::ZERO };
        Ok(match input.and_then(|input| input.kind.as_ref()).ok_or_else(missing)? {
            input::Kind::Commitment(sha256) => plain(Side::Committed { sha256: parse_digest(sha256)? }, None),
            input::Kind::Revealed(pattern) => {
                let text = self.text(claim, which, pattern)?;
                plain(Side::Public { pattern: pattern.text.clone(), options: pattern.options() }, Some(text))
            }
            input::Kind::Hidden(hidden) => {
                let started = Instant::now();
                let text = self.text(claim, which, hidden.pattern.as_ref().ok_or_else(missing)?)?;
                let (sha256, commitment) = self.commit(&text, hidden.at_least, label, now)?;
                let side = Side::Committed { sha256 };
                Read { side, text: Some(text), commitment: Some(commitment), spent: started.elapsed() }
            }
        })
    }

    fn commit(
        &self,
        Text { reading, parsed, .. }: &Text<'_>,
        at_least: Option<v1::Shape>,
        label: &str,
        now: Timestamp,
    ) -> Result<(Digest, commitments::New), Failure> {
        let opening = Opening::commit_within(&parsed.regex, at_least.map(Into::into), &self.limits)?;
        Ok(to_store(&opening, Some(reading.clone()), label, now))
    }
}

fn to_store(
    opening: &Opening,
    reading: Option<v1::Reading>,
    label: &str,
    now: Timestamp,
) -> (Digest, commitments::New) {
    let (sha256, shape) = (opening.digest(), Some(opening.encoding.shape.into()));
    let record =
        v1::Commitment { sha256: sha256.to_string(), label: label.into(), shape, create_time: Some(now) };
    (sha256, commitments::New { record, reading, opening_json: opening.to_json() })
}

/// The sides of a request that name an earlier commitment.
pub fn earlier_commitments(request: &v1::SubmitRequest) -> Vec<(Which, Digest)> {
    let named = |(which, input): (Which, &Option<v1::Input>)| match input.as_ref()?.kind.as_ref()? {
        input::Kind::Commitment(sha256) => Some((which, parse_digest(sha256).ok()?)),
        _ => None,
    };
    [(Which::Left, &request.left), (Which::Right, &request.right)].into_iter().filter_map(named).collect()
}

/// What can be said of such sides without their text.
pub fn warn_of_earlier(
    db: &Db<'_>,
    owner: &str,
    sides: &[(Which, Digest)],
) -> Result<Vec<v1::Warning>, Failure> {
    let mut warnings = Vec::new();
    for &(which, sha256) in sides {
        let opening = commitments::opening(db, owner, sha256).map_err(|error| error.on(which))?;
        let advice = advice::accepts_nothing(&opening.encoding.regex());
        warnings.extend(
            advice.map(|advice| v1::Warning { side: v1::Which::from(which).into(), ..advice.into() }),
        );
    }
    Ok(warnings)
}

fn missing() -> Failure {
    Failure::bad_input("the pattern is missing")
}
