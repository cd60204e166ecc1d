//! Conversions of the choices that an owner makes about a proof.

use crepe_core::{Calculus, Multiplex, Padding, Recipe};

use crate::v1::{self, Failure};

pub(crate) fn recipe(calculus: i32, multiplex: i32, padding: Option<v1::Padding>) -> Result<Recipe, Failure> {
    let unknown = |choice| Failure::bad_input(format!("the {choice} is unknown"));
    let calculus = v1::Calculus::try_from(calculus).map_err(|_| unknown("calculus"))?;
    let multiplex = v1::Multiplex::try_from(multiplex).map_err(|_| unknown("multiplexing mode"))?;
    Ok(Recipe::new(calculus.into(), multiplex.into(), padding.unwrap_or_default().into()))
}

impl v1::SubmitRequest {
    pub fn recipe(&self) -> Result<Recipe, Failure> {
        recipe(self.calculus, self.multiplex, self.padding)
    }
}

impl From<Calculus> for v1::Calculus {
    fn from(calculus: Calculus) -> Self {
        match calculus {
            Calculus::Graph => Self::Graph,
            Calculus::Paper => Self::Paper,
        }
    }
}

impl From<v1::Calculus> for Calculus {
    fn from(calculus: v1::Calculus) -> Self {
        match calculus {
            v1::Calculus::Unspecified | v1::Calculus::Graph => Self::Graph,
            v1::Calculus::Paper => Self::Paper,
        }
    }
}

impl From<Multiplex> for v1::Multiplex {
    fn from(multiplex: Multiplex) -> Self {
        match multiplex {
            Multiplex::Full => Self::Full,
            Multiplex::Grouped => Self::Grouped,
            Multiplex::None => Self::None,
        }
    }
}

impl From<v1::Multiplex> for Multiplex {
    fn from(multiplex: v1::Multiplex) -> Self {
        match multiplex {
            v1::Multiplex::Unspecified | v1::Multiplex::Full => Self::Full,
            v1::Multiplex::Grouped => Self::Grouped,
            v1::Multiplex::None => Self::None,
        }
    }
}

impl From<Padding> for v1::Padding {
    fn from(Padding { steps, terms, letters, intervals, strings, string_length }: Padding) -> Self {
        Self { steps, terms, letters, intervals, strings, string_length }
    }
}

impl From<v1::Padding> for Padding {
    fn from(v1::Padding { steps, terms, letters, intervals, strings, string_length }: v1::Padding) -> Self {
        Self { steps, terms, letters, intervals, strings, string_length }
    }
}
