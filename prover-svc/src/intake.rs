//! Checks a submitter's request and turns its patterns into commitments. The text goes no further.

use std::time::{Duration, Instant};

use crepe_core::limits::Limits;
use crepe_core::pattern::{self, Parsed};
use crepe_core::statement::{Claim, Digest, Encoding, Opening, Shape, ShapeError, Side, Statement, Which};
use crepe_proto::v1::{self, Failure, HiddenPattern, input};
use crepe_proto::{Timestamp, parse_digest};
use crepe_svc_common::clock::milliseconds;
use crepe_svc_common::request::{check_length, random_id};
use zeroize::Zeroize;

use crate::store::submissions::Recipe;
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
    pub limits: Limits,
    pub verifiers: Vec<String>,
}

/// One side of a request, read.
struct Read {
    side: Side,
    warnings: Vec<pattern::Warning>,
    commitment: Option<commitments::New>,
    /// Time that the job will not have to spend again.
    spent: Duration,
}

impl Intake {
    pub fn submission(
        &self,
        Wiped(request): &Wiped<v1::SubmitRequest>,
        now: Timestamp,
    ) -> Result<Checked<submissions::New>, Failure> {
        let key = RequestKey::new(&request.request_id, request)?;
        check_length("label", &request.label, MAX_LABEL_BYTES)?;
        let claim = Claim::try_from(request.claim())?;
        let unknown = |choice| Failure::bad_input(format!("the {choice} is unknown"));
        let calculus = v1::Calculus::try_from(request.calculus).map_err(|_| unknown("calculus"))?.into();
        let multiplex =
            v1::Multiplex::try_from(request.multiplex).map_err(|_| unknown("multiplexing mode"))?.into();
        let verifiers = self.audience(&request.verifiers)?;

        let read = |which, input: &Option<v1::Input>| {
            self.read(claim, which, input.as_ref(), &request.label, now).map_err(|failure| failure.on(which))
        };
        let (left, right) = (read(Which::Left, &request.left)?, read(Which::Right, &request.right)?);
        let warnings = [(Which::Left, &left), (Which::Right, &right)]
            .into_iter()
            .flat_map(|(which, read)| {
                read.warnings.iter().map(move |warning| v1::Warning::new(Some(which), warning))
            })
            .collect();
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
        let padding = request.padding.unwrap_or_default().into();
        let recipe = Recipe { calculus, multiplex, padding, read_ms: milliseconds(left.spent + right.spent) };
        let commitments = left.commitment.into_iter().chain(right.commitment).collect();
        Ok(Checked {
            key,
            new: submissions::New { record, statement, recipe, warnings_if_holds: Vec::new(), commitments },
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
        let pattern = hidden.pattern.as_ref().ok_or_else(missing)?;
        let claim = if request.literal { Claim::Member } else { Claim::Equal };
        let parsed = claim.read_side(Which::Left, &pattern.text, pattern.options(), &self.limits)?;
        let (_, new) = self.commit(
            &parsed,
            v1::Reading::of(claim, Which::Left, pattern),
            hidden.at_least,
            &request.label,
            now,
        )?;
        Ok((
            Checked { key, new },
            parsed.warnings.iter().map(|warning| v1::Warning::new(None, warning)).collect(),
        ))
    }

    /// The named verifiers, each once.
    fn audience(&self, names: &[String]) -> Result<Vec<String>, Failure> {
        if names.iter().any(|name| !self.verifiers.contains(name)) {
            let known = self.verifiers.join(", ");
            return Err(Failure::bad_input(format!(
                "a named verifier is not among the prover's, which are [{known}]"
            )));
        }
        Ok(self.verifiers.iter().filter(|name| names.contains(name)).cloned().collect())
    }

    fn read(
        &self,
        claim: Claim,
        which: Which,
        input: Option<&v1::Input>,
        label: &str,
        now: Timestamp,
    ) -> Result<Read, Failure> {
        let parse =
            |pattern: &v1::Pattern| claim.read_side(which, &pattern.text, pattern.options(), &self.limits);
        let plain = |side, warnings| Read { side, warnings, commitment: None, spent: Duration::ZERO };
        Ok(match input.and_then(|input| input.kind.as_ref()).ok_or_else(missing)? {
            input::Kind::Commitment(sha256) => {
                plain(Side::Committed { sha256: parse_digest(sha256)? }, Vec::new())
            }
            input::Kind::Revealed(pattern) => {
                let warnings = parse(pattern)?.warnings;
                plain(Side::Public { pattern: pattern.text.clone(), options: pattern.options() }, warnings)
            }
            input::Kind::Hidden(hidden) => {
                let started = Instant::now();
                let pattern = hidden.pattern.as_ref().ok_or_else(missing)?;
                let parsed = parse(pattern)?;
                let (sha256, commitment) = self.commit(
                    &parsed,
                    v1::Reading::of(claim, which, pattern),
                    hidden.at_least,
                    label,
                    now,
                )?;
                let side = Side::Committed { sha256 };
                Read {
                    side,
                    warnings: parsed.warnings,
                    commitment: Some(commitment),
                    spent: started.elapsed(),
                }
            }
        })
    }

    fn commit(
        &self,
        parsed: &Parsed,
        reading: v1::Reading,
        at_least: Option<v1::Shape>,
        label: &str,
        now: Timestamp,
    ) -> Result<(Digest, commitments::New), Failure> {
        let fitting = Shape::fitting(&parsed.regex);
        let shape = at_least.map_or(fitting, |at_least| fitting.at_least(at_least.into()));
        shape.validate(&self.limits).map_err(|error| match error {
            ShapeError::Limit(exceeded) => exceeded.into(),
            ShapeError::Malformed => Failure::bad_input(error.to_string()),
        })?;
        let opening = Opening::commit(Encoding::new(&parsed.regex, Some(shape)));
        let sha256 = opening.digest();
        let shape = Some(opening.encoding.shape.into());
        let record =
            v1::Commitment { sha256: sha256.to_string(), label: label.into(), shape, create_time: Some(now) };
        Ok((sha256, commitments::New { record, reading, opening_json: opening.to_json() }))
    }
}

fn missing() -> Failure {
    Failure::bad_input("the pattern is missing")
}
