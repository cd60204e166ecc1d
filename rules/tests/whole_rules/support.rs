use std::io::Cursor;

use crepe_rules::{
    LoadOptions, LoadedSet, Manifest, Product, ProveOptions, Report, Requirement, RuleFile, SealOptions,
    Secrets, Standard, Work,
};

/// The old and the new version of a text in which each edit is written `«old→new»`.
pub fn versions(edited: &str) -> [String; 2] {
    let mut pieces = edited.split('«');
    let mut both = [pieces.next().unwrap(); 2].map(str::to_owned);
    for piece in pieces {
        let (edit, rest) = piece.split_once('»').unwrap();
        let (old, new) = edit.split_once('→').unwrap();
        both[0].extend([old, rest]);
        both[1].extend([new, rest]);
    }
    both
}

pub fn reading(choose: impl FnOnce(&mut LoadOptions)) -> LoadOptions {
    let mut options = LoadOptions::default();
    choose(&mut options);
    options
}

pub fn as_product(product: Product) -> LoadOptions {
    reading(|options| options.product = Some(product))
}

#[track_caller]
pub fn load(name: &str, text: &str) -> LoadedSet {
    load_as(name, text, &LoadOptions::default())
}

#[track_caller]
pub fn load_as(name: &str, text: &str, options: &LoadOptions) -> LoadedSet {
    crepe_rules::load(&[RuleFile::new(name, text)], options).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// What is [`met`] by a folder in which each file's path and text have [`versions`].
#[track_caller]
pub fn judged_folder(files: &[(&str, &str)]) -> String {
    judged(&[0, 1].map(|age| {
        let file = |(path, text): &(&str, &str)| {
            let [path, text] = [path, text].map(|edited| versions(edited)[age].clone());
            RuleFile::in_folder(&path, &path, text)
        };
        crepe_rules::load(&files.iter().map(file).collect::<Vec<_>>(), &LoadOptions::default()).unwrap()
    }))
}

#[track_caller]
pub fn refusal(name: &str, bytes: impl Into<Vec<u8>>, options: &LoadOptions) -> String {
    crepe_rules::load(&[RuleFile::new(name, bytes)], options).unwrap_err().to_string()
}

pub fn seal_with(set: &LoadedSet, after: Option<&Secrets>, choose: impl FnOnce(&mut SealOptions)) -> Secrets {
    let mut options = SealOptions::default();
    choose(&mut options);
    crepe_rules::seal(set, after, &options, &Work::default()).unwrap().secrets
}

pub fn seal(set: &LoadedSet, after: Option<&Secrets>) -> Secrets {
    seal_with(set, after, |_| ())
}

pub fn prove(releases: [&Secrets; 2]) -> Vec<u8> {
    let mut proof = Vec::new();
    crepe_rules::prove(releases, ProveOptions::default(), &Work::default(), &mut proof).unwrap();
    proof
}

/// What a customer learns of a chain of releases, from their published manifests and real proofs.
pub fn verified(releases: &[&Secrets]) -> Report {
    let published =
        |secrets: &&Secrets| Manifest::from_json(secrets.manifest().to_json().as_bytes()).unwrap();
    let manifests: Vec<_> = releases.iter().map(published).collect();
    let proofs = releases.windows(2).map(|pair| Cursor::new(prove([pair[0], pair[1]])));
    crepe_rules::verify(&manifests, proofs, &Work::default()).unwrap().report
}

pub fn faults(set: &LoadedSet, secrets: &Secrets) -> Vec<String> {
    let faults = crepe_rules::audit(set, secrets, &Work::default()).unwrap();
    faults.iter().map(|(id, fault)| format!("{id}: {fault:?}")).collect()
}

/// The strongest requirement that holds, or `none`. A `?` follows if `--strict` fails it.
pub fn met(report: &Report) -> String {
    let holds = |requirement, is_strict| {
        let mut standard = Standard::new(requirement);
        standard.is_strict = is_strict;
        report.clone().hold_to(standard).holds
    };
    let all =
        [(Requirement::Equal, "equal"), (Requirement::Wider, "wider"), (Requirement::Narrower, "narrower")];
    match all.into_iter().find(|(requirement, _)| holds(*requirement, false)) {
        Some((requirement, name)) => format!("{name}{}", if holds(requirement, true) { "" } else { "?" }),
        None => "none".into(),
    }
}

/// What is [`met`] from one set to another. The owner's comparison and the customer's check must agree on every row,
/// and the release must pass its audit.
#[track_caller]
pub fn judged([old, new]: &[LoadedSet; 2]) -> String {
    let compared = crepe_rules::diff(old, new, &Work::default()).unwrap().report;
    let before = seal(old, None);
    let after = seal(new, Some(&before));
    assert_eq!(faults(new, &after), [""; 0]);
    assert_eq!(compared, verified(&[&before, &after]));
    met(&compared)
}

/// Each case is what must be [`met`], and a file with its [`versions`].
#[track_caller]
pub fn check_as(name: &str, options: &LoadOptions, cases: &[(&str, &str)]) {
    let mut wrong = String::new();
    for (expected, edited) in cases {
        let found = judged(&versions(edited).map(|text| load_as(name, &text, options)));
        if found != *expected {
            wrong += &format!("\n{found}, and not {expected}:\n{edited}\n");
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

#[track_caller]
pub fn check(name: &str, cases: &[(&str, &str)]) {
    check_as(name, &LoadOptions::default(), cases);
}
