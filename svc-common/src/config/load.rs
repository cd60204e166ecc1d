//! Reads a TOML file and lays environment variables over it, with the `config` crate.

use std::ffi::OsString;
use std::path::Path;

use config::{Config, File, FileFormat, Source};
use serde::de::DeserializeOwned;
use toml::Table;
use zeroize::Zeroizing;

use super::variable::Variable;
use super::{ConfigError, Resolve};

/// The key under which the layers hold the settings. `config` would read a file's outermost keys as paths, and make
/// a list of any length for a key such as "a[99999999999]".
const ROOT: &str = "settings";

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
    let file = File::from_str(text, FileFormat::Toml).collect();
    let file = file.and_then(|keys| Config::builder().set_default(ROOT, keys)?.build());
    let file = file.map_err(|_| syntax_error(text))?;
    let mut variables = Variable::all(prefix, variables)?;

    // Only the configuration's type knows which keys hold strings, and it says so by refusing anything else.
    loop {
        let layers =
            variables.iter().try_fold(file.clone(), |below, variable| variable.lay_over(below, ROOT));
        // Asked for `T` itself, `config` would take `true` and "on" for 1, and 1.5 for 2. A table keeps each type.
        let table: Table = layers?.get(ROOT).map_err(|error| explain(error.to_string(), &variables))?;
        let problem = match table.clone().try_into() {
            Ok(config) => return Ok((config, table)),
            Err(error) => error.to_string().lines().map(str::trim).collect::<Vec<_>>().join(" "),
        };
        match variables.iter_mut().rfind(|variable| variable.is_mistyped(&problem)) {
            Some(variable) => variable.take_as_string(),
            None => return Err(explain(problem, &variables)),
        }
    }
}

/// The message of `config` quotes the line, which may hold a key, or else does not say which line it is.
fn syntax_error(text: &str) -> String {
    let Err(error) = text.parse::<Table>() else { return "it is not TOML".into() };
    let before = text.bytes().take(error.span().map_or(0, |span| span.start));
    format!("line {}: {}", 1 + before.filter(|&byte| byte == b'\n').count(), error.message())
}

fn explain(problem: String, variables: &[Variable]) -> String {
    // serde quotes a string that it has no use for, which may be a key or a URL with a password.
    let secret = ["-----BEGIN", "://"].iter().filter_map(|sign| problem.find(sign)).min();
    let end = ["\", expected", "`, expected"].iter().filter_map(|end| problem.rfind(end)).max();
    let problem = match (secret, end) {
        (Some(start), Some(end)) if start < end => format!("{}…{}", &problem[..start], &problem[end..]),
        _ => problem,
    };
    let names: Vec<_> = variables.iter().map(Variable::name).collect();
    if names.is_empty() { problem } else { format!("{problem} (with {} applied)", names.join(", ")) }
}

#[cfg(test)]
mod tests {
    use serde::Deserialize;

    use super::*;
    use crate::config::{Capacity, Log, Remote};

    #[derive(Debug, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Sample {
        name: String,
        remotes: Vec<Remote>,
        #[serde(default)]
        capacity: Capacity,
        #[serde(default)]
        log: Log,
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
            let Sample { name, remotes, capacity, .. } = read(&without_name, &variables).unwrap();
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
    fn a_value_of_another_type_is_refused_and_not_converted() {
        for wrong in ["true", "1.5", "'7'", "'on'"] {
            let error = read(&format!("{TEXT}[capacity]\nmax_jobs = {wrong}"), &[]).unwrap_err();
            assert!(error.ends_with("expected u32 in `capacity.max_jobs`"), "{error}");
        }
        assert!(read(&TEXT.replace("'a'", "42"), &[]).unwrap_err().ends_with("a string in `name`"));
        let error = read(&format!("{TEXT}[capacity]\nmax_jobs = 99999999999999999999"), &[]).unwrap_err();
        assert!(error.starts_with("line 6: "), "{error}");
        assert_eq!(read(TEXT, &[("APP__LOG__LEVEL", "warn")]).unwrap().log.level, crate::config::Level::Warn);
        let error = read(TEXT, &[("APP__LOG__LEVEL", "postgresql://user:SECRET@host")]).unwrap_err();
        assert!(error.contains("expected one of `error`") && !error.contains("SECRET"), "{error}");
    }

    #[test]
    fn a_key_is_taken_as_written_and_never_as_a_path() {
        for key in ["NAME", "capacity.max_jobs", "remotes[99999999999]"] {
            let error = read(&format!("'{key}' = 1\n{TEXT}"), &[]).unwrap_err();
            assert!(error.starts_with(&format!("unknown field `{key}`")), "{error}");
        }
        for name in ["APP__REMOTES[99999999999]", "APP__REMOTES__99999999999", "APP__NAME__FIRST", "APP__"] {
            let error = read(TEXT, &[(name, "1")]).unwrap_err();
            assert_eq!(error, format!("{name} names nothing in this configuration"));
        }
        assert_eq!(read(TEXT, &[("app__name", "b")]).unwrap().name, "a");
    }

    #[test]
    fn a_variable_replaces_a_whole_section() {
        let text = format!("{TEXT}[capacity]\nmax_jobs = 7");
        let sample = read(&text, &[("APP__CAPACITY", "{ max_runs = 9 }")]).unwrap();
        assert_eq!(sample.capacity, Capacity { max_runs: 9, ..Capacity::default() });
    }

    #[test]
    fn a_variable_that_is_not_utf8_is_named_and_not_quoted() {
        let value = std::os::unix::ffi::OsStringExt::from_vec(b"SECRET\xff".into());
        let error = parse::<Sample>(TEXT, "APP", [("APP__NAME".into(), value)].into_iter()).unwrap_err();
        assert_eq!(error, "APP__NAME is not UTF-8");
    }

    #[test]
    fn a_byte_order_mark_and_crlf_are_read() {
        assert_eq!(read(&format!("\u{feff}{}", TEXT.replace('\n', "\r\n")), &[]).unwrap().name, "a");
    }
}
