//! `crepe release`, with no daemon.

use std::os::unix::fs::PermissionsExt;

use crate::support::{Ran, Scratch, changes, rules, text};

const PRIVATE: &str = "QZ7private";

fn release(scratch: &Scratch, words: &str) -> Ran {
    scratch.crepe(&["release"].into_iter().chain(words.split_whitespace()).collect::<Vec<_>>())
}

/// Seals each set as vN, from 1, after the one before, and proves each step into vN.proof.
fn history(sets: &[&[(&str, &str)]], options: &str) -> Scratch {
    let scratch = Scratch::new();
    for (number, set) in (1..).zip(sets) {
        scratch.write(&format!("v{number}.jsonl"), rules(set));
        let seal = format!("seal v{number}.jsonl --whole --out v{number}.json --secrets v{number}.secrets");
        if number == 1 {
            release(&scratch, &format!("{seal} {}", options.replace("--fresh", ""))).exits(0);
        } else {
            let before = format!("v{}.secrets", number - 1);
            release(&scratch, &format!("{seal} {options} --after {before}")).exits(0);
            release(&scratch, &format!("prove {before} v{number}.secrets --out v{number}.proof")).exits(0);
        }
    }
    scratch
}

#[test]
fn a_release_shows_what_diff_finds_and_no_pattern() {
    let old = [("u", "@"), ("e", "@a+"), ("w", "@"), ("n", "@|b"), ("d", "@a"), ("x", r"(@)\1"), ("r", "@")];
    let new =
        [("u", "@"), ("e", "@aa*"), ("w", "@|b"), ("n", "@"), ("d", "@b"), ("x", r"(@)\1a"), ("a", "@c")];
    let marked = [old, new].map(|set| set.map(|(id, pattern)| (id, pattern.replace('@', PRIVATE))));
    let [old, new] = marked.each_ref().map(|set| set.each_ref().map(|(id, pattern)| (*id, pattern.as_str())));
    let scratch = history(&[&old, &new], "");

    let verified = release(&scratch, "verify v1.json v2.json v2.proof --json").exits(0);
    let found = changes(&scratch.crepe(&["diff", "v1.jsonl", "v2.jsonl", "--whole", "--json"]));
    assert_eq!(found, "u:unchanged e:equal w:wider n:narrower d:different x:error a:added r:removed");
    assert_eq!(changes(&verified), found.replace("different", "unproved").replace("error", "unproved"));
    release(&scratch, "verify v1.json v2.json v2.proof --require wider").exits(1).says("fails: for 4 rules");

    let said = release(&scratch, "prove v1.secrets v2.secrets --out again").says("rule d is unproved: each");
    assert!(!format!("{said:?}").contains(PRIVATE) && scratch.read("v2.secrets").contains(PRIVATE));
    let forms = [
        PRIVATE.into(),
        hex::encode(PRIVATE).into(),
        PRIVATE.bytes().flat_map(|byte| [byte, 0, 0, 0]).collect::<Vec<u8>>(),
    ];
    for public in ["v1.json", "v2.json", "v2.proof"] {
        let bytes = std::fs::read(scratch.path(public)).unwrap();
        assert!(!forms.iter().any(|form| bytes.windows(form.len()).any(|window| window == form)), "{public}");
    }
}

#[test]
fn the_budget_and_the_options_decide_how_a_release_is_proved() {
    let scratch =
        history(&[&[("a", "a"), ("b", "b+")], &[("a", "a|c"), ("b", "bb*|b")]], "--format-version 1");
    // The format's version, whether the first section is the last, and its kind.
    let start = |options: &str| {
        let proved =
            release(&scratch, &format!("prove v1.secrets v2.secrets --out proof {options}")).exits(0);
        assert_eq!(
            changes(&release(&scratch, "verify v1.json v2.json proof --json").exits(0)),
            "a:wider b:equal"
        );
        let file = std::fs::read(scratch.path("proof")).unwrap();
        (proved, file[16], file[84] == 1, file[85])
    };
    assert!(matches!(start(""), (_, 2, true, b's')));
    assert!(matches!(start("--pad-steps 8192 --shard-memory-mib 60"), (_, 2, false, b's')));
    for options in ["--format-version 1", "--calculus paper", "--multiplex none"] {
        assert_eq!(start(options).1, 1, "{options}");
    }
    let (proved, 2, false, b'r') = start("--shard-memory-mib 1") else { panic!("each rule has a section") };
    proved
        .says("2 rules, starting with a, do not fit in a shard")
        .says("--shard-memory-mib makes shards larger");
    start("--shard-memory-mib 1 --pad-alike").0.says("padded to the largest, no rule fits in a shard");
    release(&scratch, "prove v1.secrets v2.secrets --out proof --shard-memory-mib 0").exits(2);
}

