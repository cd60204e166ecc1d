//! `crepe bench`.

use serde_json::{Value, json};

use crate::support::Scratch;

#[test]
fn bench_reads_its_pairs_as_a_batch_is_read() {
    let scratch = Scratch::new();
    scratch.write("pairs", json!({"left": "a+", "right": "a|ab", "claim": "subset"}).to_string());
    let report =
        scratch.crepe(&["bench", "--json", "--pairs", "pairs", "--search", "--engine", "go"]).exits(0);
    assert_eq!(report.json()["runs"].as_array().unwrap().len(), 1);
    scratch.crepe(&["bench", "--pairs", "pairs", "--z3", "python3"]).exits(2).says("other claims");
}

#[test]
fn a_release_is_timed_phase_by_phase_beside_version_1() {
    let scratch = Scratch::new();
    let report = scratch.crepe(&["bench", "--release", "--json", "--count", "3"]).exits(0).json();
    let (succinct, baseline) = (&report["succinct"], &report["version_1"]);
    assert_eq!(
        [&succinct["proved"], &succinct["shards"], &baseline["proved"], &baseline["shards"]],
        [3, 1, 3, 0]
    );
    let phases = succinct["phases"].as_array().unwrap();
    let names: Vec<_> = phases.iter().map(|phase| phase["name"].as_str().unwrap()).collect();
    assert_eq!(names, ["deriving", "tables", "traces", "look-ups", "quotients", "openings", "queries"]);
    let in_phases: f64 = phases.iter().map(|phase| phase["ms"].as_f64().unwrap()).sum();
    assert!(in_phases > 0.0 && in_phases <= succinct["prove"]["ms"].as_f64().unwrap());

    scratch.write("pairs", json!({"left": "a", "right": "b"}).to_string());
    scratch.crepe(&["bench", "--release", "--pairs", "pairs"]).exits(1).says("no pair was proved");
}

#[test]
fn generated_pairs_follow_the_seed_and_hold() {
    let scratch = Scratch::new();
    for kind in ["two-letter", "formats"] {
        let pairs = |seed| {
            scratch
                .crepe(&["bench", "--print-pairs", "--kind", kind, "--count", "40", "--seed", seed])
                .exits(0)
                .stdout
        };
        let first = pairs("1");
        assert_eq!((first.lines().count(), &first), (40, &pairs("1")));
        assert_ne!(first, pairs("2"));
        scratch.write("pairs", first);
        scratch.crepe(&["check", "--batch", "pairs"]).exits(0);
    }
    scratch.crepe(&["bench", "--kind", "formats", "--words", "5"]).exits(2);
    scratch.crepe(&["bench", "--print-pairs", "--pairs", "pairs"]).exits(2);
}

#[test]
fn each_phases_limit_follows_from_its_operations() {
    let scratch = Scratch::new();
    let report = scratch.crepe(&["bench", "--json", "--count", "1", "--round-trip-ms", "2"]).exits(0).json();
    let (run, costs) = (&report["runs"][0], &report["limit_ns"]);
    let number = |value: &Value| value.as_f64().unwrap();
    for party in ["prover", "verifier"] {
        let phases = run[format!("{party}_limits")].as_object().unwrap();
        assert!(number(&phases["vole"]["aes_blocks"]) > 1e4);
        for (name, phase) in phases.iter().filter(|(name, _)| *name != "transport") {
            let operations = ["aes_block", "product", "curve_product", "tabled_curve_product"];
            let time = |operation: &str| number(&phase[format!("{operation}s")]) * number(&costs[operation]);
            let limit_ms = operations.map(time).iter().sum::<f64>() / 1e6;
            assert!((number(&phase["limit_ms"]) - limit_ms).abs() < 1e-6, "{name}");
            assert_eq!(phase["ms"], run[format!("{party}_ms")][name]);
            match phase["ratio"].as_f64() {
                Some(ratio) => assert!((ratio * limit_ms - number(&phase["ms"])).abs() < 1e-6, "{name}"),
                None => assert_eq!(limit_ms, 0.0),
            }
        }
    }
    assert!(number(&run["verifier_limits"]["transport"]["limit_ms"]) > 2.0 * number(&run["round_trips"]));
    scratch.crepe(&["bench", "--count", "1"]).exits(0).says("ratio");
}
