//! `crepe diff --base`: it compares with the right old version, or says why it cannot.

use std::os::unix::fs::{PermissionsExt, symlink};

use sha2::{Digest, Sha256};

use crate::support::{Ran, Scratch, changes, program, rules};

/// A repository that the tester's own git configuration does not reach.
struct Repository(Scratch);

impl Repository {
    /// The files are committed. Each has one rule, given by its id and pattern.
    fn with(files: &[(&str, &str, &str)]) -> Self {
        let repository = Self(Scratch::new());
        repository.git("init -q");
        files.iter().for_each(|(path, id, pattern)| repository.write(path, id, pattern));
        repository.commit();
        repository
    }

    fn write(&self, path: &str, id: &str, pattern: &str) {
        std::fs::create_dir_all(self.0.path(path).parent().unwrap()).unwrap();
        self.0.write(path, rules(&[(id, pattern)]));
    }

    fn link(&self, path: &str, target: &str) {
        let _ = std::fs::remove_file(self.0.path(path));
        symlink(target, self.0.path(path)).unwrap();
    }

    fn try_git(&self, args: &str) -> Ran {
        let mut git = self.0.command("git");
        git.envs([("GIT_CONFIG_GLOBAL", "/dev/null"), ("GIT_CONFIG_NOSYSTEM", "1")]);
        Ran::of(
            git.args(["-c", "user.name=test", "-c", "user.email=test@example.invalid"]).args(args.split(' ')),
        )
    }

    fn git(&self, args: &str) {
        self.try_git(args).exits(0);
    }

    fn commit(&self) {
        self.git("add .");
        self.git("commit -qm rules --allow-empty");
    }

    fn diff(&self, revision: &str, path: &str) -> Ran {
        self.0.crepe(&["diff", "--json", "--require", "wider", "--base", revision, path])
    }
}

#[test]
fn the_old_rules_can_come_from_git() {
    let scratch = Scratch::new();
    let git = |args: &str| Ran::of(scratch.command("git").args(args.split(' '))).exits(0);
    std::fs::create_dir_all(scratch.path("rules/web")).unwrap();
    scratch.write("rules/web/a b.jsonl", rules(&[("kept", "a")]));
    scratch.write("rules/gone.jsonl", rules(&[("gone", "a")]));
    scratch.write("rules/README", "(");
    git("init -q");
    git("add .");
    git("-c user.name=test -c user.email=test@example.invalid commit -qm rules");
    std::fs::remove_file(scratch.path("rules/gone.jsonl")).unwrap();
    scratch.write("rules/web/a b.jsonl", rules(&[("kept", "a|b")]));
    scratch.write("rules/new.jsonl", rules(&[("new", "a")]));

    let since = |revision, path| scratch.crepe(&["diff", "--json", "--base", revision, path]);
    assert_eq!(changes(&since("HEAD", "./rules/")), "new:added kept:wider gone:removed");
    assert_eq!(changes(&since("HEAD", "rules/web/a b.jsonl")), "kept:wider");
    assert_eq!(
        changes(&since("HEAD", "rules/new.jsonl").says("HEAD:rules/new.jsonl: holds no rules")),
        "new:added"
    );
    Ran::of(
        scratch
            .command(program("crepe"))
            .current_dir("/")
            .args(["diff", "--base", "HEAD"])
            .arg(scratch.path("rules")),
    )
    .exits(1);
    std::os::unix::fs::symlink("../elsewhere.jsonl", scratch.path("rules/linked.jsonl")).unwrap();
    git("add .");
    git("-c user.name=test -c user.email=test@example.invalid commit -qm link");
    since("HEAD", "rules").exits(2).says("--base cannot follow");
    since("nowhere", "rules").exits(2).says("git: ");
}

