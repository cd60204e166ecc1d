//! Constructors for the messages of `details.proto`, which may gain fields.

use crepe_core::{Claim, Which, pattern};

use crate::v1::{DescribeCommitmentsRequest, DescribeSubmissionsRequest, Pattern, Reading};

impl Reading {
    /// How `pattern` is read on one side of a claim.
    pub fn of(claim: Claim, which: Which, pattern: &Pattern) -> Self {
        if claim.is_text(which) {
            return Self { literal: true, ..Self::default() };
        }
        let (reading, _) = pattern::Reading::split(&pattern.text);
        Self {
            engine: reading.engine.map(|engine| engine.to_string()).unwrap_or_default(),
            bytes: reading.bytes,
            search: pattern.search,
            unicode: pattern.unicode,
            literal: false,
        }
    }
}

impl DescribeSubmissionsRequest {
    pub fn new(ids: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { ids: ids.into_iter().map(Into::into).collect() }
    }
}

impl DescribeCommitmentsRequest {
    pub fn new(sha256s: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { sha256s: sha256s.into_iter().map(Into::into).collect() }
    }
}
