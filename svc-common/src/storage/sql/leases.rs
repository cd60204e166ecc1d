//! Which replica does which work.
//!
//! A row of `leases` gives one piece of work to one holder, until a time on the database's clock. Its replica
//! renews it, and anyone may take it once it has run out. Every write of a holder first checks its token, in the
//! same transaction, so a replica that was frozen or cut off changes nothing when it comes back.
//!
//! SQLite has one replica, which knows its own holders. There nothing is renewed, and nothing runs out.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crepe_proto::v1::{Progress, Reason};
use tokio::time::{sleep, timeout};

use super::{Database, Db, Holder, Lease, Result, Row};
use crate::process::id::random_id;

/// How often leases are renewed. Other replicas learn of progress, and a holder of its loss, that soon.
const RENEWAL_INTERVAL: Duration = Duration::from_millis(500);

/// How long a lease must be seen to have run out before it is taken. An outage of the database ends every lease, and
/// the replicas that are alive need a moment to renew theirs.
const GRACE: Duration = Duration::from_secs(2);

/// How often a replica that is stopping gives back the leases whose work has ended.
const DRAIN_INTERVAL: Duration = Duration::from_millis(100);

/// How often work is looked for that nobody holds.
const PATROL_INTERVAL: Duration = Duration::from_secs(1);

/// How often a follower hears of progress. It hears at once of the end of this replica's work.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);

/// A lease that ran out this long ago is of work that is gone.
const FORGOTTEN_AFTER: Duration = Duration::from_secs(24 * 3600);

/// One replica's view of the leases.
pub struct Leases {
    pub(super) database: Database,
    replica: String,
    holders: Mutex<HashMap<String, Arc<Holder>>>,
    /// When each lease that has run out was first seen so, by its token and its end.
    overdue: Mutex<HashMap<(String, i64), Instant>>,
    /// Spares an idle replica its renewals.
    may_have_rows: AtomicBool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Standing {
    Vacant,
    /// It has been held for a moment, or waits in this replica's queue.
    Taken,
    /// It waits in another replica's queue.
    WaitingElsewhere,
    Begun(Progress),
}

impl Leases {
    pub async fn start(database: Database) -> Result<Arc<Self>> {
        let (holders, overdue, may_have_rows) = Default::default();
        let leases = Arc::new(Self { database, replica: random_id(), holders, overdue, may_have_rows });
        if leases.database.is_shared() {
            leases.database.daemon.spawn(leases.clone().keep_renewing());
        } else {
            leases.database.write(|db| db.execute("DELETE FROM leases", &[])).await?;
        }
        Ok(leases)
    }

    pub(super) fn holders(&self) -> MutexGuard<'_, HashMap<String, Arc<Holder>>> {
        self.holders.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn holder(&self, work: &str) -> Option<Arc<Holder>> {
        self.holders().get(work).cloned()
    }

    pub fn standing(&self, db: &Db<'_>, work: &str) -> Result<Standing> {
        let found = db.find(&format!("{} WHERE work = ?1", select(db)), &[&work], |row| self.read(row))?;
        Ok(found.map_or(Standing::Vacant, |(_, standing)| standing))
    }

    /// Of all work that is not vacant.
    pub fn standings(&self, db: &Db<'_>) -> Result<HashMap<String, Standing>> {
        let all = db.all(&select(db), &[], |row| self.read(row))?;
        Ok(all.into_iter().filter(|(_, standing)| *standing != Standing::Vacant).collect())
    }

    fn read(&self, row: &Row<'_>) -> Result<(String, Standing)> {
        let work: String = row.get("work")?;
        let standing = if row.get::<String>("replica")? == self.replica {
            let token: String = row.get("token")?;
            match self.holder(&work).filter(|holder| holder.token == token && !holder.lost.is_cancelled()) {
                Some(holder) => holder.progress().map_or(Standing::Taken, Standing::Begun),
                None => Standing::Vacant,
            }
        } else if row.get("has_run_out")? && self.is_past_grace(row.get("token")?, row.get("expires_ms")?) {
            Standing::Vacant
        } else if let Some(done) = row.get("done")? {
            Standing::Begun(Progress { done, total: row.get("total")? })
        } else if row.get("renewed")? {
            Standing::WaitingElsewhere
        } else {
            Standing::Taken
        };
        Ok((work, standing))
    }

    fn is_past_grace(&self, token: String, expires_ms: i64) -> bool {
        let mut overdue = self.overdue.lock().unwrap_or_else(PoisonError::into_inner);
        overdue.entry((token, expires_ms)).or_insert_with(Instant::now).elapsed() >= GRACE
    }

    /// Takes `work` if it is vacant.
    pub fn take(self: &Arc<Self>, db: &Db<'_>, work: &str) -> Result<Option<Lease>> {
        (self.standing(db, work)? == Standing::Vacant).then(|| self.seize(db, work)).transpose()
    }

    /// Takes `work` from whoever has it.
    pub fn seize(self: &Arc<Self>, db: &Db<'_>, work: &str) -> Result<Lease> {
        let holder = Holder::new(work);
        let sql = format!(
            "INSERT INTO leases (work, replica, token, expires_ms, renewed) VALUES (?1, ?2, ?3, {} + ?4, FALSE)
             ON CONFLICT (work) DO UPDATE SET
                 replica = ?2, token = ?3, expires_ms = excluded.expires_ms, renewed = FALSE, done = NULL",
            db.now()
        );
        db.execute(&sql, &[&work, &self.replica, &holder.token, &self.lease_ms()])?;
        self.may_have_rows.store(true, Ordering::SeqCst);
        self.holders().insert(work.into(), holder.clone()).iter().for_each(|earlier| earlier.lost.cancel());
        Ok(Lease { leases: self.clone(), holder })
    }