#[test]
fn a_move_does_not_hide_a_narrowed_rule() {
    // Git sees a rename in none of these, since the one line of each file changes.
    for (from, to, file) in [
        ("rules/web.jsonl", "rules/site.jsonl", "rules/site.jsonl"),
        ("rules/web.jsonl", "web.ndjson", "web.ndjson"),
        ("rules", "detections", "detections/web.jsonl"),
    ] {
        let repository = Repository::with(&[("rules/web.jsonl", "r", "a|b")]);
        std::fs::rename(repository.0.path(from), repository.0.path(to)).unwrap();
        repository.write(file, "r", "a");
        let refused = |revision| {
            repository
                .diff(revision, to)
                .exits(2)
                .says("rules/web.jsonl has been deleted, and may have been moved")
        };
        refused("HEAD");
        repository.git("add .");
        refused("HEAD");
        repository.commit();
        refused("HEAD~");
    }
}

#[test]
fn a_move_is_seen_in_a_folder_that_had_no_rules_and_behind_a_link() {
    let repository = Repository::with(&[("old/web.jsonl", "r", "a|b"), ("rules/README", "x", "x")]);
    repository.git("mv old/web.jsonl rules");
    repository.diff("HEAD", "rules").exits(2).says("old/web.jsonl was moved here");
    repository.write("rules/web.jsonl", "r", "a");
    repository.link("old/web.jsonl", "../rules/web.jsonl");
    repository.git("add .");
    repository.diff("HEAD", "rules").exits(2).says("may have been moved here");
}

#[test]
fn a_path_that_is_really_new_has_only_added_rules() {
    let repository = Repository::with(&[("other.jsonl", "other", "x"), ("kept.jsonl", "r", "a|b")]);
    repository.0.write("settings.yaml", "colour: blue\n");
    repository.0.write("notes.md", "words\n");
    repository.commit();
    repository.git("rm -q other.jsonl settings.yaml notes.md");
    repository.git("mv kept.jsonl elsewhere.jsonl");
    repository.write("rules/web.jsonl", "r", "a");
    repository.git("add .");
    for path in ["rules", "rules/web.jsonl"] {
        assert_eq!(changes(&repository.diff("HEAD", path).exits(0)), "r:added");
    }
}

#[test]
fn a_link_is_followed_to_where_it_led_in_the_revision() {
    let repository =
        Repository::with(&[("v1/rules/web.jsonl", "r", "a|b"), ("v2/rules/web.jsonl", "r", "a")]);
    let point_at = |version: &str| {
        repository.link("current", version);
        repository.link("web.jsonl", &format!("{version}/rules/web.jsonl"));
    };
    repository.link("indirect", "v2/../current/rules");
    point_at("v1");
    repository.commit();
    point_at("v2");
    let paths = ["web.jsonl", "current", "current/", "current/rules", "current/rules/web.jsonl", "indirect"];
    for path in paths {
        assert_eq!(changes(&repository.diff("HEAD", path).exits(1)), "r:narrower", "{path}");
    }

    std::fs::remove_file(repository.0.path("current")).unwrap();
    repository.write("current/rules/web.jsonl", "r", "a");
    assert_eq!(changes(&repository.diff("HEAD", "current/rules").exits(1)), "r:narrower");
    repository.commit();
    std::fs::remove_dir_all(repository.0.path("current")).unwrap();
    repository.link("current", "v1");
    assert_eq!(changes(&repository.diff("HEAD", "current/rules").exits(0)), "r:wider");
}

#[test]
fn a_link_whose_old_target_is_unknown_is_refused() {
    let repository = Repository::with(&[("rules/web.jsonl", "r", "a"), ("shared/more.jsonl", "s", "a")]);
    for (target, cause) in [("..", "out of the repository"), ("current", "loop of links")] {
        repository.link("current", target);
        repository.commit();
        repository.link("current", "rules");
        repository.diff("HEAD", "current").exits(2).says(cause);
    }
    repository.link("rules/LICENSE", "../shared/more.jsonl");
    repository.commit();
    repository.diff("HEAD", "rules").exits(0);
    repository.link("rules/shared", "../shared");
    repository.commit();
    repository.git("rm -q rules/shared");
    repository.diff("HEAD", "rules").exits(2).says("rules/shared was a link to a folder");
}

