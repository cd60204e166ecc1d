//! Joins the characters, sets and dashes of a flat class into members.

use super::{Member, Result, Scanner};
use crate::pattern::SyntaxErrorKind as Kind;

/// What an engine makes of a dash between a set and another member, as in `[\d-z]`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DashAfterSet {
    Rejected,
    /// A member like any other, which can start a range. A set that ends a range is rejected.
    Ordinary,
    /// The dash and both its neighbours are members, also when the set comes second.
    ThreeMembers,
}

pub struct Members {
    dash_after_set: DashAfterSet,
    joined: Vec<Member>,
    /// The last member and its offset, while it may still start a range.
    start: Option<(usize, Member)>,
    has_dash: bool,
}

impl Members {
    pub fn new(dash_after_set: DashAfterSet) -> Self {
        Self { dash_after_set, joined: Vec::new(), start: None, has_dash: false }
    }

    pub fn is_empty(&self) -> bool {
        self.joined.is_empty() && self.start.is_none()
    }

    /// Whether the next member ends a range.
    pub fn is_in_range(&self) -> bool {
        self.has_dash
    }

    /// Adds an unescaped dash.
    pub fn dash(&mut self, scan: &Scanner, at: usize) -> Result {
        let joins =
            |(_, start)| matches!(start, Member::Code(_)) || self.dash_after_set != DashAfterSet::Ordinary;
        if !self.has_dash && self.start.is_some_and(joins) {
            self.has_dash = true;
            return Ok(());
        }
        self.push(scan, at, '-'.into())
    }

    pub fn push(&mut self, scan: &Scanner, at: usize, member: Member) -> Result {
        match (self.start.take(), std::mem::take(&mut self.has_dash), member) {
            (Some((at, Member::Code(first))), true, Member::Code(last)) => {
                if first > last {
                    return scan.refuse(at, Kind::ReversedRange);
                }
                self.joined.push(Member::Range(first, last));
            }
            (Some((at, start)), true, _) => {
                if self.dash_after_set != DashAfterSet::ThreeMembers {
                    return self.reject_set(scan, at);
                }
                self.joined.extend([start, '-'.into(), member]);
            }
            (start, ..) => {
                self.joined.extend(start.map(|(_, start)| start));
                self.start = Some((at, member));
            }
        }
        Ok(())
    }

    pub fn reject_set(&self, scan: &Scanner, at: usize) -> Result {
        scan.reject(at, "a range with a set, such as \\d, at one end", Kind::ReversedRange)
    }

    pub fn finish(mut self) -> Vec<Member> {
        self.joined.extend(self.start.map(|(_, start)| start));
        self.joined.extend(self.has_dash.then_some(Member::from('-')));
        self.joined
    }
}
