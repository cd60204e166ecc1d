//! From a caller's certificate to its role and name.
//!
//! A certificate claims both in one URI, `crepe://ROLE/NAME`. The claim counts only if the chain ends in an
//! authority that is configured for that role, so the other organisation's authority, which is trusted for
//! verifiers, cannot make a submitter.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use crepe_proto::v1::{Failure, Reason};
use rustls_pki_types::{CertificateDer, UnixTime};

use crate::config::{ConfigError, Pem};
use crate::tls::{Authorities, Facts, Fingerprint, Shown};

const SCHEME: &str = "crepe://";

/// What [`is_name`] asks for.
pub const NAME_RULE: &str = "a name is 1 to 64 ASCII letters, digits and . _ @ -";

/// Whether `name` can name a party.
pub fn is_name(name: &str) -> bool {
    (1..=64).contains(&name.len())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._@-".contains(&byte))
}

/// Checks the names of the peers that the configuration lists under `key`.
pub fn check_names<'a>(key: &str, names: impl IntoIterator<Item = &'a str>) -> Result<(), ConfigError> {
    let mut seen = std::collections::HashSet::new();
    for name in names {
        if !is_name(name) {
            return Err(ConfigError::at(key, format!("{name:?} is not allowed: {NAME_RULE}")));
        }
        if !seen.insert(name) {
            return Err(ConfigError::at(key, format!("{name:?} is listed twice")));
        }
    }
    Ok(())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Prover,
    Verifier,
    Submitter,
    Operator,
}

impl Role {
    fn as_str(self) -> &'static str {
        match self {
            Self::Prover => "prover",
            Self::Verifier => "verifier",
            Self::Submitter => "submitter",
            Self::Operator => "operator",
        }
    }

    /// What metrics call the authorities for this role.
    pub(crate) fn authority_label(self) -> &'static str {
        match self {
            Self::Prover => "prover_authority",
            Self::Verifier => "verifier_authority",
            Self::Submitter => "submitter_authority",
            Self::Operator => "operator_authority",
        }
    }

    pub(crate) fn uri(self, name: &str) -> String {
        format!("{SCHEME}{self}/{name}")
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl FromStr for Role {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        [Self::Prover, Self::Verifier, Self::Submitter, Self::Operator]
            .into_iter()
            .find(|role| role.as_str() == text)
            .ok_or("a role is prover, verifier, submitter or operator")
    }
}

/// The role and name that a certificate claims, if it claims exactly one of each.
pub(crate) fn claim(certificate: &CertificateDer<'_>) -> Option<(Role, String)> {
    let certificate = webpki::EndEntityCert::try_from(certificate).ok()?;
    let mut claims = certificate.valid_uri_names().filter_map(|uri| uri.strip_prefix(SCHEME));
    let (role, name) = claims.next()?.split_once('/')?;
    (claims.next().is_none() && is_name(name)).then_some((role.parse().ok()?, name.into()))
}

pub(crate) fn whole_seconds(time: SystemTime) -> UnixTime {
    UnixTime::since_unix_epoch(time.duration_since(UNIX_EPOCH).unwrap_or_default())
}

/// The authenticated name of whoever made a call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Caller(pub Arc<str>);

impl Caller {
    /// The server attaches a caller to every request that it lets through to a service with a role.
    pub fn of<T>(request: &tonic::Request<T>) -> Result<Self, Failure> {
        let missing = || Failure::new(Reason::Unauthenticated, "the call has no client certificate");
        request.extensions().get().cloned().ok_or_else(missing)
    }
}

/// Authorities that are trusted for one role.
#[derive(Debug)]
struct Grant {
    role: Role,
    /// Set where the authority stands for one peer, whatever name its certificates claim.
    name: Option<Arc<str>>,
    authorities: Authorities,
}