#[test]
fn an_updated_submodule_is_not_compared_with_itself() {
    let repository = Repository::with(&[]);
    repository.write("inner/web.jsonl", "r", "a|b");
    ["init -q", "add .", "commit -qm old"]
        .iter()
        .for_each(|args| repository.git(&format!("-C inner {args}")));
    repository.commit();
    repository.diff("HEAD", "inner/web.jsonl").exits(0);
    repository.write("inner/web.jsonl", "r", "a");
    repository.git("-C inner commit -qam new");
    repository.diff("HEAD", "inner/web.jsonl").exits(2).says("is in a submodule");
}

#[test]
fn a_file_in_git_lfs_is_read_from_the_clone() {
    let repository = Repository::with(&[]);
    let old = rules(&[("r", "a|b")]) + &"\n".repeat(1 << 20);
    let oid = hex::encode(Sha256::digest(&old));
    let pointer =
        format!("version https://git-lfs.github.com/spec/v1\noid sha256:{oid}\nsize {}\n", old.len());
    repository.0.write("web.jsonl", pointer);
    repository.commit();
    repository.write("web.jsonl", "r", "a");
    repository.diff("HEAD", "web.jsonl").exits(2).says("git lfs fetch");

    let folder = format!(".git/lfs/objects/{}/{}", &oid[..2], &oid[2..4]);
    std::fs::create_dir_all(repository.0.path(&folder)).unwrap();
    repository.0.write(&format!("{folder}/{oid}"), old.replace("a|b", "a|a"));
    repository.diff("HEAD", "web.jsonl").exits(2).says("no good copy");
    repository.0.write(&format!("{folder}/{oid}"), old);
    for path in ["web.jsonl", "."] {
        assert_eq!(changes(&repository.diff("HEAD", path).exits(1)), "r:narrower");
    }
    repository.0.crepe(&["diff", "--base", "HEAD", "web.jsonl", "--max-file-mib", "1"]).exits(3);
}

#[test]
fn a_hook_does_not_pass_a_commit_for_rules_that_are_only_in_the_working_tree() {
    let repository = Repository::with(&[("rules/web.jsonl", "r", "a|b"), ("rules/mail.jsonl", "m", "a")]);
    let hook =
        format!("#!/bin/sh\nexec '{}' diff --base HEAD rules --require wider\n", program("crepe").display());
    std::fs::create_dir_all(repository.0.path(".git/hooks")).unwrap();
    repository.0.write(".git/hooks/pre-commit", hook);
    std::fs::set_permissions(repository.0.path(".git/hooks/pre-commit"), PermissionsExt::from_mode(0o755))
        .unwrap();
    let refused = |cause| {
        repository.try_git("commit -qm change").exits(1).says(cause);
        repository.git("reset -q --hard");
    };

    for path in ["rules/web.jsonl", "rules"] {
        repository.git(&format!("rm -qr --cached {path}"));
        refused("the next commit deletes it");
    }
    repository.write("rules/web.jsonl", "r", "a");
    repository.git("add .");
    repository.write("rules/web.jsonl", "r", "a|b");
    refused("rules/web.jsonl would be compared as it is in the working tree");
    std::fs::rename(repository.0.path("rules/web.jsonl"), repository.0.path("rules/draft.jsonl")).unwrap();
    repository.git("add -u");
    refused("rules/draft.jsonl would be compared as it is in the working tree");

    repository.write("rules/draft.jsonl", "draft", "a");
    repository.git("commit -qm unrelated --allow-empty");
    std::fs::remove_file(repository.0.path("rules/draft.jsonl")).unwrap();
    repository.write("rules/web.jsonl", "r", "a|b|c");
    repository.0.write("rules/notes.md", "not staged");
    repository.git("commit -qam wider");
}
