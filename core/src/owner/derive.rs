//! From a claim to its verdict, and to its derivation.

use crate::calculus::{Calculus, Edition};
use crate::error::Error;
use crate::generator::{Verdict, derive_in, settle_in};
use crate::limits::{Budget, Stopped};
use crate::protocol::{Input, PrepareError, ProofSystem, Submission};
use crate::statement::{Encoding, Which};
use crate::tables::{Derivation, Problem};

impl Problem {
    /// Says whether the claim holds, and if not, which string refutes it. It makes no proof.
    ///
    /// ```
    /// use crepe_core::{Budget, Claim, Limits, Problem, Verdict, Which};
    ///
    /// let read = |pattern| crepe_core::read(pattern, Default::default(), &Limits::default());
    /// let problem = Problem::new(Claim::Equal, [&read("a*")?.regex, &read("a+")?.regex]);
    /// let Verdict::Fails(found) = problem.decide(&Budget::new(Limits::default()))? else { panic!() };
    /// assert_eq!((found.witness.as_str(), found.accepted_by), ("", Which::Left));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn decide(&self, budget: &Budget) -> Result<Verdict<()>, Stopped> {
        settle_in(Edition::NEWEST, self, budget)
    }

    /// Decides the claim and, if it holds, derives it with the rules that `system` can check.
    pub fn derive(
        &self,
        calculus: Calculus,
        system: ProofSystem,
        budget: &Budget,
    ) -> Result<Verdict<Derivation>, Stopped> {
        derive_in(system.edition(), self, calculus, budget)
    }
}

impl Submission {
    /// Reads the public sides, and opens the hidden ones.
    pub fn problem(&self, budget: &Budget) -> Result<Problem, Error> {
        let encode = |which, input: &Input| match input {
            Input::Hidden(opening) => Ok(opening.encoding.clone()),
            Input::Public { pattern, options } => self
                .claim
                .read_side_within(which, pattern, *options, budget)
                .map(|parsed| Encoding::new(&parsed.regex, None))
                .map_err(|error| Error::unreadable(which, error)),
        };
        let (left, right) = (encode(Which::Left, &self.left)?, encode(Which::Right, &self.right)?);
        let problem = Problem { claim: self.claim, left, right };
        if problem.has_fitting_sides() { Ok(problem) } else { Err(PrepareError::NotOneString.into()) }
    }

    /// Decides the claim and, if it holds, finds a derivation that [`ProofSystem::prepare`] can take.
    ///
    /// The [crate's second example](crate#step-by-step) derives a claim.
    pub fn derive(&self, system: ProofSystem, budget: &Budget) -> Result<Verdict<Derivation>, Error> {
        Ok(self.problem(budget)?.derive(self.calculus, system, budget)?)
    }
}