/// Who may call a daemon, and as what.
#[derive(Debug, Default)]
pub struct Access {
    grants: Vec<Grant>,
    /// Those of all the grants.
    pub(crate) authorities: Authorities,
    /// Every authority in the configuration, with its role and its key there.
    pub(crate) listed: Vec<(Role, String, Facts)>,
    pub(crate) revoked: Vec<Fingerprint>,
}

impl Access {
    /// Trusts `ca`, found at `key` in the configuration, to issue certificates for `role`.
    pub fn grant(
        &mut self,
        role: Role,
        name: Option<&str>,
        ca: &[Pem],
        key: &str,
    ) -> Result<(), ConfigError> {
        let authorities = self.list(role, ca, key)?;
        self.authorities.extend(&authorities);
        self.grants.push(Grant { role, name: name.map(Arc::from), authorities });
        Ok(())
    }

    /// Grants nothing, but has the daemon report on the dates of `ca`, whose `role` it dials.
    pub fn watch_dates(&mut self, role: Role, ca: &[Pem], key: &str) -> Result<(), ConfigError> {
        self.list(role, ca, key).map(drop)
    }

    fn list(&mut self, role: Role, ca: &[Pem], key: &str) -> Result<Authorities, ConfigError> {
        let authorities = Authorities::load(ca, key)?;
        self.listed.extend(authorities.facts().iter().map(|facts| (role, key.into(), *facts)));
        Ok(authorities)
    }

    /// The names of the peers that each have authorities of their own.
    pub(crate) fn peers(&self) -> impl Iterator<Item = Arc<str>> {
        self.grants.iter().filter_map(|grant| grant.name.clone())
    }

