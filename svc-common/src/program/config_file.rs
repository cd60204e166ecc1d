//! The file that a daemon starts from, and reads again on SIGHUP.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::Program;
use crate::Running;
use crate::config::{ConfigError, load_with_table};

/// The sections of either daemon's file that a reload takes.
const RELOADED: [&str; 6] = ["tls", "submitters", "verifiers", "operators", "provers", "attestation"];

/// A process's configuration file, and the settings from it that stay until the next start.
pub(super) struct ConfigFile {
    path: PathBuf,
    fixed: toml::Table,
}

impl ConfigFile {
    pub fn load<P: Program>(path: PathBuf) -> Result<(P, Self), ConfigError> {
        let (program, mut fixed) = load_with_table(&path, P::ENV_PREFIX)?;
        fixed.retain(|key, _| !RELOADED.contains(&key));
        Ok((program, Self { path, fixed }))
    }

    /// Reads the file again, and logs what came of it.
    pub async fn reload<P: Program>(&self, running: &Running) {
        let reloading = async {
            let (program, newer) = Self::load::<P>(self.path.clone())?;
            program.reload(running).await.map(|()| newer.fixed)
        };
        let reloaded = reloading.await;
        running.daemon.metrics.count_reload(reloaded.is_ok());
        let newer = match reloaded {
            Ok(newer) => newer,
            Err(error) => return tracing::error!(%error, "cannot reload; the old configuration stays"),
        };
        let keys = self.fixed.keys().chain(newer.keys()).filter(|&key| self.fixed.get(key) != newer.get(key));
        let keys = Vec::from_iter(BTreeSet::from_iter(keys.map(String::as_str))).join(", ");
        if !keys.is_empty() {
            tracing::warn!(keys, "these settings have changed, and take effect at the next start");
        }
        tracing::info!("reloaded");
    }
}
