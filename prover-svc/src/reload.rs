//! What a reload changes in the prover. Its other parts ask the daemon for the verifiers' names as they need them.

use crepe_svc_common::StartError;
use crepe_svc_common::server::Gatekeeper;

use crate::Config;

pub async fn reload(gatekeeper: Gatekeeper, config: Config) -> Result<(), StartError> {
    config.validate()?;
    gatekeeper.install(gatekeeper.prepare(&config.tls, config.access()?)?);
    Ok(())
}
