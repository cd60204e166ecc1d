//! Version 2: how a release is cut into sections, and what holds each section in its place.

use std::sync::LazyLock;

use super::super::section::{Context, Subject, shard_of};
use super::*;
use crate::generator::{Verdict, derive_in};
use crate::owner::{ProveOptions, ProvedRelease, prove_release};
use crate::release::Manifest;
use crate::succinct::{EDITION, Footprint, Witness};
use crate::work::{Progress, Work};

/// Each of these patterns is padded to so many steps that a small budget has room for one in a shard.
const SMALL: [(&str, &str); 3] = [("a", "a|b"), ("aa*", "a+|a"), ("[a-c]", "b")];
const LARGE: (&str, &str) = ("x[0-9]{900}", "x[0-9a-f]{900}");
const PADDED_STEPS: u32 = 2048;

fn sealed(pairs: &[(&str, &str)]) -> [Secrets; 2] {
    let seal_side = |patterns: Vec<&str>, after| {
        let rule =
            |(id, pattern): (u32, &str)| Rule::new(id.to_string(), pattern.into(), ReadOptions::default());
        seal((0..).zip(patterns).map(rule).collect(), after, &SealOptions::default(), &Limits::default())
            .unwrap()
            .secrets
    };
    let (before, after) = pairs.iter().copied().unzip();
    let old = seal_side(before, None);
    let new = seal_side(after, Some(&old));
    [old, new]
}

fn witness([old, new]: &[Secrets; 2], position: u32, relation: Relation) -> Witness {
    let openings = openings_of([old, new], &position.to_string()).unwrap();
    let problem = relation.problem(openings.map(|opening| &opening.encoding));
    let derived = derive_in(EDITION, &problem, Calculus::Graph, &Budget::new(Limits::default()));
    let Ok(Verdict::Holds(derivation)) = derived else { panic!("the relation holds") };
    Witness { derivation, salts: relation.claim(openings.map(|opening| opening.salt)).1.into() }
}

/// Options under which each small pattern fills a shard.
fn one_in_a_shard() -> ProveOptions {
    let mut options = ProveOptions::default();
    options.recipe.padding.steps = PADDED_STEPS;
    let derivation = &witness(&sealed(&SMALL), 0, Relation::Wider).derivation;
    let (footprint, _) = Footprint::of(derivation, &options.recipe.padding).unwrap();
    ProveOptions { shard_memory_mib: (1..).find(|&mib| footprint.fits_in(mib)), ..options }
}

fn prove_with(releases: &[Secrets; 2], options: ProveOptions, work: &Work) -> (ProvedRelease, Vec<u8>) {
    let ([old, new], mut file) = (releases, Vec::new());
    let upgrade = Upgrade::new(old.manifest(), new.manifest()).unwrap();
    let changed: Vec<_> =
        upgrade.changed().map(|(position, id)| (position, openings_of([old, new], id).unwrap())).collect();
    let written = prove_release(&upgrade, &changed, options, work, &mut file).unwrap();
    assert_eq!(written.bytes, file.len() as u64);
    assert_eq!(verify(releases.each_ref().map(Secrets::manifest), &file).unwrap(), written.proved.relations);
    (written, file)
}

fn verify([old, new]: [&Manifest; 2], file: &[u8]) -> Result<Relations, ProofError> {
    ReleaseProof::open(Cursor::new(file))?.verify(
        &Upgrade::new(old, new).unwrap(),
        &Limits::default(),
        2,
        &|_, _| (),
    )
}

/// A release of three shards.
struct Sample {
    releases: [Secrets; 2],
    file: Vec<u8>,
    progress: Vec<Progress>,
}

/// The bytes before the proof of a shard that has one row.
const HEADER_BYTES: usize = 2 + 3 + 4 + Row::BYTES + 8;

static SAMPLE: LazyLock<Sample> = LazyLock::new(|| {
    let (releases, progress) = (sealed(&SMALL), Mutex::new(Vec::new()));
    let record = |report| progress.lock().unwrap().push(report);
    let (written, file) = prove_with(&releases, one_in_a_shard(), &Work::new(Limits::default(), 2, &record));
    assert_eq!((written.shards, written.too_large), (3, Vec::new()));
    Sample { releases, file, progress: progress.into_inner().unwrap() }
});

