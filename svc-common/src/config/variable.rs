//! An environment variable that overrides a key.

use std::ffi::OsString;

use config::{Config, Environment, Source, Value, ValueKind};

/// Each is a layer of its own, so that a list is set before its items, and so that a message can name it.
pub(super) struct Variable {
    name: String,
    /// Keys and positions in lists, as in `provers.0.address`.
    path: String,
    text: Value,
    /// The text as TOML, unless it is to be a string.
    parsed: Option<Value>,
}

fn is_string(value: &Value) -> bool {
    matches!(value.kind, ValueKind::String(_))
}

impl Variable {
    /// Those that start with `prefix`, in the order of their names.
    pub fn all(
        prefix: &str,
        variables: impl Iterator<Item = (OsString, OsString)>,
    ) -> Result<Vec<Self>, String> {
        let (start, mut all) = (format!("{prefix}__"), Vec::new());
        for (name, text) in variables {
            // `Environment` would also take the prefix in lower case, and would quote a value that is not UTF-8.
            let Some(name) = name.to_str().filter(|name| name.starts_with(&start)) else { continue };
            let text = text.into_string().map_err(|_| format!("{name} is not UTF-8"))?;
            // No key holds a date, and a string would take one in another spelling.
            let parsed = text.parse().ok().filter(|value: &toml::Value| !value.is_datetime());
            let parsed = parsed.and_then(|value| value.try_into().ok());
            let source = Environment::with_prefix(prefix).separator("__");
            let found = source.source(Some([(name.into(), text)].into())).collect();
            let found = found.map_err(|error| error.to_string())?.into_iter().next();
            all.extend(found.map(|(path, text)| Self { name: name.into(), path, text, parsed }));
        }
        all.sort_by(|first, second| first.name.cmp(&second.name));
        Ok(all)
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The settings that `below` has under the key `root`, with this override.
    pub fn lay_over(&self, below: Config, root: &str) -> Result<Config, String> {
        let nothing = || format!("{} names nothing in this configuration", self.name);
        let key = self.key_in(&below, root).ok_or_else(nothing)?;
        let value = match &self.parsed {
            // Quotes are part of a string that the file has too.
            Some(parsed) if !(is_string(parsed) && below.get(&key).is_ok_and(|old| is_string(&old))) => {
                parsed
            }
            _ => &self.text,
        };
        // The key is emptied first, because `config` would merge a table with the one below it.
        let set = |below, value| Config::builder().add_source(below).set_override(&key, value)?.build();
        [Value::default(), value.clone()].into_iter().try_fold(below, set).map_err(|_| nothing())
    }

    /// The path as `config` writes it, such as `provers[0].address`. It may add a key, but not an item to a list.
    fn key_in(&self, below: &Config, root: &str) -> Option<String> {
        self.path.split('.').try_fold(root.to_owned(), |key, part| {
            match below.get(&key).map(|value: Value| value.kind) {
                Ok(ValueKind::Array(items)) => {
                    let position = part.parse().ok().filter(|&position: &usize| position < items.len())?;
                    Some(format!("{key}[{position}]"))
                }
                Ok(ValueKind::Table(_)) | Err(_) if !part.contains('[') => Some(format!("{key}.{part}")),
                _ => None,
            }
        })
    }

    /// toml's messages end with the path of the value at fault, less any positions in lists.
    pub fn is_mistyped(&self, problem: &str) -> bool {
        let keys: Vec<_> = self.path.split('.').filter(|part| part.parse::<usize>().is_err()).collect();
        self.parsed.as_ref().is_some_and(|parsed| !is_string(parsed))
            && problem.starts_with("invalid type")
            && problem.ends_with(&format!("in `{}`", keys.join(".")))
    }

    pub fn take_as_string(&mut self) {
        self.parsed = None;
    }
}
