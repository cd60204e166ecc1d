//! Reads a TOML file and lays environment variables over it.

use std::ffi::OsString;
use std::path::Path;

use serde::de::DeserializeOwned;
use toml::{Table, Value};
use zeroize::Zeroizing;

use super::{ConfigError, Resolve};
use crate::encoding::Encoding;

/// Reads `path`, then applies each variable `{prefix}__SECTION__KEY`. Relative paths start from the file's
/// folder.
pub fn load<T: DeserializeOwned + Resolve>(path: &Path, prefix: &str) -> Result<T, ConfigError> {
    let name = path.display().to_string();
    let bytes = std::fs::read(path).map(Zeroizing::new).map_err(|error| ConfigError::at(&name, error))?;
    let text = Encoding::decode_file(&bytes).map_err(|error| ConfigError::at(&name, error))?;
    let mut config: T =
        parse(&text, prefix, std::env::vars_os()).map_err(|error| ConfigError::at(&name, error))?;
    config.resolve(path.parent().unwrap_or(Path::new("")));
    Ok(config)
}

fn parse<T: DeserializeOwned>(
    text: &str,
    prefix: &str,
    variables: impl Iterator<Item = (OsString, OsString)>,
) -> Result<T, String> {
    // toml's own message quotes the line, which may hold a key.
    let mut root = Value::Table(text.parse::<Table>().map_err(|error| {
        let before = text.bytes().take(error.span().map_or(0, |span| span.start));
        format!("line {}: {}", 1 + before.filter(|&byte| byte == b'\n').count(), error.message())
    })?);

    let prefix = format!("{prefix}__");
    let mut variables: Vec<_> = variables
        .filter_map(|(name, value)| {
            Some((name.into_string().ok().filter(|name| name.starts_with(&prefix))?, value))
        })
        .collect();
    variables.sort();
    for (name, value) in &variables {
        let value = value.to_str().ok_or_else(|| format!("{name} is not UTF-8"))?;
        let slot = slot(&mut root, &name[prefix.len()..].to_lowercase())
            .ok_or_else(|| format!("{name} names nothing in this configuration"))?;
        *slot = match value.parse() {
            Ok(parsed) if !slot.is_str() => parsed,
            _ => Value::String(value.into()),
        };
    }

    root.try_into().map_err(|error: toml::de::Error| {
        let problem = error.to_string().lines().map(str::trim).collect::<Vec<_>>().join(" ");
        // serde quotes a string of the wrong type.
        let problem = match (problem.find("-----BEGIN"), problem.rfind("\", expected")) {
            (Some(start), Some(end)) if start < end => format!("{}…{}", &problem[..start], &problem[end..]),
            _ => problem,
        };
        let names: Vec<_> = variables.iter().map(|(name, _)| name.as_str()).collect();
        if names.is_empty() { problem } else { format!("{problem} (with {} applied)", names.join(", ")) }
    })
}

/// The value at `path`, whose parts are keys or array positions. Missing keys are created.
fn slot<'a>(root: &'a mut Value, path: &str) -> Option<&'a mut Value> {
    path.split("__").try_fold(root, |value, part| match value {
        Value::Table(table) => Some(table.entry(part).or_insert_with(|| Value::Table(Table::new()))),
        Value::Array(items) => items.get_mut(part.parse::<usize>().ok()?),
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use serde::Deserialize;

    use super::*;
    use crate::config::{Capacity, Remote};

    #[derive(Debug, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Sample {
        name: String,
        remotes: Vec<Remote>,
        #[serde(default)]
        capacity: Capacity,
    }

    const TEXT: &str = "name = 'a'\n[[remotes]]\naddress = 'one:1'\nca = ['ca.pem']\n";

    fn read(text: &str, variables: &[(&str, &str)]) -> Result<Sample, String> {
        parse(text, "APP", variables.iter().map(|&(name, value)| (name.into(), value.into())))
    }

    #[test]
    fn variables_override_keys_sections_and_array_items() {
        let variables = [
            ("APP__NAME", "42"),
            ("APP__REMOTES__0__ADDRESS", "two:2"),
            ("APP__CAPACITY__MAX_JOBS", "7"),
            ("APP_PORT", "not ours"),
        ];
        let sample = read(TEXT, &variables).unwrap();
        assert_eq!((&*sample.name, &*sample.remotes[0].address), ("42", "two:2"));
        assert_eq!(sample.capacity, Capacity { max_jobs: 7, ..Capacity::default() });
    }

    #[test]
    fn unknown_keys_are_named() {
        assert!(read(&format!("{TEXT}[capacity]\nmax_job = 1"), &[]).unwrap_err().contains("`max_job`"));
        assert!(read(TEXT, &[("APP__NAEM", "b")]).unwrap_err().contains("APP__NAEM"));
        assert!(read(TEXT, &[("APP__REMOTES__1__ADDRESS", "b")]).unwrap_err().contains("names nothing"));
    }

    #[test]
    fn errors_do_not_quote_inline_keys() {
        let error = read("name = 'a'\nkey = '-----BEGIN SECRET", &[]).unwrap_err();
        assert!(error.starts_with("line 2: ") && !error.contains("SECRET"), "{error}");
        let error = read("name = 'a'\nremotes = '-----BEGIN SECRET'", &[]).unwrap_err();
        assert!(error.contains("remotes") && !error.contains("SECRET"), "{error}");
    }

    #[test]
    fn a_byte_order_mark_and_crlf_are_read() {
        assert_eq!(read(&format!("\u{feff}{}", TEXT.replace('\n', "\r\n")), &[]).unwrap().name, "a");
    }
}
