//! An opening, or a bare encoding, is refused or is the only spelling of its regex.
#![no_main]

use crepe_core::statement::{Encoding, Opening, Shape};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(opening) = Opening::from_json(bytes) {
        assert!(opening.matches(&opening.encoding.regex()));
        assert_eq!(Opening::from_json(opening.to_json().as_bytes()).unwrap().digest(), opening.digest());
    }
    if let Ok(encoding) = Encoding::from_bytes(Shape::SMALLEST, bytes) {
        assert_eq!(encoding.to_bytes().as_slice(), bytes);
    }
});
