//! What a prover keeps of a release, and who may see what of it.

use crepe_core::limits::Limits;
use crepe_core::owner::Recipe;
use crepe_core::pattern::ReadOptions;
use crepe_core::release::{Relation, Rule, SealOptions, Secrets, Upgrade, seal};
use crepe_core::statement::{Claim, Side, Statement};
use crepe_proto::v1::release_offer_service_client::ReleaseOfferServiceClient;
use crepe_proto::v1::{self, Failure, Reason, SubmitReleaseRequest, SubmitReleaseResponse};
use crepe_svc_common::client::Connection;
use crepe_svc_common::release_files::pieces;

use crate::history::history;
use crate::rig::*;
use crate::runs::check;

const PRIVATE: &str = "QZ7private";

fn releases() -> [Secrets; 2] {
    let sealed = |patterns: [&str; 4], after| {
        let rule =
            |(id, pattern): (u32, &str)| Rule::new(id.to_string(), pattern.into(), ReadOptions::default());
        let rules = (0..).zip(patterns).map(rule).collect();
        seal(rules, after, &SealOptions::default(), &Limits::default()).unwrap().secrets
    };
    let old = sealed(["a", "many lettersx+", "a", PRIVATE], None);
    let new = sealed(["a|b", "many lettersxx*", "b", PRIVATE], Some(&old));
    [old, new]
}

fn request(secrets: &[Secrets; 2], pad_alike: bool, verifiers: &[&str]) -> Vec<SubmitReleaseRequest> {
    let recipe: Recipe = v1::ReleaseOptions::default().recipe().unwrap();
    let mut first = SubmitReleaseRequest::default();
    first.options =
        Some(v1::ReleaseOptions::new(recipe, pad_alike, verifiers.iter().map(|&name| name.into()).collect()));
    pieces(first, secrets.each_ref().map(Secrets::to_json)).collect()
}

async fn submit(
    owner: &Connection,
    pieces: Vec<SubmitReleaseRequest>,
) -> Result<SubmitReleaseResponse, Failure> {
    let mut updates = owner.releases().submit_release(tokio_stream::iter(pieces)).await?.into_inner();
    let mut last = None;
    while let Some(update) = updates.message().await? {
        last = Some(update);
    }
    Ok(last.unwrap())
}

async fn list(owner: &Connection) -> Vec<v1::Release> {
    owner.releases().list_releases(v1::ListReleasesRequest::default()).await.unwrap().into_inner().releases
}

async fn offer(verifier: &Connection, release: &v1::Release) -> Result<Vec<v1::RuleRelation>, Failure> {
    let mut request = v1::GetReleaseOfferRequest::default();
    (request.old_sha256, request.new_sha256) = (release.old_sha256.clone(), release.new_sha256.clone());
    let mut batches = ReleaseOfferServiceClient::new(verifier.clone()).get_release_offer(request).await?;
    Ok(batches.get_mut().message().await?.unwrap().rules)
}

fn statement([old, new]: &[Secrets; 2], position: u32, relation: Relation) -> Option<v1::Statement> {
    Upgrade::new(old.manifest(), new.manifest())
        .unwrap()
        .statement(position, relation)
        .as_ref()
        .map(Into::into)
}

#[tokio::test]
async fn only_the_named_verifier_learns_the_relations_and_never_why_one_is_missing() {
    let (mut rig, secrets) = (Rig::new(), releases());
    let folder = rig.on_disk();
    let prover = rig.start().await;
    let (owner, [first, second]) =
        (rig.owner(&prover, "build"), [0, 1].map(|customer| rig.verifier(&prover, customer)));
    let submitted = submit(&owner, request(&secrets, false, &["first"])).await.unwrap();
    let release = submitted.release.unwrap();
    assert!(submitted.rules[2].failure.is_some());
    assert_eq!(offer(&first, &release).await.unwrap(), submitted.rules[..2]);

    let mut unknown = release.clone();
    unknown.new_sha256.clone_from(&release.old_sha256);
    assert_eq!(offer(&second, &release).await.unwrap_err(), offer(&first, &unknown).await.unwrap_err());
    check(&first, &statement(&secrets, 0, Relation::Wider)).await.unwrap();
    assert_eq!(reason(check(&second, &statement(&secrets, 0, Relation::Wider)).await), Reason::Refused);
    assert_eq!(reason(check(&first, &statement(&secrets, 1, Relation::Wider)).await), Reason::Refused);

    let (other, mut delete) = (rig.owner(&prover, "other"), v1::DeleteReleaseRequest::default());
    delete.id = release.id;
    assert_eq!(
        (list(&other).await, reason(other.releases().delete_release(delete.clone()).await)),
        (vec![], Reason::NotFound)
    );
    let [entry] = &history(&owner, "").await[..] else { panic!("one run was accepted") };
    assert_eq!((&entry.release_id, entry.rule_position), (&delete.id, Some(0)));
    let stored = || {
        if crepe_test_store::is_postgres() {
            return query(&folder, "SELECT releases, release_rules FROM releases, release_rules");
        }
        let files = std::fs::read_dir(folder.path())
            .unwrap()
            .map(|file| std::fs::read(file.unwrap().path()).unwrap());
        String::from_utf8_lossy(&files.collect::<Vec<_>>().concat()).into_owned()
    };
    let salt = |id| {
        let opening: serde_json::Value =
            serde_json::from_str(&secrets[1].rule(id).unwrap().1.unwrap().to_json()).unwrap();
        opening["salt"].as_str().unwrap().to_owned()
    };
    assert!(stored().contains(&salt("0")) && !stored().contains(&salt("3")) && !stored().contains(PRIVATE));
    owner.releases().delete_release(delete).await.unwrap();
    assert!(!stored().contains(&salt("0")));
    assert_eq!(reason(check(&first, &statement(&secrets, 0, Relation::Wider)).await), Reason::Refused);
}

