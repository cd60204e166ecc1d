//! A statement is refused, or survives being written and read again.
#![no_main]

use crepe_core::statement::Statement;

libfuzzer_sys::fuzz_target!(|json: &[u8]| {
    if let Ok(statement) = Statement::from_json(json) {
        let again = Statement::from_json(statement.to_json().as_bytes()).unwrap();
        assert_eq!((again.digest(), &again), (statement.digest(), &statement));
    }
});