    /// Leaves `work` vacant, and stops its holder, which is returned if it is in this replica.
    pub fn revoke(&self, db: &Db<'_>, work: &str) -> Result<Option<Arc<Holder>>> {
        db.execute("DELETE FROM leases WHERE work = ?1", &[&work])?;
        Ok(self.holder(work).inspect(|holder| holder.lost.cancel()))
    }

    /// Fences all who have let their leases run out.
    pub fn revoke_vacant(&self, db: &Db<'_>) -> Result<()> {
        let all = db.all(&select(db), &[], |row| self.read(row))?;
        let mut vacant = all.iter().filter(|(_, standing)| *standing == Standing::Vacant);
        vacant.try_for_each(|(work, _)| self.revoke(db, work).map(drop))
    }

    fn lease_ms(&self) -> i64 {
        i64::from(self.database.tuning.lease_seconds) * 1000
    }

    async fn keep_renewing(self: Arc<Self>) {
        loop {
            let is_draining = self.database.daemon.unless_draining(sleep(RENEWAL_INTERVAL)).await.is_err();
            // A daemon that has failed to start never drains, and has no other use for its leases.
            let is_last = (is_draining && self.holders().is_empty()) || Arc::strong_count(&self) == 1;
            let is_recent = |_: &_, seen: &mut Instant| seen.elapsed() < FORGOTTEN_AFTER;
            self.overdue.lock().unwrap_or_else(PoisonError::into_inner).retain(is_recent);
            if self.may_have_rows.load(Ordering::SeqCst) {
                let leases = self.clone();
                // The database has logged a failure, and the next turn tries again.
                let _ = self.database.write(move |db| leases.renew(db)).await;
            }
            if is_last {
                return;
            } else if is_draining {
                sleep(DRAIN_INTERVAL).await;
            }
        }
    }

    /// Writers take turns, so no holder is here whose row is still to come.
    fn renew(&self, db: &Db<'_>) -> Result<()> {
        let now = db.now();
        let sql = format!(
            "UPDATE leases SET expires_ms = {now} + ?2, renewed = TRUE WHERE replica = ?1 RETURNING work, token"
        );
        let read = |row: &Row<'_>| Ok((row.get(0)?, row.get(1)?));
        let rows: Vec<(String, String)> = db.all(&sql, &[&self.replica, &self.lease_ms()], read)?;
        let mut holders = self.holders().clone();
        for (work, token) in &rows {
            if holders.get(work).is_none_or(|holder| holder.token != *token) {
                db.execute("DELETE FROM leases WHERE work = ?1", &[work])?;
            } else if let Some(progress) = holders.remove(work).and_then(|holder| holder.progress()) {
                let [done, total] =
                    [progress.done, progress.total].map(|n| i64::try_from(n).unwrap_or(i64::MAX));
                db.execute(
                    "UPDATE leases SET done = ?2, total = ?3 WHERE work = ?1",
                    &[work, &done, &total],
                )?;
            }
        }
        holders.values().for_each(|rowless| rowless.lost.cancel());
        self.may_have_rows.store(!rows.is_empty(), Ordering::SeqCst);
        let forgotten =
            format!("DELETE FROM leases WHERE expires_ms < {now} - {}", FORGOTTEN_AFTER.as_millis());
        db.execute(&forgotten, &[]).map(drop)
    }

    /// Has `look` see to vacant work, now and again and again, until shutdown begins.
    pub fn patrol<F: Future<Output = Result<()>> + Send>(
        &self,
        look: impl Fn() -> F + Send + Sync + 'static,
    ) {
        let daemon = self.database.daemon.clone();
        self.database.daemon.spawn(async move {
            let round = async || {
                // What has failed is still vacant in the next round.
                let _ = look().await;
                sleep(PATROL_INTERVAL).await;
            };
            while daemon.unless_draining(round()).await.is_ok() {}
        });
    }

    /// Reads the state of `work` until it `has_ended`, and reports each earlier state. Fails if this replica was
    /// doing the work and had to leave it, or if it is stopping while another does.
    pub async fn follow<T: Send + 'static>(
        &self,
        work: &str,
        read: impl Fn(&Db<'_>) -> Result<T> + Clone + Send + 'static,
        has_ended: impl Fn(&T) -> bool,
        mut report: impl FnMut(T),
    ) -> Result<T> {
        loop {
            let holder = self.holder(work);
            match self.database.read(read.clone()).await {
                Ok(state) if has_ended(&state) => return Ok(state),
                Ok(state) => report(state),
                Err(failure) if holder.is_some() && failure.reason() == Reason::Unavailable => {}
                Err(failure) => return Err(failure),
            }
            let Some(holder) = holder else {
                self.database.daemon.unless_draining(sleep(PROGRESS_INTERVAL)).await?;
                continue;
            };
            let _ = timeout(PROGRESS_INTERVAL, holder.ended()).await;
            if let Some(failure) = holder.failure.get() {
                return Err(failure.clone());
            }
        }
    }
}

fn select(db: &Db<'_>) -> String {
    let now = db.now();
    format!(
        "SELECT work, replica, token, expires_ms, expires_ms < {now} AS has_run_out, renewed, done, total FROM leases"
    )
}