impl Sample {
    fn manifests(&self) -> [&Manifest; 2] {
        self.releases.each_ref().map(Secrets::manifest)
    }

    fn sections(&self) -> [&[u8]; 3] {
        let mut rest = &self.file[PREAMBLE_BYTES..];
        [(); 3].map(|()| {
            let length = u64::from_le_bytes(*rest[..HEADER_BYTES].last_chunk().unwrap());
            rest.split_off(..HEADER_BYTES + length as usize).unwrap()
        })
    }

    fn error(&self, file: &[u8]) -> ProofError {
        verify(self.manifests(), file).unwrap_err()
    }
}

#[test]
fn each_shard_proves_its_rules_and_the_progress_only_rises() {
    let relations = verify(SAMPLE.manifests(), &SAMPLE.file).unwrap();
    assert_eq!(relations, [(0, Relation::Wider), (1, Relation::Equal), (2, Relation::Narrower)].into());
    assert!(SAMPLE.progress.is_sorted_by_key(|report| report.done));
    assert_eq!(SAMPLE.progress.last().map(|report| (report.done, report.total)), Some((3, 3)));
    assert_eq!(SAMPLE.progress.iter().filter(|report| report.phase == Some("quotients")).count(), 3);
}

/// Whoever rearranges the shards also sets the flag of the last one as the new order needs it.
#[test]
fn no_shard_can_be_dropped_repeated_or_moved() {
    let arranged = |order: &[usize]| {
        let mut file = SAMPLE.file[..PREAMBLE_BYTES].to_vec();
        for (place, &section) in (1..).zip(order) {
            file.push(u8::from(place == order.len()));
            file.extend(&SAMPLE.sections()[section][1..]);
        }
        file
    };
    assert_eq!(arranged(&[0, 1, 2]), SAMPLE.file);
    for order in [&[0, 1][..], &[0], &[1, 2], &[0, 2], &[2], &[1, 0, 2], &[0, 2, 1]] {
        assert!(matches!(SAMPLE.error(&arranged(order)), ProofError::Shard { .. }), "{order:?}");
    }
    for order in [&[0, 0, 1, 2][..], &[0, 1, 2, 2]] {
        assert_eq!(SAMPLE.error(&arranged(order)).to_string(), NO_SUCH_RULE.to_string());
    }
    let without_the_last = &SAMPLE.file[..SAMPLE.file.len() - SAMPLE.sections()[2].len()];
    assert_eq!(SAMPLE.error(without_the_last).to_string(), CUT_SHORT.to_string());
}

/// The other release has the same commitments, so only the manifests' digests tell the two apart.
#[test]
fn no_shard_can_be_moved_to_another_release() {
    let [old, new] = SAMPLE.manifests();
    let mut negated: serde_json::Value = serde_json::from_str(&new.to_json()).unwrap();
    negated["rules"][2]["negated"] = true.into();
    let (other, mut file) =
        (Manifest::from_json(negated.to_string().as_bytes()).unwrap(), SAMPLE.file.clone());
    assert!(matches!(verify([old, &other], &file), Err(ProofError::OtherManifests(_))));
    file[PREAMBLE_BYTES - 32..PREAMBLE_BYTES].copy_from_slice(&other.digest().0);
    assert!(matches!(verify([old, &other], &file), Err(ProofError::Shard { .. })));
}

/// The vendor makes the proof for the very header that it stands under.
#[test]
fn a_shard_that_proves_another_relation_or_another_rule_is_rejected() {
    let ([old, new], releases) = (SAMPLE.manifests(), &SAMPLE.releases);
    let upgrade = Upgrade::new(old, new).unwrap();
    let forged = |position, relation| {
        let (rows, witness) = (vec![Row { position, relation }], witness(releases, 0, Relation::Wider));
        let (footprint, _) = Footprint::of(&witness.derivation, &Default::default()).unwrap();
        let log_heights = footprint.heights().map(|height| height.ilog2() as u8);
        let (shard, preamble) =
            (shard_of(&upgrade, log_heights, &rows).unwrap(), Format::Sections.preamble(&upgrade));
        let header = Subject::Shard { log_heights, rows }.header(true);
        let proof = shard.prove(&Context::of_preamble(&preamble).after(&header).0, vec![witness], 1, &|_| ());
        [preamble, header, (proof.len() as u64).to_le_bytes().into(), proof].concat()
    };
    assert_eq!(verify([old, new], &forged(0, Relation::Wider)).unwrap().len(), 1);
    for (position, relation) in [(0, Relation::Equal), (0, Relation::Narrower), (1, Relation::Wider)] {
        let error = SAMPLE.error(&forged(position, relation)).to_string();
        assert!(
            error.starts_with(&format!("shard 1, which starts at rule {position}, is rejected")),
            "{error}"
        );
    }
}

