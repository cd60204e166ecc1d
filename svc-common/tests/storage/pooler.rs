//! Behind PgBouncer, which gives each transaction a session that has been wiped.

use crepe_test_store::url_text;

use crate::psql::port;
use crate::rig::*;

fn behind_pooler(user: &str) -> Rig {
    let mut rig = Rig::new();
    let url = url_text(&rig.data_dir);
    rig.url = Some(format!("{url}?port={}&user={user}", port("pooler")).parse().unwrap());
    rig
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn replicas_work_in_transaction_mode_and_keep_their_time_limits() {
    let rig = behind_pooler("test");
    assert_writers_take_turns(&rig).await;

    let sql = "SELECT current_setting('statement_timeout') || ' ' || current_setting('idle_in_transaction_session_timeout')";
    let database = rig.open().await.unwrap();
    assert_eq!(database.read(|db| db.value(sql, &[])).await, Ok(Some("1min 7500ms".to_owned())));
    assert_eq!(database.write(|db| db.value(sql, &[])).await, Ok(Some("1min 7500ms".to_owned())));
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn statement_mode_is_refused_at_the_start_with_its_cause() {
    let refusal = behind_pooler("by_statement").refusal().await;
    assert!(refusal.contains("statement pooling mode"), "{refusal}");
}
