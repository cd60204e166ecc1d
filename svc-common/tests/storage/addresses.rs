//! A URL leads a daemon to where it leads `psql`.

use crepe_test_store::url_text;

use crate::psql::*;
use crate::rig::Rig;

/// Gives the words in capitals their values, on a new database whose tables every role may use.
async fn filler() -> impl Fn(&str) -> String {
    let rig = Rig::new();
    rig.open().await.unwrap();
    let database = url_text(&rig.data_dir).rsplit_once('/').unwrap().1.to_owned();
    move |url| {
        let words = [("MAIN", port("main")), ("STANDBY", port("standby")), ("SECRET", password())];
        let words = words.into_iter().chain([("DB", database.clone()), ("FILES", files())]);
        words.fold(format!("postgresql://{url}"), |url, (word, value)| url.replace(word, &value))
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn every_way_to_name_a_server_and_a_user_is_read() {
    let fill = filler().await;
    for url in [
        "test:SECRET@127.0.0.1/DB?port=MAIN",
        "test:SECRET@127.0.0.1:STANDBY/DB?port=MAIN",
        "test:SECRET@127.0.0.1,localhost/DB?port=MAIN",
        "test:SECRET@:MAIN/DB?host=127.0.0.1",
        "test:SECRET@:MAIN/DB?hostaddr=127.0.0.1&sslmode=require",
        "test:SECRET@127.0.0.1:MAIN/DB?host=localhost",
        "test:SECRET@/DB?host=FILES&port=MAIN",
        "test:SECRET@/DB?host=FILES&port=MAIN&sslmode=verify-full&sslrootcert=FILES/ca.pem",
        "test:SECRET@/DB?host=FILES/absent,127.0.0.1&port=MAIN",
        "127.0.0.1:MAIN/DB?user=me@corp&password=SECRET",
        "me%40corp:SECRET@127.0.0.1:MAIN/DB",
        "other:wrong@127.0.0.1:MAIN/other?user=test&password=SECRET&dbname=DB",
        "?host=127.0.0.1&port=MAIN&user=test&password=SECRET&dbname=DB",
        "never_tls:SECRET@127.0.0.1:MAIN/DB",
        "never_tls:SECRET@127.0.0.1:MAIN/DB?sslmode=allow",
        "only_tls:SECRET@127.0.0.1:MAIN/DB?sslmode=allow",
    ] {
        assert_like_psql(&fill(url), None).await;
    }
    assert_like_psql(&fill("never_tls:SECRET@127.0.0.1:MAIN/DB?sslmode=require"), Some("pg_hba.conf")).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn every_supported_option_is_taken() {
    let fill = filler().await;
    let options = "gssencmode=disable gssencmode=prefer krbsrvname=postgres gsslib=gssapi sslcompression=0 sslsni=0 \
        ssl=true requiressl=1 requiressl=0 %73slmode=disable sslmode=disable&sslmode=require sslrootcert= sslcert= \
        sslcrl= ssl_min_protocol_version=tlsv1 ssl_min_protocol_version=TLSv1.3 ssl_max_protocol_version=TLSv1.2 \
        channel_binding=require channel_binding=require&ssl_max_protocol_version=TLSv1.2 channel_binding=disable \
        client_encoding=utf8 client_encoding=auto replication=false application_name=a@b fallback_application_name=a \
        options=-c%20work_mem%3D8MB connect_timeout=0 connect_timeout=-1 connect_timeout=%2030 tcp_user_timeout=30000 \
        keepalives=0 keepalives=-1 keepalives_idle=5&keepalives_interval=5&keepalives_count=3 \
        target_session_attrs=any sslmode=prefer&sslrootcert=FILES/absent.pem sslmode=prefer&sslrootcert=FILES/ca.pem";
    for option in options.split(' ') {
        assert_like_psql(&fill(&format!("test:SECRET@127.0.0.1:MAIN/DB?{option}")), None).await;
    }
    // Here psql would go on with no encryption.
    let unchecked = fill("test:SECRET@127.0.0.1:MAIN/DB?sslmode=prefer&sslrootcert=FILES/stranger.pem");
    assert!(crate::psql::daemons_session(&unchecked).await.unwrap().ends_with("TLSv1.3"));
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_standby_and_a_silent_server_are_passed_over() {
    let fill = filler().await;
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let silent = silent.local_addr().unwrap();
    assert_like_psql(&fill(&format!("test:SECRET@{silent},127.0.0.1:MAIN/DB?connect_timeout=5")), None).await;

    // Only this database is on both servers.
    for (target, cause) in [("primary", "standby"), ("read-write", "does not allow writes")] {
        let url = |hosts| fill(&format!("test:SECRET@{hosts}/postgres?target_session_attrs={target}"));
        assert_like_psql(&url("127.0.0.1:STANDBY,127.0.0.1:MAIN"), None).await;
        assert_like_psql(&url("127.0.0.1:STANDBY"), Some(cause)).await;
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_client_certificate_may_be_of_version_1_and_must_go_with_its_key() {
    let fill = filler().await;
    openssl("req -new -noenc -newkey rsa:2048 -subj /CN=old_certificate -keyout old.key -out old.csr");
    openssl("x509 -req -in old.csr -CA ca.pem -CAkey ca.key -out old.pem");
    let url = |key| {
        fill(&format!("old_certificate@127.0.0.1:MAIN/DB?ssl=true&sslcert=FILES/old.pem&sslkey=FILES/{key}"))
    };
    assert_like_psql(&url("old.key"), None).await;
    assert_like_psql(&url("rsa.key"), Some("not a usable key of sslcert")).await;
}
