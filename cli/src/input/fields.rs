//! The fields of one line of a batch.

use std::fmt;

use crepe_core::{Claim, Engine};
use serde::de::{Deserialize, DeserializeOwned, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use zeroize::Zeroizing;

use super::Private;
use crate::failure::{Failure, Result};

/// A batch line's own options.
#[derive(Clone, Copy, Default)]
pub struct Overrides {
    pub claim: Option<Claim>,
    pub search: Option<bool>,
    pub unicode: Option<bool>,
    pub bytes: Option<bool>,
    pub engines: [Option<Engine>; 2],
}

/// The fields that override a flag for their line.
pub const OPTIONS: [&str; 7] =
    ["claim", "search", "unicode", "bytes", "engine", "left_engine", "right_engine"];

/// An object's fields, unread. serde's own messages would quote the values, which are private.
pub struct Fields<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Fields<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        if !text.starts_with('{') {
            return Err(Failure::bad_input(
                r#"is not a JSON object; each line is {"id": …, "left": …, "right": …}"#,
            ));
        }
        serde_json::from_str(text).map_err(|error| {
            let cause = error.to_string();
            let cause = cause.split(" at line ").next().unwrap_or_default();
            let advice = match cause {
                "invalid escape" => r"; in JSON a backslash is written \\",
                _ if error.is_eof() => "; each object must be on one line",
                _ => "",
            };
            Failure::bad_input(format!("is not valid JSON at column {}: {cause}{advice}", error.column()))
        })
    }

    pub fn get(&self, field: &str) -> Result<Option<&'a RawValue>> {
        let mut values = self.0.iter().filter(|(name, _)| name == field).map(|(_, value)| *value);
        match (values.next(), values.next()) {
            (value, None) => Ok(value),
            _ => Err(Failure::bad_input(format!("has the field \"{field}\" twice"))),
        }
    }

    pub fn text(&self, field: &str) -> Result<Private> {
        let value =
            self.get(field)?.ok_or_else(|| Failure::bad_input(format!("has no field \"{field}\"")))?;
        serde_json::from_str(value.get()).map(Zeroizing::new).map_err(|_| {
            let fault =
                if value.get().starts_with('"') { "holds half a surrogate pair" } else { "is not a string" };
            Failure::bad_input(format!("the field \"{field}\" {fault}"))
        })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str())
    }

    pub fn overrides(&self) -> Result<Overrides> {
        let switch = |field| self.option(field, "true or false");
        let names: Vec<String> = Engine::ALL.iter().map(|engine| format!("\"{}\"", engine.name())).collect();
        let engine = |field| self.option::<Engine>(field, &format!("one of {}", names.join(", ")));
        let both = engine("engine")?;
        Ok(Overrides {
            claim: self.option("claim", r#""equal", "subset" or "member""#)?,
            search: switch("search")?,
            unicode: switch("unicode")?,
            bytes: switch("bytes")?,
            engines: [engine("left_engine")?.or(both), engine("right_engine")?.or(both)],
        })
    }

    /// `null` is what a table's empty cell becomes, so it counts as no field.
    fn option<T: DeserializeOwned>(&self, field: &str, expected: &str) -> Result<Option<T>> {
        let Some(value) = self.get(field)? else { return Ok(None) };
        serde_json::from_str(value.get())
            .map_err(|_| Failure::bad_input(format!("the field \"{field}\" must be {expected}")))
    }
}

/// What to write in place of a field that means nothing here, but was surely meant as an option.
pub fn meant_option(field: &str) -> Option<String> {
    let plain = field.trim_start_matches('-').to_ascii_lowercase().replace('-', "_");
    match plain.as_str() {
        "subset" | "member" => Some(format!(r#""claim": "{plain}""#)),
        option => OPTIONS.contains(&option).then(|| format!("\"{option}\"")),
    }
}

impl<'de> Deserialize<'de> for Fields<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_map(Fields(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Fields<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> std::result::Result<Self, A::Error> {
        while let Some(field) = map.next_entry()? {
            self.0.push(field);
        }
        Ok(self)
    }
}
