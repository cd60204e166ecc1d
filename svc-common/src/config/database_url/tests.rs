use tokio_postgres::config::SslMode;

use super::*;

#[test]
fn tls_is_checked_in_full_off_loopback_unless_the_url_says_otherwise() {
    for (rest, mode, checks) in [
        ("db.example/d", SslMode::Require, Checks::IssuerAndName),
        ("10.0.0.1/d", SslMode::Require, Checks::IssuerAndName),
        ("localhost,db.example/d", SslMode::Require, Checks::IssuerAndName),
        ("localhost/d?hostaddr=10.0.0.1", SslMode::Require, Checks::IssuerAndName),
        ("localhost/d?host=db.example", SslMode::Require, Checks::IssuerAndName),
        ("localhost/d?sslrootcert=ca.pem", SslMode::Require, Checks::IssuerAndName),
        ("db.example/d?sslrootcert=system", SslMode::Require, Checks::IssuerAndName),
        ("localhost/d", SslMode::Prefer, Checks::Nothing),
        ("[::1]:5433/d", SslMode::Prefer, Checks::Nothing),
        ("/d?host=/run/postgresql", SslMode::Prefer, Checks::Nothing),
        ("db.example/d?sslmode=prefer&sslrootcert=ca.pem", SslMode::Prefer, Checks::Nothing),
        ("db.example/d?sslmode=disable", SslMode::Disable, Checks::Nothing),
        ("db.example/d?sslmode=require", SslMode::Require, Checks::Nothing),
        ("db.example/d?sslmode=require&sslrootcert=ca.pem", SslMode::Require, Checks::Issuer),
        ("db.example/d?sslrootcert=ca.pem&sslmode=verify-ca", SslMode::Require, Checks::Issuer),
    ] {
        let url = parse(&format!("postgresql://u:p@{rest}")).unwrap();
        assert_eq!((url.security.mode, url.security.checks), (mode, checks), "{rest}");
    }
}

#[test]
fn no_part_of_a_password_is_shown_however_it_is_written() {
    for (url, is_valid) in [
        ("postgresql://u:MARKER@h/d", true),
        ("postgres://u:a%40MARKER@h/d", true),
        ("postgresql://u@h/d?password=MARKER", true),
        ("postgresql://u:a@MARKER@h/d", false),
        ("postgresql://u:a@MARKER/b@h/d", false),
        ("postgresql://u:a@MARKER?b=c@h/d", false),
        ("postgresql://u:1/MARKER@h/d", false),
        ("postgresql://u:a?MARKER@h/d", true),
        ("postgresql://u:1/a?bMARKER=c@h/d", false),
        ("postgresql://u@h/d?password=a&bMARKER=c", false),
        ("postgresql://h?schema=a&password=MARKER@b", false),
        ("postgresql://h?password=a@MARKER", true),
        ("postgresql://u@h/d?sslpassword=MARKER", false),
        ("postgresql://u:MARKER/d", false),
        ("postgresql://u:MARKER@h/d?MARKER=1", false),
        ("postgresql://u:MARKER@h/d?sslmode=MARKER", false),
        ("postgresql://u:MARKER@h/d?sslmode=verify-ca", false),
        ("postgresql://u:MARKER@h/d?sslcert=c.pem", false),
        ("postgresql://u:MARKER@/d", false),
        ("host=h password=MARKER", false),
    ] {
        let parsed = url.parse::<DatabaseUrl>();
        assert_eq!((parsed.is_ok(), format!("{parsed:?}").contains("MARKER")), (is_valid, false), "{url}");
    }
}

#[test]
fn options_replace_the_parts_of_the_url_but_each_host_adds_a_server() {
    for (rest, expected) in [
        ("h/d?port=7", vec![("h", 7)]),
        ("h:1/d?port=7&port=%208", vec![("h", 8)]),
        ("h:/d", vec![("h", 5432)]),
        ("a,b/d?port=7", vec![("a", 7), ("b", 7)]),
        ("a,[::1]:7/d", vec![("a", 5432), ("::1", 7)]),
        ("h:7/d?host=a,/run", vec![("h", 7), ("a", 7), ("/run", 7)]),
        (":7/d?host=a", vec![("a", 7)]),
        ("h:7/d?host=a&port=8", vec![("h", 7), ("a", 8)]),
        ("/d?host=a&port=7&host=b&port=8", vec![("a", 7), ("b", 8)]),
        ("%2Frun:7", vec![("/run", 7)]),
        ("?hostaddr=10.0.0.1&%70ort=7", vec![("10.0.0.1", 7)]),
    ] {
        let servers = parse(&format!("postgresql://{rest}")).unwrap().servers;
        assert_eq!(
            Vec::from_iter(servers.iter().map(|server| (&*server.host, server.port))),
            expected,
            "{rest}"
        );
    }
    for rest in ["h/d?user=me@corp", "u@h?dbname=d&user=me@corp", "me%40corp@h/d", "h?user=me@corp&dbname=d"]
    {
        let url = parse(&format!("postgresql://{rest}")).unwrap();
        assert_eq!((url.driver.get_user(), &*url.to_string()), (Some("me@corp"), "\"d\" at h"), "{rest}");
    }
}

#[test]
fn numbers_reach_the_driver_in_their_units() {
    let options = "connect_timeout=+3&tcp_user_timeout=1500&keepalives=0&keepalives_idle=9&keepalives_interval=4\
                   &keepalives_count=2&fallback_application_name=spare";
    let driver = parse(&format!("postgresql://h?{options}")).unwrap().driver;
    assert_eq!(driver.get_connect_timeout(), Some(&Duration::from_secs(3)));
    assert_eq!(driver.get_tcp_user_timeout(), Some(&Duration::from_millis(1500)));
    assert_eq!((driver.get_keepalives(), driver.get_keepalives_retries()), (false, Some(2)));
    assert_eq!(driver.get_keepalives_idle(), Duration::from_secs(9));
    assert_eq!(driver.get_keepalives_interval(), Some(Duration::from_secs(4)));
    assert_eq!(driver.get_application_name(), Some("spare"));
}

#[test]
fn what_is_refused_is_named() {
    let options = "sslcrl=a sslcrldir=a sslpassword=a passfile=a service=a require_auth=md5 requirepeer=a oauth_issuer=a \
        gssencmode=require target_session_attrs=standby target_session_attrs=prefer-standby client_encoding=LATIN1 \
        replication=database sslcertmode=require min_protocol_version=3.2 ssl_max_protocol_version=TLSv1.1 ssl=false \
        port=0 port=65536 port=1,2 hostaddr=h hostaddr=10.0.0.1,10.0.0.2 host=@a connect_timeout=1s keepalives=on \
        channel_binding=yes sslnegotiation=a load_balance_hosts=a user=%ff sslmod=require currentSchema=a";
    for option in options.split(' ') {
        let error = parse(&format!("postgresql://u:p@h/d?{option}")).unwrap_err();
        assert!(
            error.split([' ', ';']).any(|word| Some(word) == option.split('=').next()),
            "{option}: {error}"
        );
    }
}
