//! What a reload changes in the verifier: whom it lets in, whom it dials, and the key that it signs with.

use std::sync::Arc;

use crepe_svc_common::StartError;
use crepe_svc_common::config::Http2;
use crepe_svc_common::server::Gatekeeper;

use crate::api::Api;
use crate::config::Config;
use crate::store::keys;
use crate::work::prover_link::ProverLink;

#[derive(Clone)]
pub struct Reloader {
    pub api: Arc<Api>,
    pub gatekeeper: Gatekeeper,
    /// As the daemon started with it.
    pub http2: Http2,
}

impl Reloader {
    pub async fn reload(self, config: Config) -> Result<(), StartError> {
        let Self { api, gatekeeper, http2 } = self;
        config.validate()?;
        let config = Config { limits: api.limits, http2, ..config };
        let gate = gatekeeper.prepare(&config.tls, config.access()?)?;
        let (links, key) = (ProverLink::all(&api.runs.daemon, &config)?, config.signing_key()?);
        let (public_key, now) = (key.public_key(), api.runs.daemon.now_millis());
        if public_key != api.runs.key.get().public_key() {
            // A key is published before it signs.
            api.runs.database.write(move |db| keys::add(db, &public_key, now)).await?;
        }

        gatekeeper.install(gate);
        api.runs.key.set(key);
        api.provers.set(carry_over(&api.provers.get(), links));
        Ok(())
    }
}

/// A prover that stays keeps its link, and so its queue and its runs.
fn carry_over(old: &[Arc<ProverLink>], mut new: Vec<Arc<ProverLink>>) -> Vec<Arc<ProverLink>> {
    for link in old {
        match new.iter_mut().find(|newer| newer.name == link.name) {
            Some(newer) => {
                link.connection.follow(&newer.connection);
                *newer = link.clone();
            }
            None => link.connection.retire(),
        }
    }
    new
}
