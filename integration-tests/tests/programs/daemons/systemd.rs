//! The install script, and each daemon started with what its unit file gives it. systemd itself is not run.

use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::net::UnixDatagram;
use std::process::Command;
use std::time::Duration;

use crate::support::{Daemon, Ran, Scratch, free_address, in_repository, program};

pub const ROLES: [&str; 2] = ["prover", "verifier"];

/// Installs both daemons of a new `site` under the folder `root`.
pub fn install() -> Scratch {
    let scratch = Scratch::new();
    scratch
        .crepe(&["init", "site", "--prover-addr", &free_address(), "--verifier-addr", &free_address()])
        .exits(0);
    for name in ["crepe", "crepe-prover", "crepe-verifier"] {
        symlink(program(name), scratch.path(name)).unwrap();
    }
    for role in ROLES {
        run_script(&scratch, &[role, "site", "."]).exits(0);
    }
    scratch
}

fn run_script(scratch: &Scratch, args: &[&str]) -> Ran {
    let mut script = scratch.command(in_repository("deploy/systemd/install.sh"));
    Ran::of(script.args(args).env("DESTDIR", scratch.path("root")))
}

/// A daemon under its installed unit, with the unit's paths moved under `root`.
struct Unit {
    daemon: Daemon,
    text: String,
    notifications: UnixDatagram,
}

fn values<'a>(unit: &'a str, key: &'a str) -> impl Iterator<Item = &'a str> {
    unit.lines().filter_map(move |line| line.strip_prefix(key)?.strip_prefix('='))
}

fn command(scratch: &Scratch, unit: &str, line: &str) -> Command {
    let mut words = line.split_whitespace();
    let mut command = scratch.command(words.next().unwrap());
    command.args(words).envs(values(unit, "Environment").map(|value| value.split_once('=').unwrap()));
    command
}

impl Unit {
    fn start(scratch: &Scratch, role: &str) -> Self {
        let root = scratch.path("root").display().to_string();
        let text = scratch.read(&format!("root/etc/systemd/system/crepe-{role}.service"));
        let text = ["/usr/", "/etc/", "/var/"]
            .iter()
            .fold(text, |text, top| text.replace(top, &format!("{root}{top}")));
        assert_eq!(values(&text, "LoadCredential").count(), 0, "a reload would not refresh it");

        let socket_path = scratch.path(&format!("{role}-notify"));
        let notifications = UnixDatagram::bind(&socket_path).unwrap();
        notifications.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        let mut command = command(scratch, &text, values(&text, "ExecStart").next().unwrap());
        command.env("NOTIFY_SOCKET", socket_path);
        let daemon = Daemon::of(command, scratch.path(&format!("{role}.log"))).started();
        let unit = Self { daemon, text, notifications };
        unit.expect("READY=1");
        unit
    }

    fn expect(&self, state: &str) {
        let mut message = [0; 256];
        let length = self.notifications.recv(&mut message).unwrap();
        assert!(String::from_utf8_lossy(&message[..length]).contains(state));
    }

    fn reload(&self, scratch: &Scratch) {
        let ask = || {
            for line in values(&self.text, "ExecReload") {
                let line = line.replace("$MAINPID", &self.daemon.pid().to_string());
                Ran::of(&mut command(scratch, &self.text, &line)).exits(0);
            }
        };
        self.daemon.reload_by(ask).unwrap();
        self.expect("RELOADING=1\nMONOTONIC_USEC=");
        self.expect("READY=1");
    }
}

#[test]
fn installed_daemons_report_ready_take_new_keys_on_a_reload_and_attest() {
    let scratch = install();
    let units = ROLES.map(|role| Unit::start(&scratch, role));
    scratch.crepe(&["--config", "site/client.toml", "submit", "a+", "aa*", "--out", "statement"]).exits(0);
    for what in ["authority", "certificates", "drop-old-authority", "attestation-key"] {
        scratch.crepe(&["rotate", "site", what]).exits(0);
    }
    scratch.crepe(&["--config", "site/client.toml", "health"]).exits(4);
    for (role, unit) in ROLES.into_iter().zip(&units) {
        run_script(&scratch, &["--reload", role, "site"]).exits(0);
        unit.reload(&scratch);
    }
    scratch.crepe(&["--config", "site/client.toml", "attest", "statement"]).exits(0);
    assert_eq!(scratch.crepe(&["--config", "site/client.toml", "--json", "keys"]).json_lines().len(), 2);
    for (role, mut unit) in ROLES.into_iter().zip(units) {
        unit.daemon.stop();
        assert!(scratch.path(&format!("root/var/lib/crepe-{role}/{role}.db")).exists());
        assert!(!scratch.path(&format!("root/etc/crepe/{role}/ca.key")).exists());
    }
}

#[test]
fn the_installed_folder_is_private_and_follows_its_source() {
    let scratch = install();
    let installed = |name: &str| scratch.path(&format!("root/etc/crepe/prover/{name}"));
    let inline = format!("'''{}'''", scratch.read("site/prover.key"));
    scratch.write("site/prover.toml", scratch.read("site/prover.toml").replace("\"prover.key\"", &inline));
    std::fs::set_permissions(installed("prover.toml"), PermissionsExt::from_mode(0o644)).unwrap();
    scratch.crepe(&["init", "customer", "--only", "verifier"]).exits(0);
    scratch.crepe(&["trust", "site", "customer/ca.pem", "--verifier", "customer"]).exits(0);
    run_script(&scratch, &["prover", "site", "."]).exits(0);
    for name in ["", "prover.toml", "prover.key", "peers/verifier-customer.pem"] {
        assert_eq!(installed(name).metadata().unwrap().permissions().mode() & 0o077, 0, "{name}");
    }

    scratch.crepe(&["untrust", "site", "--verifier", "customer"]).exits(0);
    run_script(&scratch, &["--reload", "prover", "site"]).exits(0);
    assert!(!installed("peers/verifier-customer.pem").exists());

    let good = scratch.read("site/prover.toml");
    scratch.write("site/elsewhere.pem", scratch.read("site/ca.pem"));
    scratch.write("site/prover.toml", good.replace("ca.pem", "elsewhere.pem"));
    run_script(&scratch, &["--reload", "prover", "site"]).exits(2).says("is not copied");
    assert_eq!(std::fs::read_to_string(installed("prover.toml")).unwrap(), good);
    assert_eq!(std::fs::read_dir(scratch.path("root/etc/crepe")).unwrap().count(), ROLES.len());
}
