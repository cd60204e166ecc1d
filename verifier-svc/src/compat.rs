//! What exists only for programs written against a release: the ways to start a verifier from a bare [`Config`].

use crepe_svc_common::config::ConfigError;
use crepe_svc_common::database::Schema;
use crepe_svc_common::program::{Basics, Program};
use crepe_svc_common::{Hooks, Running, StartError};

use crate::config::{Config, Settings};
use crate::program::start_with_settings;

/// Like [`start_with`], with the default hooks.
pub async fn start(config: Config) -> Result<Running, StartError> {
    start_with(config, Hooks::default()).await
}

/// Like [`start_with_settings`], with the defaults for the settings that [`Config`] has no field for.
pub async fn start_with(config: Config, hooks: Hooks) -> Result<Running, StartError> {
    start_with_settings(config.into(), hooks).await
}

impl Program for Config {
    const NAME: &'static str = Settings::NAME;
    const ABOUT: &'static str = Settings::ABOUT;
    const ENV_PREFIX: &'static str = Settings::ENV_PREFIX;
    const SCHEMA: Schema = Settings::SCHEMA;

    fn basics(&self) -> Basics<'_> {
        self.process_basics()
    }

    fn check(&self) -> Result<(), ConfigError> {
        Settings::from(self.clone()).check()
    }

    async fn start(self) -> Result<Running, StartError> {
        Settings::from(self).start().await
    }

    async fn reload(self, running: &Running) -> Result<(), StartError> {
        Settings::from(self).reload(running).await
    }
}
