//! Text encodings. A file is UTF-8 unless a byte-order mark says otherwise; nothing is guessed.

use zeroize::Zeroizing;

/// Why bytes are not text. It follows the name of their file, and quotes nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct NotText(String);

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
    pub const HEAD_BYTES: usize = 4;

    /// The encoding of a file that starts with `head`, and the length of its byte-order mark.
    pub fn detect(head: &[u8]) -> (Self, usize) {
        match head {
            [0xEF, 0xBB, 0xBF, ..] => (Self::Utf8, 3),
            [0xFF, 0xFE, 0, 0, ..] => (Self::Utf32 { big_endian: false }, 4),
            [0, 0, 0xFE, 0xFF, ..] => (Self::Utf32 { big_endian: true }, 4),
            [0xFF, 0xFE, ..] => (Self::Utf16 { big_endian: false }, 2),
            [0xFE, 0xFF, ..] => (Self::Utf16 { big_endian: true }, 2),
            _ => (Self::Utf8, 0),
        }
    }

    pub fn decode_file(bytes: &[u8]) -> Result<Zeroizing<String>> {
        let (encoding, mark) = Self::detect(bytes);
        encoding.decode(&bytes[mark..])
    }

    pub fn unit_bytes(self) -> usize {
        match self {
            Self::Utf8 => 1,
            Self::Utf16 { .. } => 2,
            Self::Utf32 { .. } => 4,
        }
    }

    /// The value of the code unit stored in `bytes`.
    pub fn unit(self, bytes: &[u8]) -> u32 {
        let append = |value: u32, byte: &u8| value << 8 | u32::from(*byte);
        match self {
            Self::Utf16 { big_endian: true } | Self::Utf32 { big_endian: true } => {
                bytes.iter().fold(0, append)
            }
            _ => bytes.iter().rev().fold(0, append),
        }
    }

    pub fn decode(self, bytes: &[u8]) -> Result<Zeroizing<String>> {
        let units = bytes.chunks_exact(self.unit_bytes()).map(|unit| self.unit(unit));
        let text = match self {
            Self::Utf8 => Some(decode_utf8(bytes)?.to_owned()),
            _ if !bytes.len().is_multiple_of(self.unit_bytes()) => None,
            Self::Utf16 { .. } => char::decode_utf16(units.map(|unit| unit as u16)).map(|c| c.ok()).collect(),
            Self::Utf32 { .. } => units.map(char::from_u32).collect(),
        };
        text.map(Zeroizing::new).ok_or_else(|| {
            let bits = 8 * self.unit_bytes();
            NotText(format!("is not valid UTF-{bits}, though its byte-order mark says so"))
        })
    }
}

fn decode_utf8(bytes: &[u8]) -> Result<&str> {
    refuse_nul(bytes)?;
    std::str::from_utf8(bytes).map_err(|error| {
        let position = error.valid_up_to() + 1;
        NotText(format!(
            "is not valid UTF-8 at byte {position}; if it is in a legacy code page, save it as UTF-8"
        ))
    })
}

/// ASCII text in UTF-16 is also valid UTF-8, and would be read with a NUL after every character.
pub fn refuse_nul(bytes: &[u8]) -> Result<()> {
    if bytes.contains(&0) {
        return Err(NotText(
            "holds NUL bytes, so it is binary, or UTF-16 with no byte-order mark; save it as UTF-8".into(),
        ));
    }
    Ok(())
}
