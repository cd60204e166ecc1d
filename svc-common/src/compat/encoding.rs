//! Text encodings. A file is UTF-8 unless a byte-order mark says otherwise; nothing is guessed.

use crepe_core::text::{self, TextEncoding};
use zeroize::Zeroizing;

/// Why bytes are not text. It follows the name of their file, and quotes nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct NotText(text::NotText);

type Result<T> = std::result::Result<T, NotText>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    Utf8,
    Utf16 { big_endian: bool },
    Utf32 { big_endian: bool },
}

impl Encoding {
    /// How many leading bytes [`Self::detect`] looks at.
    pub const HEAD_BYTES: usize = TextEncoding::HEAD_BYTES;

    /// The encoding of a file that starts with `head`, and the length of its byte-order mark.
    pub fn detect(head: &[u8]) -> (Self, usize) {
        match TextEncoding::detect(head) {
            (TextEncoding::Utf8, mark) => (Self::Utf8, mark),
            (TextEncoding::Utf16 { big_endian }, mark) => (Self::Utf16 { big_endian }, mark),
            (TextEncoding::Utf32 { big_endian }, mark) => (Self::Utf32 { big_endian }, mark),
        }
    }

    pub fn decode_file(bytes: &[u8]) -> Result<Zeroizing<String>> {
        text::decode(bytes).map_err(NotText)
    }

    pub fn unit_bytes(self) -> usize {
        self.in_core().unit_bytes()
    }

    /// The value of the code unit stored in `bytes`.
    pub fn unit(self, bytes: &[u8]) -> u32 {
        self.in_core().unit(bytes)
    }

    pub fn decode(self, bytes: &[u8]) -> Result<Zeroizing<String>> {
        self.in_core().decode(bytes).map_err(NotText)
    }

    fn in_core(self) -> TextEncoding {
        match self {
            Self::Utf8 => TextEncoding::Utf8,
            Self::Utf16 { big_endian } => TextEncoding::Utf16 { big_endian },
            Self::Utf32 { big_endian } => TextEncoding::Utf32 { big_endian },
        }
    }
}

/// ASCII text in UTF-16 is also valid UTF-8, and would be read with a NUL after every character.
pub fn refuse_nul(bytes: &[u8]) -> Result<()> {
    text::refuse_nul(bytes).map_err(NotText)
}