#[tokio::test]
async fn a_repeat_is_the_same_release_and_other_options_replace_it() {
    let (rig, secrets) = (Rig::new(), releases());
    let prover = rig.start().await;
    let (owner, verifier) = (rig.owner(&prover, "build"), rig.verifier(&prover, 0));
    let are_alike = async || {
        let wider = check(&verifier, &statement(&secrets, 0, Relation::Wider)).await.unwrap();
        let equal = check(&verifier, &statement(&secrets, 1, Relation::Equal)).await.unwrap();
        let padding = |sizes| crepe_core::protocol::Padding::default().covering(sizes);
        padding(wider.sizes()) == padding(equal.sizes())
    };
    let first = submit(&owner, request(&secrets, false, &[])).await.unwrap();
    assert_eq!(submit(&owner, request(&secrets, false, &[])).await.unwrap(), first);
    assert!(!are_alike().await);
    let padded = submit(&owner, request(&secrets, true, &[])).await.unwrap();
    assert_eq!((list(&owner).await, padded.rules), (vec![padded.release.unwrap()], first.rules));
    assert!(are_alike().await);
}

#[tokio::test]
async fn a_repeat_tries_again_the_rules_that_reached_a_limit() {
    let (mut rig, secrets) = (Rig::new(), releases());
    let _folder = rig.on_disk();
    let mut proved = Vec::new();
    for max_steps in [8, Limits::default().max_steps] {
        let prover = rig.start_with(|settings| settings.config.limits.max_steps = max_steps).await;
        let rules = submit(&rig.owner(&prover, "build"), request(&secrets, false, &[])).await.unwrap().rules;
        proved.push(rules.iter().filter_map(v1::RuleRelation::proved).count());
        prover.shutdown().await;
    }
    assert_eq!(proved, [0, 2]);
}

#[tokio::test]
async fn a_request_that_is_not_two_whole_secrets_files_stores_nothing() {
    let (rig, secrets) = (Rig::new(), releases());
    let prover = rig.start().await;
    let owner = rig.owner(&prover, "build");
    type Edit = fn(&mut Vec<SubmitReleaseRequest>);
    let edits: [(Edit, Reason); 7] = [
        (|pieces| pieces.clear(), Reason::BadInput),
        (|pieces| pieces[0].lengths = None, Reason::BadInput),
        (|pieces| drop(pieces.pop()), Reason::BadInput),
        (|pieces| pieces.push(pieces[1].clone()), Reason::BadInput),
        (|pieces| pieces[1].data = vec![b' '; pieces[1].data.len()].into(), Reason::BadInput),
        (|pieces| pieces[0].options.as_mut().unwrap().verifiers.push("third".into()), Reason::BadInput),
        (|pieces| pieces[0].lengths = Some(v1::FileLengths::new([u64::MAX; 2])), Reason::Limit),
    ];
    for (edit, expected) in edits {
        let mut pieces = request(&secrets, false, &[]);
        edit(&mut pieces);
        assert_eq!(reason(submit(&owner, pieces).await), expected);
    }
    assert_eq!(list(&owner).await, []);
}

#[tokio::test]
async fn a_version_3_database_keeps_its_release_and_replaces_a_proof_that_cannot_be_read() {
    let (rig, folder) = restored(include_str!("samples/prover-v3.sql"));
    let stored = |position: u32| {
        let sql = |age| format!("SELECT {age}_opening FROM release_rules WHERE position = {position}");
        ["old", "new"].map(|age| query(&folder, &sql(age))).map(|json| Side::Committed {
            sha256: crepe_core::statement::Opening::from_json(json.as_bytes()).unwrap().digest(),
        })
    };
    let [whole, emptied] = [(Claim::Equal, stored(2)), (Claim::Subset, stored(3))]
        .map(|(claim, [left, right])| Some(v1::Statement::from(&Statement { claim, left, right })));
    let prover = rig.start().await;
    let (owner, verifier) = (rig.owner(&prover, "local"), rig.verifier(&prover, 0));
    assert_eq!(offer(&verifier, &list(&owner).await[0]).await.unwrap().len(), 3);
    check(&verifier, &whole).await.unwrap();
    check(&verifier, &emptied).await.unwrap_err();
    wait_until("the release is ready again", async || list(&owner).await[0].ready).await;
    check(&verifier, &emptied).await.unwrap();
}
