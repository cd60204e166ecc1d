//! Changing a daemon's certificates, keys, revocations and peers while it runs.

use std::any::Any;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::{Arc, PoisonError, RwLock};

use futures_util::future::BoxFuture;
use tokio::sync::Mutex;

use crate::config::{ConfigError, load_with_table};
use crate::program::Program;
use crate::{Running, StartError};

/// The sections of either daemon's file that a reload takes.
const RELOADED: [&str; 6] = ["tls", "submitters", "verifiers", "operators", "provers", "attestation"];

/// A value that a reload replaces. Work keeps the one that it took.
#[derive(Debug, Default)]
pub struct Live<T>(RwLock<Arc<T>>);

impl<T> Live<T> {
    pub fn new(value: T) -> Self {
        Self(RwLock::new(Arc::new(value)))
    }

    pub fn get(&self) -> Arc<T> {
        self.0.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn set(&self, value: T) {
        *self.0.write().unwrap_or_else(PoisonError::into_inner) = Arc::new(value);
    }
}

type Reloading = BoxFuture<'static, Result<(), StartError>>;

/// Gives `None` for another daemon's configuration. The lock lets one reload run at a time.
pub(crate) type Reloader = Mutex<Box<dyn Fn(Box<dyn Any + Send>) -> Option<Reloading> + Send>>;

pub(crate) fn unsupported() -> StartError {
    ConfigError("this daemon cannot reload such a configuration".into()).into()
}

impl Running {
    /// Says what [`Self::reload`] does with a `C`. It must change everything or nothing.
    pub fn reloading<C: 'static, F>(mut self, reload: impl Fn(C) -> F + Send + 'static) -> Self
    where
        F: Future<Output = Result<(), StartError>> + Send + 'static,
    {
        self.reloader = Some(Mutex::new(Box::new(move |config: Box<dyn Any + Send>| {
            Some(Box::pin(reload(*config.downcast().ok()?)) as Reloading)
        })));
        self
    }

    /// Takes the certificates, keys, revocations and peers of `config`, which is the daemon's `Config`, and none of its
    /// other settings. After an error the daemon is as it was.
    pub async fn reload<C: Send + 'static>(&self, config: C) -> Result<(), StartError> {
        let reloader = self.reloader.as_ref().ok_or_else(unsupported)?.lock().await;
        let reloading = reloader(Box::new(config)).ok_or_else(unsupported)?;
        reloading.await
    }
}

/// A process's configuration file, and the settings from it that stay until the next start.
pub(crate) struct Source {
    path: PathBuf,
    fixed: toml::Table,
}

impl Source {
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
