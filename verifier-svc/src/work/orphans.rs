//! Closes the records of runs whose replica is gone. A run's state dies with its process, so no other can go on.

use std::sync::Arc;

use crepe_svc_common::sql::{Db, Leases, Result};

use super::release::is_call_on;
use super::runs::Runs;
use crate::store::{attestations, releases};

/// The ids of single records, and of releases' records.
fn find(db: &Db<'_>, leases: &Leases) -> Result<[Vec<String>; 2]> {
    let held = leases.standings(db)?;
    let (mut singles, mut releases) = (attestations::unfinished(db)?, releases::running(db)?);
    singles.retain(|id| !held.contains_key(id));
    releases.retain(|id| !held.keys().any(|work| is_call_on(work, id)));
    Ok([singles, releases])
}

pub async fn close(runs: Arc<Runs>) -> Result<()> {
    let (database, leases) = (runs.database.clone(), runs.leases.clone());
    if database.read(move |db| find(db, &leases)).await?.iter().all(Vec::is_empty) {
        return Ok(());
    }
    let closing = database.write(move |db| {
        let [singles, releases] = find(db, &runs.leases)?;
        runs.leases.revoke_vacant(db)?;
        singles.iter().try_for_each(|id| attestations::interrupt(db, id, runs.daemon.now_millis()))?;
        releases.iter().try_for_each(|id| releases::interrupt(db, id))
    });
    closing.await
}
