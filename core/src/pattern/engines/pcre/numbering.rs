//! The numbers of groups, which decide what names they may have and whether `\12` is a backreference.

use rustc_hash::FxHashMap;

use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::syntax::{Result, Scanner};

/// An open `(?|`, in which every branch numbers its groups from the same start.
struct BranchReset {
    depth: usize,
    start: u32,
    highest: u32,
}

#[derive(Default)]
pub struct Numbering<'a> {
    resets: Vec<BranchReset>,
    names: FxHashMap<u32, &'a str>,
}

impl<'a> Numbering<'a> {
    /// Comes just before the group is opened.
    pub fn start_reset(&mut self, scan: &Scanner) {
        self.resets.push(BranchReset {
            depth: scan.depth() + 1,
            start: scan.captures,
            highest: scan.captures,
        });
    }

    pub fn bar(&mut self, scan: &mut Scanner) -> Result {
        if let Some(reset) = self.resets.last_mut().filter(|reset| reset.depth == scan.depth()) {
            reset.highest = reset.highest.max(scan.captures);
            scan.captures = reset.start;
        }
        scan.bar()
    }

    pub fn close(&mut self, scan: &mut Scanner, at: usize) -> Result {
        if let Some(reset) = self.resets.pop_if(|reset| reset.depth == scan.depth()) {
            scan.captures = reset.highest.max(scan.captures);
        }
        scan.close(at)
    }

    pub fn name_group(&mut self, scan: &mut Scanner<'a>, at: usize, name: &'a str) -> Result {
        let is_new = scan.name_group(name);
        match self.names.insert(scan.captures, name) {
            Some(earlier) if earlier != name => {
                scan.reject(at, "two names for one group number", Kind::GroupName)
            }
            None if !is_new && !scan.flags.duplicate_names => {
                scan.reject(at, "two groups of one name without the J flag", Kind::GroupName)
            }
            _ => Ok(()),
        }
    }
}
