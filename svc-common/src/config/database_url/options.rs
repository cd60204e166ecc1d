//! libpq's connection parameters, as of PostgreSQL 18, and the ways in which their values are written.

use std::collections::BTreeMap;
use std::time::Duration;

/// Each problem names an option and quotes no value: a slip in a password puts parts of that anywhere.
pub(super) type Result<T> = std::result::Result<T, String>;

/// Those that [`DatabaseUrl`](super::DatabaseUrl) reads. Only `keepalives_retries`, the driver's name for
/// `keepalives_count`, is not libpq's.
const READ: [&str; 33] = [
    "application_name",
    "channel_binding",
    "client_encoding",
    "connect_timeout",
    "dbname",
    "fallback_application_name",
    "gssencmode",
    "host",
    "hostaddr",
    "keepalives",
    "keepalives_count",
    "keepalives_idle",
    "keepalives_interval",
    "keepalives_retries",
    "load_balance_hosts",
    "max_protocol_version",
    "min_protocol_version",
    "options",
    "password",
    "port",
    "replication",
    "ssl_max_protocol_version",
    "ssl_min_protocol_version",
    "sslcert",
    "sslcertmode",
    "sslkey",
    "sslmode",
    "sslnegotiation",
    "sslrootcert",
    "sslsni",
    "target_session_attrs",
    "tcp_user_timeout",
    "user",
];

/// These tune GSSAPI, which a daemon never uses, and a compression that servers have dropped.
const WITHOUT_EFFECT: [&str; 4] = ["gssdelegation", "gsslib", "krbsrvname", "sslcompression"];

const NO_OAUTH: &str = "log in with a password or a certificate";
const NO_LISTS: &str = "revocation lists are not read";
const NO_SERVICES: &str = "write the service's options in the URL";
const PASSWORD_IN_URL: &str = "write the password in the URL, which an environment variable can hold";

/// To pass over one of these would drop a check or a credential that the operator counts on.
const UNSUPPORTED: [(&str, &str); 15] = [
    ("oauth_client_id", NO_OAUTH),
    ("oauth_client_secret", NO_OAUTH),
    ("oauth_issuer", NO_OAUTH),
    ("oauth_scope", NO_OAUTH),
    ("passfile", PASSWORD_IN_URL),
    ("require_auth", "channel_binding=require insists on SCRAM"),
    ("requirepeer", "let only the server write to the socket's folder"),
    ("scram_client_key", PASSWORD_IN_URL),
    ("scram_server_key", PASSWORD_IN_URL),
    ("service", NO_SERVICES),
    ("servicefile", NO_SERVICES),
    ("sslcrl", NO_LISTS),
    ("sslcrldir", NO_LISTS),
    ("sslkeylogfile", "a daemon never writes out its TLS keys"),
    ("sslpassword", "give sslkey a key that is not encrypted"),
];

/// The options of one URL. Of two with the same name, the later counts.
#[derive(Default)]
pub(super) struct Options(BTreeMap<&'static str, Vec<u8>>);

impl Options {
    /// `name`, if it is that of an option, whether supported or not.
    pub fn known(name: &[u8]) -> Option<&'static str> {
        let unsupported = UNSUPPORTED.map(|(name, _)| name);
        READ.into_iter().chain(WITHOUT_EFFECT).chain(unsupported).find(|known| known.as_bytes() == name)
    }

    pub fn set(&mut self, name: &'static str, value: Vec<u8>) {
        self.0.insert(name, value);
    }

    pub fn refuse_unsupported(&self) -> Result<()> {
        let found = UNSUPPORTED.iter().find(|(name, _)| self.bytes(name).is_some());
        found.map_or(Ok(()), |(name, remedy)| Err(format!("the option {name} is not supported; {remedy}")))
    }

    /// An empty value asks for the default.
    pub fn bytes(&self, name: &str) -> Option<&[u8]> {
        self.0.get(name).map(Vec::as_slice).filter(|value| !value.is_empty())
    }

    pub fn text(&self, name: &str) -> Result<Option<&str>> {
        self.bytes(name).map(str::from_utf8).transpose().map_err(|_| format!("{name} is not UTF-8"))
    }

    /// The entries between commas. An empty one asks for the default.
    pub fn list(&self, name: &str) -> Result<Vec<&str>> {
        Ok(self.text(name)?.into_iter().flat_map(|text| text.split(',')).collect())
    }

    pub fn integer(&self, name: &str) -> Result<Option<i32>> {
        let number = self.text(name)?.map(|text| text.trim_ascii().parse());
        number.transpose().map_err(|_| format!("{name} is a whole number"))
    }

    /// Zero or less asks for the default.
    pub fn positive(&self, name: &str) -> Result<Option<u32>> {
        Ok(self.integer(name)?.filter(|&number| number > 0).map(i32::unsigned_abs))
    }

    pub fn seconds(&self, name: &str) -> Result<Option<Duration>> {
        Ok(self.positive(name)?.map(|count| Duration::from_secs(count.into())))
    }

    /// What the value stands for among the `supported` ones. Case does not matter.
    pub fn choice<T: Copy>(&self, name: &str, supported: &[(&str, T)]) -> Result<Option<T>> {
        let Some(value) = self.bytes(name) else { return Ok(None) };
        let found = supported.iter().find(|(word, _)| word.as_bytes().eq_ignore_ascii_case(value));
        found.map(|&(_, meaning)| Some(meaning)).ok_or_else(|| {
            let words: Vec<_> = supported.iter().map(|&(word, _)| word).collect();
            format!("this value of {name} is not supported; use {}", words.join(" or "))
        })
    }

    /// For an option whose `harmless` values all ask for what a daemon does anyway.
    pub fn allow_only(&self, name: &str, harmless: &[&str]) -> Result<()> {
        self.choice(name, &Vec::from_iter(harmless.iter().map(|&word| (word, ())))).map(drop)
    }
}