/// A proof of a false witness may reveal something of it.
#[test]
fn a_writer_keeps_back_a_shard_that_does_not_pass() {
    let ([old, new], mut file) = (SAMPLE.manifests(), Vec::new());
    let (upgrade, witness) = (Upgrade::new(old, new).unwrap(), witness(&SAMPLE.releases, 0, Relation::Wider));
    let (footprint, _) = Footprint::of(&witness.derivation, &Default::default()).unwrap();
    let piece =
        Piece::Shard { claims: vec![(Row { position: 0, relation: Relation::Equal }, witness)], footprint };
    let error = SectionWriter::new(&upgrade, &mut file).append(piece, true, 1, &|_| ()).unwrap_err();
    assert!(error.to_string().ends_with("a fault in Crêpe") && file.is_empty(), "{error}");
}

#[test]
fn no_byte_of_a_header_can_change_and_no_length_takes_memory() {
    let first_proof = PREAMBLE_BYTES + HEADER_BYTES;
    for place in PREAMBLE_BYTES..first_proof {
        for change in [1, 0x80] {
            let mut file = SAMPLE.file.clone();
            file[place] ^= change;
            assert!(
                matches!(SAMPLE.error(&file), ProofError::Damaged(_) | ProofError::Shard { .. }),
                "byte {place}"
            );
        }
    }
    for length in PREAMBLE_BYTES..first_proof + 2 {
        assert_eq!(SAMPLE.error(&SAMPLE.file[..length]).to_string(), CUT_SHORT.to_string());
    }
    assert!(SAMPLE.error(&[&SAMPLE.file[..], &[0]].concat()).to_string().contains("trailing bytes"));

    // A last shard that says that it is very long, and is.
    let mut file = SAMPLE.file[..first_proof - 8].to_vec();
    file[PREAMBLE_BYTES] = 1;
    file.extend((64u64 << 20).to_le_bytes());
    file.resize(first_proof + (64 << 20), 0);
    assert!(allocation_counter::measure(|| drop(SAMPLE.error(&file))).bytes_max < 16 << 20);
}

#[test]
fn a_shard_has_a_rule_and_heights_that_the_format_allows() {
    let header = &SAMPLE.file[PREAMBLE_BYTES..][..HEADER_BYTES];
    let with =
        |header: &[u8]| SAMPLE.error(&[&SAMPLE.file[..PREAMBLE_BYTES], &[1], &header[1..], &[0; 8]].concat());
    assert_eq!(with(&[&header[..5], &[0; 4]].concat()).to_string(), NO_SUCH_RULE.to_string());
    for (table, log_height) in [(0, 0), (1, 7), (2, 21), (0, 32), (1, 64), (2, 255)] {
        let mut header = header[..HEADER_BYTES - 8].to_vec();
        header[2 + table] = log_height;
        assert!(with(&header).to_string().contains("sizes that the format does not allow"), "2^{log_height}");
    }
}

#[test]
fn checking_a_shard_takes_no_more_memory_than_it_asks_the_limits_for() {
    let [old, new] = SAMPLE.manifests();
    let check = |max_memory_mib| {
        let (upgrade, limits) =
            (Upgrade::new(old, new).unwrap(), Limits { max_memory_mib, ..Limits::default() });
        ReleaseProof::open(Cursor::new(&SAMPLE.file))?.verify(&upgrade, &limits, 1, &|_, _| ())
    };
    let least = (1..).find(|&mib| !matches!(check(mib), Err(ProofError::Limit(_)))).unwrap();
    let used = allocation_counter::measure(|| drop(check(least).unwrap())).bytes_max;
    assert!(least > 1 && used < least << 20, "{used} bytes of {least} MiB");
}

