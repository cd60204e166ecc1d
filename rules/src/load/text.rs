//! From a rule file's bytes to its text. A file is UTF-8 unless a byte-order mark says otherwise.

use zeroize::Zeroizing;

/// A file's text, and the encoding that its byte-order mark names, if it has one.
pub struct Decoded {
    pub text: Zeroizing<String>,
    pub marked_as: Option<&'static str>,
    /// Says where a UTF-8 file has its first bad byte. The text has U+FFFD for such bytes, so it serves only a reader
    /// that goes back to the bytes.
    pub not_utf8: Option<String>,
}

pub fn decode(bytes: &[u8]) -> Result<Decoded, String> {
    let mut not_utf8 = None;
    let (marked_as, text) = match bytes {
        [0xFF, 0xFE, 0, 0, rest @ ..] => (Some("UTF-32"), utf32(rest, u32::from_le_bytes)),
        [0, 0, 0xFE, 0xFF, rest @ ..] => (Some("UTF-32"), utf32(rest, u32::from_be_bytes)),
        _ => {
            let (text, encoding, is_malformed) = encoding_rs::UTF_8.decode(bytes);
            let is_utf8 = encoding == encoding_rs::UTF_8;
            let marked_as =
                encoding_rs::Encoding::for_bom(bytes).map(|_| if is_utf8 { "UTF-8" } else { "UTF-16" });
            not_utf8 = (is_malformed && is_utf8).then(|| {
                let position = encoding_rs::Encoding::utf8_valid_up_to(bytes) + 1;
                format!(
                    "is not valid UTF-8 at byte {position}; if it is in a legacy code page, save it as UTF-8"
                )
            });
            (marked_as, (!is_malformed || is_utf8).then(|| text.into_owned()))
        }
    };
    match (text, marked_as.unwrap_or("UTF-8")) {
        // ASCII text in UTF-16 is also valid UTF-8, and would be read with a NUL after every character.
        (_, "UTF-8") if bytes.contains(&0) => {
            Err("holds NUL bytes, so it is binary, or UTF-16 with no byte-order mark; save it as UTF-8"
                .into())
        }
        (Some(text), _) => Ok(Decoded { text: text.into(), marked_as, not_utf8 }),
        (None, encoding) => Err(format!("is not valid {encoding}, though its byte-order mark says so")),
    }
}

/// encoding_rs follows the web's standard, which has no UTF-32.
fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Option<String> {
    let (units, []) = bytes.as_chunks() else { return None };
    units.iter().map(|&bytes| char::from_u32(unit(bytes))).collect()
}
