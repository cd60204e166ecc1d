//! Splits a URL into options, as libpq does but for [repeated hosts](ServerList). The driver's parser refuses many URLs
//! that libpq takes.

use percent_encoding::percent_decode_str;

use super::options::{Options, Result};

const MALFORMED: &str = "expected postgresql://USER:PASSWORD@HOST:PORT/DATABASE?OPTION=VALUE with known options, \
                         and with any other @, and / and ? in the password, written as %40, %2F and %3F";

pub(super) fn split(url: &str) -> Result<Options> {
    let rest = url.strip_prefix("postgresql://").or(url.strip_prefix("postgres://")).ok_or(MALFORMED)?;
    let login = rest.split_once('@').filter(|(login, _)| !login.contains('/') && !has_options(login));
    let (login, rest) = login.unwrap_or(("", rest));
    let (place, query) = rest.split_once('?').unwrap_or((rest, ""));
    // What precedes such an @ may be part of a password, and messages show the host and the database.
    if place.contains('@') {
        return Err(MALFORMED.into());
    }
    let (user, password) = login.split_once(':').unwrap_or((login, ""));
    let (servers, database) = place.split_once('/').unwrap_or((place, ""));
    let mut servers = ServerList::new(servers)?;

    let mut options = Options::default();
    for (name, value) in [("user", user), ("password", password), ("dbname", database)] {
        options.set(name, decode(value)?);
    }
    let query: Vec<_> = query.split('&').filter(|option| !option.is_empty()).collect();
    for (position, option) in query.iter().enumerate() {
        let (name, value) = option.split_once('=').ok_or(MALFORMED)?;
        let (name, value) = (decode(name)?, decode(value)?);
        match (&name[..], &value[..]) {
            (b"host", _) => servers.hosts.extend(entries(&value)),
            (b"hostaddr", _) => servers.addresses.extend(entries(&value)),
            (b"port", _) => servers.add_ports(&value),
            (b"ssl", b"true") | (b"requiressl", [b'1', ..]) => options.set("sslmode", b"require".into()),
            (b"requiressl", _) => options.set("sslmode", b"prefer".into()),
            (b"ssl", _) => return Err("this value of ssl is not supported; use sslmode".into()),
            _ => options.set(Options::known(&name).ok_or_else(|| unknown(&query, position))?, value),
        }
    }
    servers.write_into(&mut options);
    Ok(options)
}

/// The servers that a URL names. Each `host` option adds one more to fail over to, where libpq would forget the others.
/// Released daemons read URLs so, and an upgrade must not move them to another server.
#[derive(Default)]
struct ServerList {
    hosts: Vec<Vec<u8>>,
    addresses: Vec<Vec<u8>>,
    ports: Vec<Vec<u8>>,
    last_port_option: Option<Vec<u8>>,
}

fn entries(list: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    list.split(|&byte| byte == b',').map(Vec::from)
}

impl ServerList {
    /// From the part of a URL between its login and its database.
    fn new(listed: &str) -> Result<Self> {
        let mut list = Self::default();
        for server in listed.split(',').filter(|_| !listed.is_empty()) {
            let (host, port) = host_and_port(server).ok_or(MALFORMED)?;
            // In `:5433`, the port is for a host that an option names.
            if !host.is_empty() || listed.contains(',') {
                list.hosts.push(decode(host)?);
            }
            list.ports.push(decode(port)?);
        }
        Ok(list)
    }

    fn add_ports(&mut self, option: &[u8]) {
        self.ports.extend(entries(option));
        self.last_port_option = Some(option.into());
    }

    /// Unless the ports pair off with the hosts, the last `port` option replaces the others, as in libpq.
    fn write_into(self, options: &mut Options) {
        let are_paired = self.ports.len() == self.hosts.len().max(self.addresses.len());
        let ports = self.last_port_option.filter(|_| !are_paired).unwrap_or_else(|| self.ports.join(&b','));
        options.set("port", ports);
        options.set("host", self.hosts.join(&b','));
        options.set("hostaddr", self.addresses.join(&b','));
    }
}

/// Tells `host?user=me@corp` from `me:pass?word@host`.
fn has_options(text: &str) -> bool {
    let mut options = text.split(['?', '&']).skip(1).filter_map(|option| option.split_once('='));
    text.contains('?') && options.any(|(name, _)| Options::known(name.as_bytes()).is_some())
}

fn host_and_port(server: &str) -> Option<(&str, &str)> {
    let Some(bracketed) = server.strip_prefix('[') else {
        return server.split_once(':').or(Some((server, "")));
    };
    let (host, rest) = bracketed.split_once(']')?;
    Some((host, if rest.is_empty() { rest } else { rest.strip_prefix(':')? }))
}

fn decode(text: &str) -> Result<Vec<u8>> {
    let bytes: Vec<u8> = percent_decode_str(text).collect();
    if bytes.contains(&0) { Err("it holds %00, which PostgreSQL cannot take".into()) } else { Ok(bytes) }
}

/// Names the unknown option at `position`, unless it could be part of a password that has an unescaped ? or &.
fn unknown(query: &[&str], position: usize) -> String {
    let (earlier, rest) = query.split_at(position);
    let name = rest[0].split('=').next().unwrap_or_default();
    let is_a_name = name.starts_with(|first: char| first.is_ascii_lowercase())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-.".contains(&byte));
    let may_be_secret = earlier.iter().any(|option| option.contains("password="))
        || rest.iter().any(|option| option.contains('@'));
    if is_a_name && !may_be_secret {
        format!("the option {name} is not one of libpq's")
    } else {
        format!("option number {} is unknown; {MALFORMED}", position + 1)
    }
}