#[test]
fn a_rule_that_is_too_large_for_a_shard_has_a_proof_file_wherever_it_stands() {
    for (pairs, large, shards) in
        [(&[LARGE][..], 0, 0), (&[LARGE, SMALL[0]], 0, 1), (&[SMALL[0], LARGE], 1, 1)]
    {
        let (written, file) = prove_with(&sealed(pairs), one_in_a_shard(), &Work::default());
        assert_eq!(
            (written.too_large, written.shards, written.proved.relations.len()),
            (vec![large], shards, pairs.len())
        );
        assert_eq!(file[16], Format::Sections as u8);
    }
}

#[test]
fn what_succinct_proofs_lack_gives_version_1() {
    let (releases, default) = (sealed(&SMALL[..1]), ProveOptions::default());
    let with = |calculus, multiplex| ProveOptions {
        recipe: Recipe::new(calculus, multiplex, Default::default()),
        ..default
    };
    let alike_and_too_large = ProveOptions { pads_alike: true, shard_memory_mib: Some(1), ..default };
    let asked = ProveOptions { is_version_1: true, ..default };
    for options in [
        asked,
        with(Calculus::Paper, Multiplex::Full),
        with(Calculus::Graph, Multiplex::Grouped),
        alike_and_too_large,
    ] {
        let (written, file) = prove_with(&releases, options, &Work::default());
        assert_eq!((file[16], written.shards, written.proved.relations.len()), (1, 0, 1), "{options:?}");
    }
    let (written, file) = prove_with(&sealed(&[("a", "b")]), default, &Work::default());
    assert_eq!((file[16], written.unproved.len()), (1, 1));
}

/// Without padding, the release that has two large rules has higher tables.
#[test]
fn releases_whose_largest_rules_are_alike_have_the_same_header_when_padded_alike() {
    let larger = ("x[0-9]{70}", "x[0-9a-f]{70}");
    let headers = |pads_alike| {
        [[larger, larger, larger], [SMALL[0], larger, SMALL[0]]].map(|pairs| {
            let (_, file) = prove_with(
                &sealed(&pairs),
                ProveOptions { pads_alike, ..Default::default() },
                &Work::default(),
            );
            file[PREAMBLE_BYTES..][..2 + 3 + 4 + 3 * Row::BYTES].to_vec()
        })
    };
    let ([first, second], [padded_first, padded_second]) = (headers(false), headers(true));
    assert!(first != second && padded_first == padded_second);
}

#[test]
fn a_position_twice_and_openings_that_are_not_the_manifests_are_refused_before_any_work() {
    let [old, new] = &sealed(&SMALL[..2]);
    let (upgrade, [before, after]) =
        (Upgrade::new(old.manifest(), new.manifest()).unwrap(), openings_of([old, new], "0").unwrap());
    let work = Work::new(Limits::default(), 1, &|_| panic!("the work has begun"));
    let cause = |changed: &[_]| {
        prove_release(&upgrade, changed, Default::default(), &work, &mut io::sink()).unwrap_err().to_string()
    };
    assert_eq!(cause(&[(0, [before, after]); 2]), NO_SUCH_RULE.to_string());
    assert_eq!(cause(&[(2, [before, after])]), NO_SUCH_RULE.to_string());
    assert!(
        [(0, [after, before]), (1, [before, after])]
            .iter()
            .all(|&one| cause(&[one]).contains("about other commitments"))
    );
}

#[test]
fn each_size_that_a_pattern_outgrows_is_named() {
    let witness = witness(&sealed(&[(r"x\pL{300}", r"x\pL{300}|y")]), 0, Relation::Wider);
    let outgrown = |steps, terms, intervals| {
        let padding = crate::Padding { steps, terms, intervals, letters: 8, ..Default::default() };
        Footprint::of(&witness.derivation, &padding).unwrap().1
    };
    assert_eq!(outgrown(1, 1, 1), ["steps", "terms", "intervals"]);
    assert_eq!(outgrown(0, 0, 0), [""; 0]);
    // The pattern has about 1,400 intervals, and a request is rounded up to a power of two.
    assert_eq!(outgrown(1 << 16, 1 << 16, 1025), [""; 0]);
}