#[test]
fn a_damaged_shard_is_rejected_and_a_limit_is_no_rejection() {
    let scratch = history(&[&[("a", "a")], &[("a", "a|c")]], "");
    release(&scratch, "verify v1.json v2.json v2.proof --max-memory-mib 2").exits(3).says("--max-memory-mib");
    let mut file = std::fs::read(scratch.path("v2.proof")).unwrap();
    file[300_000] ^= 1;
    scratch.write("altered", &file);
    release(&scratch, "verify v1.json v2.json altered")
        .exits(1)
        .says("shard 1, which starts at rule a, is rejected");
    scratch.write("cut", &file[..300_000]);
    release(&scratch, "verify v1.json v2.json cut").exits(1).says("cut short");
}

#[test]
fn a_chain_verifies_from_end_to_end_and_only_in_order() {
    let sets: [&[_]; 3] = [
        &[("w", "a"), ("!n", "a|b")],
        &[("w", "a|b"), ("!n", "a"), ("t", "a")],
        &[("w", "a|b|c"), ("!n", "a")],
    ];
    let scratch = history(&sets, "");
    let verify = |words: &str| release(&scratch, &format!("verify {words}"));
    let chain = "v1.json v2.json v3.json v2.proof v3.proof";
    assert_eq!(changes(&verify(&format!("{chain} --json --require wider")).exits(0)), "w:wider n:narrower");
    verify(&format!("{chain} --require narrower")).exits(1);
    verify("v1.json v2.json v3.json v3.proof v2.proof").exits(1).says("for other manifests");
    verify("v1.json v3.json v3.proof").exits(1).says("for other manifests");
    verify("v2.json v1.json v2.proof").exits(1).says("in the other order");
    verify("v1.json v2.json v3.json v2.proof").exits(2).says("one proof fewer");
    verify("v2.proof v1.json v2.json").exits(2).says("after its two manifests");
    verify("v1.secrets v2.secrets v2.proof").exits(2).says("this is a secrets file");
    scratch.crepe(&["verify", "v2.proof"]).exits(2).says("crepe release verify");

    release(&scratch, "prove v1.secrets v3.secrets --out leap.proof").exits(0);
    verify("v1.json v3.json leap.proof").exits(0).says("v3.json says that another manifest came before it");
    let mut damaged = std::fs::read(scratch.path("v2.proof")).unwrap();
    *damaged.last_mut().unwrap() ^= 1;
    scratch.write("v2.proof", damaged);
    assert_eq!(verify(&format!("{chain} --json")).exits(1).json()["result"], "error");
}

#[test]
fn a_customer_can_require_the_digests_and_the_artifact() {
    let scratch = history(&[&[("r", "a")]], "");
    scratch.write("shipped", "rules");
    let seal = "seal v1.jsonl --whole --after v1.secrets --out v2.json --secrets v2.secrets --artifact shipped --json";
    let digest = text(&release(&scratch, seal).exits(0).json()["sha256"]).to_owned();
    release(&scratch, "prove v1.secrets v2.secrets --out proof").exits(0);
    let verify = |words: &str| release(&scratch, &format!("verify v1.json v2.json proof {words}"));
    verify(&format!("--new-sha256 {digest} --artifact shipped --require equal")).exits(0).says(&digest);
    verify("--json").says(&digest);
    verify(&format!("--old-sha256 {digest}")).exits(1);
    verify(&format!("--new-sha256 {}", "0".repeat(64))).exits(1);
    verify("--artifact v1.jsonl").exits(1).says("the new manifest names");
}

