//! Turns a file's bytes into text. A file is UTF-8 unless a byte-order mark says otherwise; nothing is guessed.

use zeroize::Zeroizing;

/// Why bytes are not text. The message follows the name of their file, and quotes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NotText {
    #[error("holds NUL bytes, so it is binary, or UTF-16 with no byte-order mark; save it as UTF-8")]
    Nul,
    /// The first byte has position 1.
    #[error("is not valid UTF-8 at byte {position}; if it is in a legacy code page, save it as UTF-8")]
    NotUtf8 { position: usize },
    #[error("is not valid {}, though its byte-order mark says so", .0.name())]
    NotAsMarked(TextEncoding),
}

/// An encoding that a byte-order mark can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextEncoding {
    Utf8,
    Utf16 { big_endian: bool },
    Utf32 { big_endian: bool },
}

/// The text of a whole file, without its byte-order mark.
pub fn decode(file: &[u8]) -> Result<Zeroizing<String>, NotText> {
    let (encoding, mark) = TextEncoding::detect(file);
    encoding.decode(&file[mark..])
}

/// ASCII text in UTF-16 is also valid UTF-8, and would be read with a NUL after every character.
pub fn refuse_nul(bytes: &[u8]) -> Result<(), NotText> {
    if bytes.contains(&0) { Err(NotText::Nul) } else { Ok(()) }
}

impl TextEncoding {
    /// How many leading bytes [`Self::detect`] looks at.
    pub const HEAD_BYTES: usize = 4;

    /// The encoding of a file that starts with `head`, and the length of its byte-order mark.
    pub fn detect(head: &[u8]) -> (Self, usize) {
        match (head, encoding_rs::Encoding::for_bom(head)) {
            ([0xFF, 0xFE, 0, 0, ..], _) => (Self::Utf32 { big_endian: false }, 4),
            ([0, 0, 0xFE, 0xFF, ..], _) => (Self::Utf32 { big_endian: true }, 4),
            (_, None) => (Self::Utf8, 0),
            (_, Some((marked, mark))) if marked == encoding_rs::UTF_8 => (Self::Utf8, mark),
            (_, Some((marked, mark))) => (Self::Utf16 { big_endian: marked == encoding_rs::UTF_16BE }, mark),
        }
    }

    /// The name without the byte order, such as "UTF-16".
    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::Utf16 { .. } => "UTF-16",
            Self::Utf32 { .. } => "UTF-32",
        }
    }

    /// The width of a code unit, for a reader that looks for a line's end before it decodes the line.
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

    /// The text of `bytes`, which are a part of a file that follows its byte-order mark.
    pub fn decode(self, bytes: &[u8]) -> Result<Zeroizing<String>, NotText> {
        let encoding = match self {
            Self::Utf8 => refuse_nul(bytes).map(|()| encoding_rs::UTF_8)?,
            Self::Utf16 { big_endian: true } => encoding_rs::UTF_16BE,
            Self::Utf16 { big_endian: false } => encoding_rs::UTF_16LE,
            Self::Utf32 { .. } => return self.decode_utf32(bytes).ok_or(NotText::NotAsMarked(self)),
        };
        match encoding.decode_without_bom_handling_and_without_replacement(bytes) {
            Some(text) => Ok(Zeroizing::new(text.into_owned())),
            None if self == Self::Utf8 => {
                Err(NotText::NotUtf8 { position: encoding_rs::Encoding::utf8_valid_up_to(bytes) + 1 })
            }
            None => Err(NotText::NotAsMarked(self)),
        }
    }

    /// encoding_rs follows the web's standard, which has no UTF-32.
    fn decode_utf32(self, bytes: &[u8]) -> Option<Zeroizing<String>> {
        let (units, []) = bytes.as_chunks::<4>() else { return None };
        units.iter().map(|unit| char::from_u32(self.unit(unit))).collect::<Option<_>>().map(Zeroizing::new)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_mark_names_its_encoding_and_only_the_first_is_dropped() {
        let text = "\u{feff}\u{feff}é\r\n😀";
        let files: [Vec<u8>; 5] = [
            text.into(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
        ];
        for file in files {
            assert_eq!(*decode(&file).unwrap(), "\u{feff}é\r\n😀", "{file:?}");
        }
        assert_eq!(*decode(b"").unwrap(), "");
    }

    #[test]
    fn what_is_not_text_is_refused_with_its_cause() {
        for (file, cause) in [
            (&b"a\0b\0"[..], "holds NUL bytes"),
            (b"caf\xE9", "UTF-8 at byte 4;"),
            (b"\xFF\xFEa\0b", "UTF-16, though"),
            (b"\xFE\xFF\xD8\x00\0a", "UTF-16, though"),
            (b"\xFF\xFE\0\0a\0\0", "UTF-32, though"),
            (b"\0\0\xFE\xFF\0\x11\0\0", "UTF-32, though"),
        ] {
            let error = decode(file).unwrap_err().to_string();
            assert!(error.contains(cause), "{file:?}: {error}");
        }
    }
}
