//! The sets that several engines name, in regex-syntax's spelling.

use crate::pattern::syntax::{Member, Result, Scanner};

pub const ANYTHING: &str = "(?s).";
pub const HORIZONTAL_SPACE: &str = r"[\t \xa0\u1680\u180e\u2000-\u200a\u202f\u205f\u3000]";
pub const VERTICAL_SPACE: &str = r"[\n-\r\x85\u2028\u2029]";
pub const LETTER_OR_NUMBER: &str = r"[\pL\pN]";
pub const LETTER_NUMBER_OR_UNDERSCORE: &str = r"[\pL\pN_]";
/// Both kinds of space above.
pub const PCRE_SPACE: &str = r"[\t-\r\x85\u180e\pZ]";
/// What C++ can write as a universal character name.
pub const UNIVERSAL_NAME: &str = r"[$@`\xa0-\u{10ffff}]";

/// What `\d`, `\s` and `\w` stand for.
#[derive(Clone, Copy)]
pub struct Shorthands {
    pub digit: &'static str,
    pub space: &'static str,
    pub word: &'static str,
}

impl Shorthands {
    pub const ASCII: Self = Self { digit: "[0-9]", space: r"[\t-\r ]", word: "[0-9A-Z_a-z]" };
    /// Those of Unicode's Technical Standard 18.
    pub const UNICODE: Self = Self { digit: r"\d", space: r"\s", word: r"\w" };

    /// The member for `d`, `s`, `w` or one of their capitals.
    pub fn member(self, scan: &mut Scanner, at: usize, letter: char) -> Result<Member> {
        let table = match letter.to_ascii_lowercase() {
            'd' => self.digit,
            's' => self.space,
            _ => self.word,
        };
        scan.table(at, table, letter.is_ascii_uppercase())
    }
}

/// The ASCII table of a POSIX class such as `alpha`.
pub fn posix(name: &str) -> Option<String> {
    regex_syntax::ast::ClassAsciiKind::from_name(name).map(|_| format!("[[:{name}:]]"))
}

/// Whether a property's name has the shape of those that Unicode lists. regex-syntax would accept any case,
/// spaces, dashes and a leading "Is", which Go and JavaScript do not.
pub fn is_capitalized(name: &str) -> bool {
    let is_word = |word: &str| {
        word.starts_with(|first: char| first.is_ascii_uppercase())
            && word.bytes().all(|byte| byte.is_ascii_alphabetic())
    };
    name.split('_').all(is_word) && !name.to_ascii_lowercase().starts_with("is")
}
