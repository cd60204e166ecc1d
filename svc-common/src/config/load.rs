//! Reads a TOML file and lays environment variables over it.

use std::ffi::OsString;
use std::path::Path;

use serde::de::DeserializeOwned;
use toml::{Table, Value};
use zeroize::Zeroizing;

use super::{ConfigError, Resolve};

/// Reads `path`, then applies each variable `{prefix}__SECTION__KEY`. Relative paths start from the file's
/// folder.
pub fn load<T: DeserializeOwned + Resolve>(path: &Path, prefix: &str) -> Result<T, ConfigError> {
    load_with_table(path, prefix).map(|(config, _)| config)
}

/// Also gives the keys that the configuration was made from.
pub(crate) fn load_with_table<T: DeserializeOwned + Resolve>(
    path: &Path,
    prefix: &str,
) -> Result<(T, Table), ConfigError> {
    let name = path.display().to_string();
    let bytes = std::fs::read(path).map(Zeroizing::new).map_err(|error| ConfigError::at(&name, error))?;
    let text = crepe_core::text::decode(&bytes).map_err(|error| ConfigError::at(&name, error))?;
    let (mut config, table): (T, _) =
        parse(&text, prefix, std::env::vars_os()).map_err(|error| ConfigError::at(&name, error))?;
    config.resolve(path.parent().unwrap_or(Path::new("")));
    Ok((config, table))
}

fn parse<T: DeserializeOwned>(
    text: &str,
    prefix: &str,
    variables: impl Iterator<Item = (OsString, OsString)>,
) -> Result<(T, Table), String> {
    // toml's own message quotes the line, which may hold a key.
    let file = text.parse::<Table>().map_err(|error| {
        let before = text.bytes().take(error.span().map_or(0, |span| span.start));
        format!("line {}: {}", 1 + before.filter(|&byte| byte == b'\n').count(), error.message())
    })?;
    let mut variables = Variable::all(prefix, variables)?;

    // Only the configuration's type knows which keys hold strings, and it says so by refusing anything else.
    loop {
        let mut root = Value::Table(file.clone());
        variables.iter().try_for_each(|variable| variable.apply(&mut root))?;
        let problem = match root.clone().try_into() {
            Ok(config) => return Ok((config, if let Value::Table(table) = root { table } else { file })),
            Err(error) => {
                toml::de::Error::to_string(&error).lines().map(str::trim).collect::<Vec<_>>().join(" ")
            }
        };
        match variables.iter_mut().rfind(|variable| variable.is_mistyped(&problem)) {
            Some(variable) => variable.parsed = None,
            None => return Err(explain(problem, &variables)),
        }
    }
}

fn explain(problem: String, variables: &[Variable]) -> String {
    // serde quotes a string of the wrong type, which may be a key or a URL with a password.
    let secret = ["-----BEGIN", "://"].iter().filter_map(|sign| problem.find(sign)).min();
    let problem = match (secret, problem.rfind("\", expected")) {
        (Some(start), Some(end)) if start < end => format!("{}…{}", &problem[..start], &problem[end..]),
        _ => problem,
    };
    let names: Vec<_> = variables.iter().map(|variable| variable.name.as_str()).collect();
    if names.is_empty() { problem } else { format!("{problem} (with {} applied)", names.join(", ")) }
}

/// An environment variable that overrides a key.
struct Variable {
    name: String,
    path: String,
    text: String,
    /// The text as TOML, unless it is to be a string.
    parsed: Option<Value>,
}

impl Variable {
    /// In the order of their names, so that a list comes before its items.
    fn all(prefix: &str, variables: impl Iterator<Item = (OsString, OsString)>) -> Result<Vec<Self>, String> {
        let (prefix, mut all) = (format!("{prefix}__"), Vec::new());
        for (name, value) in variables {
            let Some((name, path)) = name.to_str().and_then(|name| Some((name, name.strip_prefix(&prefix)?)))
            else {
                continue;
            };
            let text = value.into_string().map_err(|_| format!("{name} is not UTF-8"))?;
            // No key holds a date, and a string would take one in another spelling.
            let parsed = text.parse().ok().filter(|value: &Value| !value.is_datetime());
            all.push(Self { name: name.into(), path: path.to_lowercase(), text, parsed });
        }
        all.sort_by(|first, second| first.name.cmp(&second.name));
        Ok(all)
    }

