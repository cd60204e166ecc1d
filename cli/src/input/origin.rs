//! A side given on the command line, as an argument or as a file, and the slips that either invites.

use std::path::Path;

use crepe_core::Limits;
use zeroize::Zeroizing;

use super::{Private, name, pattern_file};
use crate::failure::Result;
use crate::warnings::Warning;

pub type Warn<'a> = &'a dyn Fn(Warning);

#[derive(Clone, Copy)]
pub enum Origin<'a> {
    /// `flag` is the option that would have read a file in its place.
    Argument {
        word: &'a str,
        flag: &'static str,
    },
    File(&'a Path),
}

/// What a side holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Pattern,
    Text,
    /// Plain text that stands for its bytes. Each becomes the character of that number.
    Bytes,
}

impl Content {
    pub fn text(bytes: bool) -> Self {
        if bytes { Self::Bytes } else { Self::Text }
    }
}

impl Origin<'_> {
    pub fn read(self, content: Content, verbatim: bool, limits: &Limits, warn: Warn) -> Result<Private> {
        match self {
            Self::Argument { word, flag } => {
                if names_a_file(word) {
                    warn(Warning::new(format!(
                        "this argument is the name of a file, and the name itself is what is read; \
                         {flag} reads the file"
                    )));
                }
                Ok(if content == Content::Bytes { utf8_bytes(word, warn) } else { word.to_owned().into() })
            }
            Self::File(path) => {
                let text = pattern_file::read(path, content, verbatim, limits)?;
                if !verbatim {
                    for doubt in pattern_file::doubts(&text, content) {
                        warn(Warning::new(format!("{}: {doubt}", name(path))));
                    }
                }
                Ok(text)
            }
        }
    }
}

/// A folder does not count, as `.` and `/` are everyday patterns. A pipe does: `<(…)` gives the name of one.
pub fn names_a_file(word: &str) -> bool {
    std::fs::metadata(word).is_ok_and(|found| !found.is_dir())
}

/// The UTF-8 bytes of `text`, each as the character of that number.
pub fn utf8_bytes(text: &str, warn: Warn) -> Private {
    let could_be_a_witness = !text.is_ascii() && text.chars().all(|c| u8::try_from(c).is_ok());
    if could_be_a_witness {
        warn(Warning::new(
            "the text stands for its UTF-8 bytes, not for one byte a character as in a witness; \
             other bytes can come from a file",
        ));
    }
    as_characters(text.as_bytes())
}

pub(super) fn as_characters(bytes: &[u8]) -> Private {
    // Room for all of it, so that no copy is left behind unwiped.
    let mut text = Zeroizing::new(String::with_capacity(2 * bytes.len()));
    text.extend(bytes.iter().copied().map(char::from));
    text
}