#[test]
fn secrets_are_private_and_never_written_over() {
    let scratch = history(&[&[("r", "a")], &[("r", "a")]], "");
    let (secrets, manifest) = (scratch.read("v1.secrets"), scratch.read("v1.json"));
    assert_eq!(scratch.path("v1.secrets").metadata().unwrap().permissions().mode() & 0o777, 0o600);
    for words in [
        "seal v1.jsonl --out v1.json --secrets v1.secrets",
        "seal v1.jsonl --out v1.secrets --secrets new",
        "seal v1.jsonl --out new --secrets new",
        "seal v1.jsonl --out v1.jsonl --secrets new",
        "seal v1.jsonl --out nowhere/v1.json --secrets new",
        "prove v2.secrets v2.secrets --out v1.secrets",
        "manifest v1.secrets --out v1.secrets",
    ] {
        release(&scratch, words).exits(2);
    }
    scratch.write("garbled.jsonl", rules(&[("r", "a")]) + "{\"id\n");
    release(&scratch, "seal garbled.jsonl --out v1.json --secrets new").exits(2).says("garbled.jsonl:2");
    release(&scratch, "prove v1.secrets v2.secrets --out new --max-release-mib 0").exits(3);
    assert!(!scratch.path("new").exists());
    release(&scratch, "manifest v1.secrets --out again.json").exits(0);
    assert_eq!(
        [scratch.read("v1.secrets"), scratch.read("v1.json"), scratch.read("again.json")],
        [secrets, manifest.clone(), manifest]
    );
}

#[test]
fn an_auditor_holds_the_secrets_to_the_rules_and_to_the_manifest() {
    let scratch = history(&[&[("r", "a"), ("s", "a")], &[("r", "a"), ("s", "b")]], "");
    let audit = |words: &str| release(&scratch, &format!("audit --secrets v2.secrets {words}"));
    audit("v2.jsonl --whole --manifest v2.json").exits(0);
    audit("v2.jsonl --whole --manifest v1.json").exits(1).says("another manifest");
    audit("v2.jsonl").exits(1).says("read in another way");
    let faults = audit("v1.jsonl --whole --json").exits(1).json()["faults"].clone();
    assert_eq!((faults.as_array().unwrap().len(), text(&faults[0]["id"])), (1, "s"));
}

#[test]
fn an_owner_can_hide_the_ids_which_rules_changed_and_their_sizes() {
    let sets: [&[_]; 2] =
        [&[("first", "a"), ("second", "many lettersx+")], &[("first", "a"), ("second", "many lettersxx*")]];
    let scratch = history(&sets, "--hide-ids --fresh --pad-alike");
    let proved = release(&scratch, "prove v1.secrets v2.secrets --out v2.proof --pad-alike --json").exits(0);
    assert!(changes(&proved).contains("first:equal"));
    let verified = release(&scratch, "verify v1.json v2.json v2.proof --require equal")
        .exits(0)
        .says("2 rules: 2 equal.");
    assert!(!(verified.stdout + &scratch.read("v2.json")).contains("first"));
    release(&scratch, "prove v1.secrets v2.secrets --out v2.proof --pad-alike --multiplex grouped").exits(0);
    let proof = std::fs::read(scratch.path("v2.proof")).unwrap();
    assert_eq!(proof[93..101], proof[106..114], "the lengths in the two rows");
}

#[test]
fn rules_without_ids_keep_the_ones_that_they_were_given() {
    let scratch = Scratch::new();
    scratch.write("v1.txt", "first-[0-9]+\nsecond-[a-z]+x\n");
    scratch.write("v2.txt", "inserted\nfirst-[0-9]+\nsecond-[a-z]*x\n");
    release(&scratch, "seal v1.txt --out v1.json --secrets v1.secrets").exits(0);
    release(&scratch, "seal v2.txt --out v2.json --secrets v2.secrets --after v1.secrets").exits(0);
    let proved = release(&scratch, "prove v1.secrets v2.secrets --out proof --json").exits(0);
    assert_eq!(changes(&proved), "#1-2:added #1:unchanged #2:wider");
    assert_eq!(changes(&proved), changes(&scratch.crepe(&["diff", "v1.txt", "v2.txt", "--json"])));
    release(&scratch, "audit v2.txt --secrets v2.secrets").exits(0);
    release(&scratch, "seal v2.txt --out v3.json --secrets v3.secrets --after v2.secrets --engine go")
        .says("of 3 rules are not those");
}