    fn apply(&self, root: &mut Value) -> Result<(), String> {
        let nothing = || format!("{} names nothing in this configuration", self.name);
        let slot = slot(root, &self.path).ok_or_else(nothing)?;
        *slot = match &self.parsed {
            // Quotes are part of a string that the file has too.
            Some(parsed) if !(slot.is_str() && parsed.is_str()) => parsed.clone(),
            _ => Value::String(self.text.clone()),
        };
        Ok(())
    }

    /// toml's messages end with the path of the value at fault, less any positions in lists.
    fn is_mistyped(&self, problem: &str) -> bool {
        let keys: Vec<_> = self.path.split("__").filter(|part| part.parse::<usize>().is_err()).collect();
        self.parsed.as_ref().is_some_and(|parsed| !parsed.is_str())
            && problem.starts_with("invalid type")
            && problem.ends_with(&format!("in `{}`", keys.join(".")))
    }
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
            .map(|(sample, _)| sample)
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
    fn a_variable_takes_the_type_of_its_key_whatever_it_looks_like() {
        let without_name = TEXT.replace("name = 'a'", "");
        for text in
            ["2024", "007", "1_000", "0x1F", "1.50", "inf", "true", "2024-01-01 10:00:00", "[1]", "{}", ""]
        {
            let variables = [
                ("APP__NAME", text),
                ("APP__REMOTES__0__SERVER_NAME", text),
                ("APP__REMOTES__0__ADDRESS", text),
                ("APP__REMOTES__0__CA", "['one', 'two']"),
                ("APP__REMOTES__0__CA__1", text),
                ("APP__CAPACITY__MAX_JOBS", "0x10"),
            ];
            let Sample { name, remotes, capacity } = read(&without_name, &variables).unwrap();
            let Remote { address, ca, server_name } = &remotes[0];
            assert_eq!([&name, address, server_name.as_ref().unwrap(), &ca[1].to_string()], [text; 4]);
            assert_eq!((ca.len(), capacity.max_jobs), (2, 16));
        }
        assert_eq!(read(&without_name, &[("APP__NAME", "'42'")]).unwrap().name, "42");
        for wrong in ["many", "1.5", "-1", "true"] {
            let error = read(TEXT, &[("APP__CAPACITY__MAX_JOBS", wrong)]).unwrap_err();
            assert!(error.contains(wrong) && error.contains("capacity.max_jobs"), "{error}");
        }
    }

    #[test]
    fn unknown_keys_are_named() {
        assert!(read(&format!("{TEXT}[capacity]\nmax_job = 1"), &[]).unwrap_err().contains("`max_job`"));
        assert!(read(TEXT, &[("APP__NAEM", "b")]).unwrap_err().contains("APP__NAEM"));
        assert!(read(TEXT, &[("APP__REMOTES__1__ADDRESS", "b")]).unwrap_err().contains("names nothing"));
    }

    #[test]
    fn errors_quote_no_inline_key_or_password() {
        let error = read("name = 'a'\nkey = '-----BEGIN SECRET", &[]).unwrap_err();
        assert!(error.starts_with("line 2: ") && !error.contains("SECRET"), "{error}");
        let error = read("name = 'a'\nremotes = '-----BEGIN SECRET'", &[]).unwrap_err();
        assert!(error.contains("remotes") && !error.contains("SECRET"), "{error}");
        let error = read(TEXT, &[("APP__CAPACITY", "postgresql://user:SECRET@host/db")]).unwrap_err();
        assert!(error.contains("capacity") && !error.contains("SECRET"), "{error}");
    }

    #[test]
    fn a_byte_order_mark_and_crlf_are_read() {
        assert_eq!(read(&format!("\u{feff}{}", TEXT.replace('\n', "\r\n")), &[]).unwrap().name, "a");
    }
}