    /// Checks that `chain` holds `role` at the time `now`. Connections outlive certificates, so every call
    /// is checked.
    pub(crate) fn authorize(
        &self,
        chain: &[CertificateDer<'_>],
        role: Option<Role>,
        now: SystemTime,
    ) -> Result<Caller, Failure> {
        let untrusted =
            || Failure::new(Reason::Unauthenticated, "the client certificate is expired or not trusted");
        let (leaf, intermediates) = chain.split_first().ok_or_else(untrusted)?;
        let now = whole_seconds(now);
        let issued = |grant: &&Grant| {
            grant.authorities.verify((leaf, intermediates), Shown::ByClient, &self.revoked, now).is_ok()
        };

        if let Some((claimed, name)) =
            claim(leaf).filter(|&(claimed, _)| role.is_none_or(|role| role == claimed))
        {
            // One authority may stand behind several peers; the claimed name then says which.
            let (named, others): (Vec<_>, Vec<_>) = (self.grants.iter())
                .filter(|grant| grant.role == claimed)
                .partition(|grant| grant.name.as_deref() == Some(&name));
            let granted = named.into_iter().find(issued).or_else(|| {
                let mut issuers = others.into_iter().filter(issued);
                issuers.next().filter(|_| issuers.next().is_none())
            });
            if let Some(grant) = granted {
                return Ok(Caller(grant.name.clone().unwrap_or_else(|| name.into())));
            }
        }
        self.grants.iter().find(issued).ok_or_else(untrusted)?;
        let needed = role.map_or("a known".into(), |role| format!("the {role}"));
        let message =
            format!("this call needs a certificate with {needed} role, from an authority trusted for it");
        Err(Failure::new(Reason::WrongRole, message))
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::pki::{Authority, Validity};
    use crate::server::chain::Chain;

    fn authority(name: &str) -> Authority {
        Authority::generate(name, Validity::days(10)).unwrap()
    }

    fn access(grants: &[(Role, Option<&str>, &Authority)]) -> Access {
        let mut access = Access::default();
        for (role, name, ca) in grants {
            access.grant(*role, *name, &[Pem::text(&ca.issued().certificate)], "ca").unwrap();
        }
        access
    }

    fn chain(ca: &Authority, role: Role, name: &str) -> Vec<CertificateDer<'static>> {
        ca.issue(role, name, &[], Validity::days(1)).unwrap().tls().certificate.certificates("test").unwrap()
    }

    fn ask(access: &Access, chain: &[CertificateDer<'_>], role: Role) -> Result<String, Reason> {
        let caller = access.authorize(chain, Some(role), SystemTime::now());
        caller.map(|caller| caller.0.to_string()).map_err(|failure| failure.reason())
    }

    #[test]
    fn the_other_organisation_cannot_mint_a_submitter() {
        let (ours, theirs) = (authority("vendor"), authority("customer"));
        let access = access(&[(Role::Submitter, None, &ours), (Role::Verifier, Some("customer"), &theirs)]);
        assert_eq!(
            ask(&access, &chain(&ours, Role::Submitter, "build"), Role::Submitter),
            Ok("build".into())
        );
        assert_eq!(
            ask(&access, &chain(&theirs, Role::Submitter, "build"), Role::Submitter),
            Err(Reason::WrongRole)
        );
        assert_eq!(
            ask(&access, &chain(&theirs, Role::Verifier, "build"), Role::Submitter),
            Err(Reason::WrongRole)
        );
        assert_eq!(
            ask(&access, &chain(&theirs, Role::Operator, "ops"), Role::Verifier),
            Err(Reason::WrongRole)
        );
        let lookalike = chain(&authority("vendor"), Role::Submitter, "build");
        assert_eq!(ask(&access, &lookalike, Role::Submitter), Err(Reason::Unauthenticated));
    }

    #[test]
    fn one_verifier_cannot_pass_for_another() {
        let (first, second) = (authority("first"), authority("second"));
        let access =
            access(&[(Role::Verifier, Some("first"), &first), (Role::Verifier, Some("second"), &second)]);
        assert_eq!(
            ask(&access, &chain(&second, Role::Verifier, "first"), Role::Verifier),
            Ok("second".into())
        );
    }

    #[test]
    fn verifiers_that_share_an_authority_go_by_their_claimed_names() {
        let ca = authority("shared");
        let access = access(&[(Role::Verifier, Some("first"), &ca), (Role::Verifier, Some("second"), &ca)]);
        assert_eq!(ask(&access, &chain(&ca, Role::Verifier, "second"), Role::Verifier), Ok("second".into()));
        assert_eq!(
            ask(&access, &chain(&ca, Role::Verifier, "third"), Role::Verifier),
            Err(Reason::WrongRole)
        );
    }

    #[test]
    fn a_certificate_stops_counting_when_it_expires() {
        let ca = authority("vendor");
        let (access, chain) = (access(&[(Role::Submitter, None, &ca)]), chain(&ca, Role::Submitter, "build"));
        let later = SystemTime::now() + Duration::from_secs(2 * 24 * 3600);
        assert_eq!(access.authorize(&chain, None, later).unwrap_err().reason(), Reason::Unauthenticated);
    }

    #[test]
    fn an_admission_holds_for_no_other_role_time_or_configuration() {
        let ca = authority("vendor");
        let access = Arc::new(access(&[(Role::Submitter, None, &ca), (Role::Operator, None, &ca)]));
        let chain = Chain::new(&chain(&ca, Role::Submitter, "build"));
        let ask = |role, time| chain.authorize(&access, Some(role), time).map_err(|failure| failure.reason());
        let (now, day) = (SystemTime::now(), Duration::from_secs(24 * 3600));
        for _ in 0..2 {
            assert_eq!(ask(Role::Submitter, now), Ok(Caller("build".into())));
            assert_eq!(ask(Role::Operator, now), Err(Reason::WrongRole));
            assert_eq!(ask(Role::Submitter, now + 2 * day), Err(Reason::Unauthenticated));
            assert!(ask(Role::Submitter, now).is_ok());
            assert!(chain.authorize(&Arc::default(), Some(Role::Submitter), now).is_err());
        }
    }
}
