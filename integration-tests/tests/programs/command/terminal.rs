//! What reaches a terminal, and what happens when the output goes nowhere.

use std::fs::File;
use std::io::Read;

use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::support::{ENDLESS, Ran, Scratch, program};

/// What `crepe` writes to standard error when that is a terminal.
fn on_terminal(args: &[&str]) -> String {
    let controller = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    grantpt(&controller).and_then(|()| unlockpt(&controller)).unwrap();
    let name = ptsname(&controller, Vec::new()).unwrap().into_string().unwrap();
    let terminal = File::options().write(true).open(name).unwrap();
    let scratch = Scratch::new();
    let mut child =
        scratch.command(program("crepe")).args(args).env_remove("TERM").stderr(terminal).spawn().unwrap();
    let mut shown = Vec::new();
    // Reading a terminal ends with an error once its other side is closed.
    let _ = File::from(controller).read_to_end(&mut shown);
    child.wait().unwrap();
    String::from_utf8(shown).unwrap()
}

#[test]
fn a_syntax_error_points_at_its_column() {
    for command in ["check", "prove"] {
        let shown = on_terminal(&[command, "a", "\u{7}b(?1)"]);
        assert!(shown.ends_with("  \\u{7}b(?1)\r\n        ^\r\n"), "{shown:?}");
    }
}

#[test]
fn the_caret_stays_under_the_users_own_text_when_an_engine_is_named() {
    for command in ["check", "prove"] {
        let shown = on_terminal(&[command, "--engine", "pcre", "--bytes", "a", "éb(c"]);
        assert!(shown.ends_with("(column 3)\r\n  éb(c\r\n    ^\r\n"), "{shown:?}");
    }
}

#[test]
fn long_work_shows_progress_on_a_terminal_only() {
    let args = [&["check", "--max-seconds", "1"], &ENDLESS[..]].concat();
    assert!(on_terminal(&args).contains("\r\u{1b}[2Kdeciding"));
    assert_eq!(crate::support::crepe(&args).exits(3).stderr.lines().count(), 1);
}

#[test]
fn the_status_line_fits_one_row_and_is_erased_before_other_output() {
    let shown = on_terminal(&[&["check", "--max-seconds", "1"], &ENDLESS[..]].concat());
    let (drawn, last) = shown.rsplit_once("\r\u{1b}[2K").unwrap();
    assert!(last.starts_with("error: "), "{shown:?}");
    // With the cursor at the row's start, the echo of Ctrl-C cannot move it to the next row.
    for row in drawn.split("\r\u{1b}[2K") {
        assert!(row.starts_with("deciding") && row.ends_with('\r') && row.len() <= 81, "{row:?}");
    }
}

#[test]
fn a_large_proof_file_shows_its_progress() {
    let shown = on_terminal(&["prove", "a", "a", "--pad-steps", "100000", "--proof-out", "/dev/null"]);
    assert!(shown.contains("\r\u{1b}[2Kwriting the proof, "), "{shown:?}");
}

#[test]
fn no_control_character_from_the_input_reaches_the_output() {
    let scratch = Scratch::new();
    scratch
        .write("batch", r#"{"id": "\u001b[2J\u009b", "left": "\u001b]0;\u202e", "right": "a", "\u0007": 1}"#);
    for args in [
        &["check", "--member", "--batch", "batch"][..],
        &["check", "--member", "--json", "--batch", "batch"],
        &["check", "--proof", "\u{1b}+", "\u{1b}\u{1b}*"],
        &["prove", "--reveal", "both", "\u{1b}+", "\u{1b}\u{1b}*"],
        &["check", "--left-file", "\u{1b}[2J", "a"],
        &["check", "--reveal", "\u{7}\u{9b}", "a", "a"],
    ] {
        let Ran { stdout, stderr, .. } = scratch.crepe(args);
        let shown = stdout + &stderr;
        assert!(!shown.is_empty());
        assert!(!shown.chars().any(|c| c != '\n' && (c.is_control() || c == '\u{202e}')), "{shown:?}");
    }
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let scratch = Scratch::new();
    scratch.write("batch", "{\"left\": \"a\", \"right\": \"a\"}\n".repeat(3));
    for (args, status) in [
        (&["check", "--proof", "a+", "aa*"][..], 0),
        (&["check", "a", "b"], 1),
        (&["check", "--batch", "batch"], 141),
        (&["completions", "bash"], 0),
        (&["--help"], 0),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(
            Ran::of(scratch.command(program("crepe")).args(args).stdout(writer)).exits(status).stderr,
            ""
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_answer_that_cannot_be_written_is_an_error() {
    let (scratch, full) = (Scratch::new(), File::options().write(true).open("/dev/full").unwrap());
    Ran::of(scratch.command(program("crepe")).args(["check", "a", "a"]).stdout(full))
        .exits(2)
        .says("cannot be written");
}
