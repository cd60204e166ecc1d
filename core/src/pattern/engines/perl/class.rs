//! Bracketed classes.

use super::{Reader, is_blank, posix};
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::syntax::{DashAfterSet, Member, Members, Result, Scanner};

impl Reader {
    /// Reads the class that opens at `open`, and the repetition after it.
    pub(super) fn class(&mut self, scan: &mut Scanner, open: usize) -> Result {
        let mut lookalikes = posix::Lookalikes::new(scan.cursor);
        skip_blanks(scan);
        let negated = scan.cursor.eat("^");
        skip_blanks(scan);
        posix::check_outside_class(scan, open)?;
        let mut members = Members::new(DashAfterSet::Rejected);
        loop {
            skip_blanks(scan);
            let Some((at, character)) = scan.cursor.next_at() else {
                return scan.refuse(open, Kind::UnclosedClass);
            };
            let member = match character {
                ']' if !members.is_empty() => break,
                '-' => {
                    members.dash(scan, at)?;
                    continue;
                }
                '\\' => self.member(scan, at)?,
                '[' => match posix::read(scan, at)? {
                    Some(set) => {
                        self.native.note_set(scan);
                        lookalikes.skip(at..scan.cursor.offset());
                        set
                    }
                    None => character.into(),
                },
                _ => character.into(),
            };
            members.push(scan, at, member)?;
        }
        lookalikes.check(scan, open)?;
        let members = members.finish();
        members.iter().for_each(|&member| self.native.note_member(scan, open, member));
        self.check_class_folds(scan, open, &members, negated)?;
        self.set(scan, open, members, negated)?;
        self.repeat_atom(scan, open)
    }

    /// Adds a class or a lone set, and notes an empty one: Perl takes that for an assertion that fails.
    pub(super) fn set(
        &mut self,
        scan: &mut Scanner,
        at: usize,
        members: Vec<Member>,
        negated: bool,
    ) -> Result {
        if scan.is_empty_class(&members, negated)? {
            self.latest.empty_class = Some(at);
        }
        scan.class(at, members, negated)
    }
}

fn skip_blanks(scan: &mut Scanner) {
    if scan.flags.verbose_classes {
        scan.cursor.take_while(usize::MAX, is_blank);
    }
}