#[test]
fn by_patterns_alone_a_link_narrows_a_chain_that_stays_and_comes_and_goes_with_one_that_does_not() {
    let scratch = Scratch::new();
    let chain =
        |id| format!("SecRule ARGS \"@rx a\" \"id:{id},deny,chain\"\nSecRule ARGS \"@rx b\" \"t:none\"\n");
    let alone = "SecRule ARGS \"@rx a\" \"id:1,deny\"\n";
    for (name, text) in
        [("alone", alone.to_owned()), ("linked", chain(1)), ("beside", alone.to_owned() + &chain(2))]
    {
        scratch.write(&format!("{name}.conf"), text);
        let after = if name == "alone" { "--hide-ids" } else { "--after alone.secrets" };
        release(&scratch, &format!("seal {name}.conf --out {name}.json --secrets {name}.secrets {after}"))
            .exits(0);
    }
    for (old, new, met) in [
        ("alone", "linked", "narrower"),
        ("linked", "alone", "wider"),
        ("alone", "beside", "wider"),
        ("beside", "alone", "narrower"),
    ] {
        release(&scratch, &format!("prove {old}.secrets {new}.secrets --out proof")).exits(0);
        for require in ["wider", "narrower"] {
            let status = i32::from(require != met);
            release(
                &scratch,
                &format!("verify {old}.json {new}.json proof --require {require} --patterns-only"),
            )
            .exits(status);
            scratch
                .crepe(&[
                    "diff",
                    &format!("{old}.conf"),
                    &format!("{new}.conf"),
                    "--require",
                    require,
                    "--patterns-only",
                ])
                .exits(status);
        }
    }
}

#[test]
fn slips_of_order_lineage_padding_and_naming_get_a_warning() {
    let scratch =
        history(&[&[("r", "a"), ("s", "many letters+")], &[("r", "a|b"), ("s", "many letters*")]], "");
    release(&scratch, "prove v2.secrets v1.secrets --out back").exits(0).says("wrong order");
    release(&scratch, "verify v2.json v1.json back").exits(0).says("wrong order");
    release(&scratch, "prove v1.secrets v2.secrets --out proof --pad-letters 4 --multiplex grouped")
        .says("outgrows --pad-letters");
    // A shard shows no commitment's size, and a proof file does.
    let alike =
        |more| release(&scratch, &format!("prove v1.secrets v2.secrets --out proof --pad-alike {more}"));
    alike("--multiplex grouped").says("`seal --pad-alike` hides it");
    assert!(!alike("").exits(0).stderr.contains("`seal --pad-alike` hides it"));
    scratch.write("v3.jsonl", rules(&[("a+", "a+")]));
    release(&scratch, "seal v3.jsonl --out v3.json --secrets v3.secrets").says("is its pattern");
    release(&scratch, "prove v2.secrets v3.secrets --out proof").says("without --after");
    assert_eq!(release(&scratch, "prove v1.secrets v2.secrets --out proof").stderr, "");
}

#[test]
fn seal_writes_nothing_past_a_limit_or_over_a_rule_file() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("set")).unwrap();
    scratch.write("set/rules.jsonl", rules(&[("r", "a"), ("s", "b")]));
    for (options, flag) in [
        ("--pad-nodes 4000000", "--max-expanded-size"),
        ("--pad-nodes 65536 --max-memory-mib 5", "--max-memory-mib"),
        ("--pad-nodes 131072 --max-release-mib 1", "--max-release-mib"),
    ] {
        release(&scratch, &format!("seal set --out manifest --secrets secrets {options}"))
            .exits(3)
            .says(flag);
    }
    release(&scratch, "seal set --out set/rules.jsonl --secrets secrets").exits(2);
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), 1);
    release(&scratch, "seal set --out manifest --secrets set/secrets.json").exits(0);
    release(&scratch, "audit set --secrets set/secrets.json").exits(0).says("skipped secrets files: 1");
}
