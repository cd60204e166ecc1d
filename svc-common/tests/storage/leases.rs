use std::sync::Arc;

use crepe_proto::v1::{Progress, Reason};
use crepe_svc_common::sql::{Database, Lease, Leases, Standing};
use crepe_test_store::wait_until;

use crate::rig::*;

/// The holder's renewals no longer reach its row.
const CUT_OFF: &str = "UPDATE leases SET replica = 'cut off', expires_ms = expires_ms - 16000";

type Replica = (Database, Arc<Leases>);

async fn take((database, leases): &Replica) -> Option<Lease> {
    let leases = leases.clone();
    database.write(move |db| leases.take(db, "work")).await.unwrap()
}

async fn standing((database, leases): &Replica) -> Standing {
    let leases = leases.clone();
    database.read(move |db| leases.standing(db, "work")).await.unwrap()
}

async fn assert_fenced(lease: &Lease) {
    assert_eq!(lease.write(|db| add(db, "stale")).await.unwrap_err().reason(), Reason::Unavailable);
    assert_eq!(lease.finish(|db| add(db, "stale")).await.unwrap_err().reason(), Reason::Unavailable);
    assert!(lease.is_lost());
}

#[tokio::test]
async fn work_has_one_holder_and_an_earlier_one_writes_nothing() {
    let replica = Rig::new().replica().await;
    let first = take(&replica).await.unwrap();
    assert!(take(&replica).await.is_none());
    let leases = replica.1.clone();
    replica.0.write(move |db| leases.revoke(db, "work")).await.unwrap();
    first.lost().await;
    let second = take(&replica).await.unwrap();
    assert_fenced(&first).await;
    drop(first);
    assert_eq!(standing(&replica).await, Standing::Taken);

    drop(second);
    let third = take(&replica).await.unwrap();
    third.finish(|db| add(db, "done")).await.unwrap();
    assert_eq!((notes(&replica.0).await, standing(&replica).await), (vec!["done".into()], Standing::Vacant));
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_replica_whose_lease_has_run_out_is_fenced() {
    let rig = Rig::new();
    let (frozen, other) = (rig.replica().await, rig.replica().await);
    let stale = take(&frozen).await.unwrap();
    assert!(take(&other).await.is_none());
    other.0.write(|db| db.execute(CUT_OFF, &[])).await.unwrap();
    // After an outage, its holder would renew it now.
    assert!(take(&other).await.is_none());
    wait_until("the lease is vacant", async || standing(&other).await == Standing::Vacant).await;
    let fresh = take(&other).await.unwrap();
    // It learns of the loss without trying to write.
    stale.lost().await;
    assert_fenced(&stale).await;
    fresh.finish(|db| add(db, "fresh")).await.unwrap();
    assert_eq!(notes(&frozen.0).await, ["fresh"]);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn other_replicas_see_a_lease_renewed_its_progress_and_its_end() {
    let mut rig = Rig::new();
    rig.tuning.lease_seconds = 3600;
    let (holder, other) = (rig.replica().await, rig.replica().await);
    let lease = take(&holder).await.unwrap();
    other.0.write(|db| db.execute("UPDATE leases SET expires_ms = expires_ms - 3601000", &[])).await.unwrap();
    let is_renewed = "SELECT expires_ms > extract(epoch FROM now()) * 1000 FROM leases";
    wait_until("a renewal", async || other.0.read(|db| db.value(is_renewed, &[])).await == Ok(Some(true)))
        .await;
    let is = async |expected| wait_until("the standing", async || standing(&other).await == expected).await;
    is(Standing::WaitingElsewhere).await;
    lease.begin(|| Progress { done: 3, total: 4 });
    is(Standing::Begun(Progress { done: 3, total: 4 })).await;
    drop(lease);
    is(Standing::Vacant).await;
}
