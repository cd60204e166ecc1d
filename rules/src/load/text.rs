//! A rule file's text, which one product lets hold bytes that are not UTF-8.

use crepe_core::text::{NotText, TextEncoding};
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
    let (encoding, mark) = TextEncoding::detect(bytes);
    let (text, not_utf8) = match encoding.decode(&bytes[mark..]) {
        Ok(text) => (text, None),
        Err(NotText::NotUtf8 { position }) => (
            String::from_utf8_lossy(&bytes[mark..]).into_owned().into(),
            Some(NotText::NotUtf8 { position: mark + position }.to_string()),
        ),
        Err(error) => return Err(error.to_string()),
    };
    Ok(Decoded { text, marked_as: (mark > 0).then(|| encoding.name()), not_utf8 })
}
