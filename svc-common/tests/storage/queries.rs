use crepe_proto::v1::{Failure, Reason};
use crepe_svc_common::paging::PageRequest;
use crepe_svc_common::sql::Result;

use crate::rig::*;

#[tokio::test]
async fn any_text_is_stored_and_found_as_it_is() {
    const TEXTS: [&str; 6] =
        ["", "a\0b", "a\u{1}0b", "'); DROP TABLE notes; --", "?1 $1 \\x00", "é\u{10ffff}"];
    let database = Rig::new().open().await.unwrap();
    database.write(|db| TEXTS.iter().try_for_each(|text| add(db, text))).await.unwrap();
    assert_eq!(notes(&database).await, TEXTS);
    for (text, position) in TEXTS.into_iter().zip(1i64..) {
        let found = database.read(move |db| db.value("SELECT position FROM notes WHERE text = ?1", &[&text]));
        assert_eq!(found.await, Ok(Some(position)));
    }
}

#[tokio::test]
async fn a_change_that_fails_leaves_nothing_and_its_error_quotes_no_value() {
    let database = Rig::new().open().await.unwrap();
    let refused = database.write(|db| add(db, "a").and(Err::<(), _>(Failure::bad_input("no")))).await;
    assert_eq!(refused, Err(Failure::bad_input("no")));
    let doubled = database.write(|db| add(db, "MARKER").and(add(db, "MARKER"))).await.unwrap_err();
    assert_eq!((doubled.reason(), doubled.message.contains("MARKER")), (Reason::Internal, false));
    database
        .write(|db| -> Result<()> { add(db, "b").map(|()| panic!("in a transaction")) })
        .await
        .unwrap_err();
    database.write(|db| add(db, "c")).await.unwrap();
    assert_eq!(notes(&database).await, ["c"]);
}

#[tokio::test]
async fn pages_hold_every_record_once_whatever_their_size() {
    let database = Rig::new().open().await.unwrap();
    database.write(|db| (0..48).try_for_each(|n| add(db, &n.to_string()))).await.unwrap();
    let newest_first: Vec<_> = notes(&database).await.into_iter().rev().collect();
    for size in [1, 15, 16, 17, 48, 49] {
        let (mut pages, mut token) = (Vec::new(), String::new());
        while pages.is_empty() || !token.is_empty() {
            let request = PageRequest::new(size, &token).unwrap();
            let sql = "SELECT position, text FROM notes WHERE kept = ?1";
            let page = database.read(move |db| request.query(db, sql, &[&true], |row| row.get::<String>(1)));
            let page = page.await.unwrap();
            pages.push(page.records);
            token = page.next_token;
        }
        assert_eq!(pages, newest_first.chunks(size as usize).collect::<Vec<_>>());
    }
}
