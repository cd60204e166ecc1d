//! Changing a daemon's certificates, keys, revocations and peers while it runs.

use std::any::Any;
use std::sync::{Arc, PoisonError, RwLock};

use futures_util::future::BoxFuture;
use tokio::sync::Mutex;

use crate::config::ConfigError;
use crate::{Running, StartError};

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
