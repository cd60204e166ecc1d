//! `crepe rotate`: new keys in place of old ones.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use crepe_attestation::SigningKey;
use crepe_svc_common::pki::{Authority, Validity};

use super::folder::{
    ATTESTATION_KEY, ATTESTATION_PUBLIC_KEYS, AUTHORITY, AUTHORITY_KEY, Certificates, Entry, Folder,
};
use super::{AUTHORITY_DAYS, CERTIFICATE_DAYS, Done, days_parser, reload_advice};
use crate::failure::{Failure, Result};

#[derive(Clone, Copy, ValueEnum)]
enum What {
    /// The folder's TLS keys and certificates; peers need do nothing
    Certificates,
    /// The key that signs attestations; attestation.pub.pem keeps the old public keys
    AttestationKey,
    /// The certificate authority; ca.pem holds the new and the old one until drop-old-authority
    Authority,
    /// Stop trusting every authority in ca.pem but the newest
    DropOldAuthority,
}

#[derive(Args)]
#[command(
    after_help = "The replaced files are kept under DIR/retired. A daemon takes the new ones on SIGHUP, and drops no run."
)]
pub struct Rotate {
    /// Your folder from `crepe init`
    dir: PathBuf,
    /// What to replace
    what: What,
    /// How long new certificates last
    #[arg(long, value_name = "N", default_value_t = CERTIFICATE_DAYS, value_parser = days_parser())]
    days: u32,
}

impl Rotate {
    pub fn run(self) -> Result<Done> {
        let folder = Folder(&self.dir);
        let identities = folder.identities()?;
        let mut fingerprints = Vec::new();
        let (entries, next) = match self.what {
            What::Certificates => (
                identities.issue(&folder.authority()?, self.days)?,
                format!("Now {}.", reload_advice("the daemon")),
            ),
            What::AttestationKey => {
                let key = SigningKey::generate();
                let public_keys = key.public_key().to_pem() + &folder.read(ATTESTATION_PUBLIC_KEYS)?;
                (
                    vec![
                        Entry::public(ATTESTATION_PUBLIC_KEYS, public_keys),
                        Entry::secret(ATTESTATION_KEY, key.to_pem()),
                    ],
                    format!("Publish attestation.pub.pem again, and {}.", reload_advice("the verifier")),
                )
            }
            What::Authority => {
                let validity = Validity::days(AUTHORITY_DAYS);
                let new =
                    Authority::generate(&identities.organisation, validity).map_err(Failure::bad_input)?;
                let both =
                    new.issued().certificate.clone() + &Certificates::read(&folder.path(AUTHORITY))?.all();
                fingerprints = Certificates::parse(&both)?.fingerprints();
                (
                    vec![
                        Entry::public(AUTHORITY, both),
                        Entry::secret(AUTHORITY_KEY, new.issued().key.clone()),
                    ],
                    format!(
                        "Send ca.pem to each peer for `crepe trust --replace`, and to each client. Then rotate certificates, and {}.",
                        reload_advice("the daemon")
                    ),
                )
            }
            What::DropOldAuthority => {
                let certificates = Certificates::read(&folder.path(AUTHORITY))?;
                if !certificates.has_several() {
                    return Err(Failure::bad_input("ca.pem holds no old authority"));
                }
                fingerprints = Certificates::parse(&certificates.first())?.fingerprints();
                (
                    vec![Entry::public(AUTHORITY, certificates.first())],
                    format!(
                        "Send ca.pem to each peer, and {}. Certificates from the old authority stop working.",
                        reload_advice("the daemon")
                    ),
                )
            }
        };
        let (written, retired) = folder.replace(&entries)?;
        let next = vec![format!("The old files are in {}.", retired.display()), next];
        Ok(Done { written, fingerprints, next })
    }
}
