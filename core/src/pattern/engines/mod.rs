//! One reader for each engine, and `common` for a pattern that names none. Every choice between engines is
//! made in these modules.

mod common;
mod go;
mod javascript;
mod pcre;
mod perl;
mod perl_style;
mod python;
mod rust;
mod tables;

use super::syntax::{Folding, Lookbehind, Result, Scanner};
use super::{Engine, WarningKind};

pub struct Dialect {
    /// Reads the whole pattern.
    pub read: fn(&mut Scanner) -> Result,
    /// How case is ignored under the flags in force.
    pub folding: fn(&Scanner) -> Folding,
    pub lookbehind: Lookbehind,
    /// Whether an empty round is the last of `{n,m}`, as it is of `*`. Only an atomic form can tell.
    pub empty_round_ends_count: bool,
    /// Whether the engine can match bytes.
    pub has_bytes: bool,
    /// Whether it then takes each byte of the pattern for a character.
    pub splits_characters: bool,
}

pub fn dialect(engine: Option<Engine>) -> &'static Dialect {
    match engine {
        None => &common::DIALECT,
        Some(Engine::Pcre) => &pcre::DIALECT,
        Some(Engine::Python) => &python::DIALECT,
        Some(Engine::JavaScript) => &javascript::DIALECT,
        Some(Engine::Go) => &go::DIALECT,
        Some(Engine::Rust) => &rust::DIALECT,
        Some(Engine::Perl) => &perl::DIALECT,
    }
}

/// The letters that can follow `/…/` in JavaScript, Perl and PHP.
const DELIMITED_FLAGS: &str = "dgimsuvxyADU";

fn looks_delimited(text: &str) -> bool {
    text.strip_prefix('/').and_then(|rest| rest.rsplit_once('/')).is_some_and(|(body, flags)| {
        let distinct_flags = DELIMITED_FLAGS.chars().filter(|&flag| flags.contains(flag)).count();
        !body.is_empty() && distinct_flags == flags.len()
    })
}

/// Warns of `/…/flags`, in a reading that takes the slashes for characters.
fn warn_of_delimiters(scan: &mut Scanner) {
    let pattern = scan.source.pattern;
    if looks_delimited(pattern)
        && javascript::split_literal(pattern).is_some_and(|(_, after)| !after.contains('/'))
    {
        scan.warn(0, WarningKind::Delimiters);
    }
}
