//! Closes the records of runs whose replica is gone. A run's state dies with its process, so no other can go on.

use std::sync::Arc;

use crepe_svc_common::Daemon;
use crepe_svc_common::sql::{Database, Db, Leases, Result};

use crate::{releases, store};

#[derive(Clone)]
pub struct Orphans {
    pub daemon: Arc<Daemon>,
    pub database: Database,
    pub leases: Arc<Leases>,
}

impl Orphans {
    /// Keeps closing them until shutdown begins.
    pub fn patrol(self) {
        self.leases.clone().patrol(move || self.clone().close());
    }

    /// The ids of single records, and of releases' records.
    fn find(&self, db: &Db<'_>) -> Result<[Vec<String>; 2]> {
        let held = self.leases.standings(db)?;
        let (mut singles, mut releases) = (store::unfinished(db)?, releases::store::running(db)?);
        singles.retain(|id| !held.contains_key(id));
        releases.retain(|id| !held.keys().any(|work| releases::is_call_on(work, id)));
        Ok([singles, releases])
    }

    pub async fn close(self) -> Result<()> {
        let (database, looking) = (self.database.clone(), self.clone());
        if database.read(move |db| looking.find(db)).await?.iter().all(Vec::is_empty) {
            return Ok(());
        }
        let closing = database.write(move |db| {
            let [singles, releases] = self.find(db)?;
            self.leases.revoke_vacant(db)?;
            singles.iter().try_for_each(|id| store::interrupt(db, id, self.daemon.now_millis()))?;
            releases.iter().try_for_each(|id| releases::store::interrupt(db, id))
        });
        closing.await
    }
}
