use crepe_core::limits::Limits;
use crepe_core::protocol::{Verified, Version, verify_in};
use crepe_core::statement::Statement;
use crepe_proto::v1::proof_service_client::ProofServiceClient;
use crepe_proto::v1::{self, Failure, ProveRequest, ProveResponse, Reason, SubmitRequest, prove_request};
use crepe_svc_common::client::Connection;
use crepe_svc_common::outbox::Outbox;
use crepe_svc_common::stream::{StreamChannel, VerifierEnd, Watchdog};
use crepe_svc_common::{Daemon, Hooks, negotiation};
use tonic::{Request, Streaming};

use crate::rig::*;

type Stream = (Outbox<ProveRequest>, Streaming<ProveResponse>);

/// What a verifier that knows of no other protocol offers: nothing.
pub const SILENT: &[Version] = &[];

/// Asks for a proof, and reads the prover's acceptance.
pub async fn ask_in(
    spoken: &[Version],
    verifier: &Connection,
    statement: &Option<v1::Statement>,
) -> Result<(Version, Stream), Failure> {
    let kind = statement.clone().map(prove_request::Kind::Statement);
    let (outbox, outgoing) = Outbox::starting_with(ProveRequest { kind });
    let mut request = Request::new(outgoing);
    if spoken != SILENT {
        negotiation::offer(request.metadata_mut(), spoken);
    }
    let response = ProofServiceClient::new(verifier.clone()).prove(request).await?;
    let (version, mut incoming) = (negotiation::chosen(response.metadata())?, response.into_inner());
    incoming.message().await?;
    Ok((version, (outbox, incoming)))
}

async fn ask(verifier: &Connection, statement: &Option<v1::Statement>) -> Result<Stream, Failure> {
    Ok(ask_in(Version::ALL, verifier, statement).await?.1)
}

async fn ending(mut incoming: Streaming<ProveResponse>) -> Result<(), Failure> {
    while incoming.message().await?.is_some() {}
    Ok(())
}

/// Checks the prover's proof as a verifier would.
pub async fn check(verifier: &Connection, statement: &Option<v1::Statement>) -> Result<Verified, Failure> {
    check_in(Version::ALL, verifier, statement).await
}

pub async fn check_in(
    spoken: &[Version],
    verifier: &Connection,
    statement: &Option<v1::Statement>,
) -> Result<Verified, Failure> {
    let daemon = Daemon::new(Default::default(), Default::default(), Hooks::default());
    let (version, (outbox, incoming)) = ask_in(spoken, verifier, statement).await?;
    let mut channel = StreamChannel::<VerifierEnd>::new(incoming, outbox, Watchdog::start(daemon.clone()));
    let statement = Statement::try_from(statement.clone().unwrap())?;
    let checking = move || {
        verify_in(version, &mut channel, &statement, &Limits::default())
            .map_err(|error| Failure::new(Reason::Rejected, error.to_string()))
    };
    daemon.blocking(checking).await
}

#[tokio::test]
async fn every_statement_that_is_not_on_offer_is_refused_alike() {
    let rig = Rig::new();
    let prover = rig.start().await;
    let client = &mut rig.submitter(&prover, "build");
    let for_all = submit(client, equal(hidden("a+"), revealed("aa*"))).await.unwrap();
    let for_second =
        submit(client, SubmitRequest { verifiers: vec!["second".into()], ..true_claim() }).await.unwrap();
    let false_claim = submit(client, equal(hidden("a+"), revealed("a*"))).await.unwrap();
    let deleted = submit(client, true_claim()).await.unwrap();
    client.delete_submission(v1::DeleteSubmissionRequest { id: deleted.id }).await.unwrap();

    let (first, second) = (rig.verifier(&prover, 0), rig.verifier(&prover, 1));
    check(&first, &for_all.statement).await.unwrap();
    check(&second, &for_second.statement).await.unwrap();

    let offered = for_all.statement.unwrap();
    let guess = |text| {
        let kind = v1::side::Kind::Pattern(v1::Pattern::new(text, Default::default()));
        Some(v1::Statement { right: Some(v1::Side { kind: Some(kind) }), ..offered.clone() })
    };
    let weaker = Some(v1::Statement { claim: v1::Claim::Subset.into(), ..offered.clone() });
    let refusal = ask(&first, &guess("b")).await.err().unwrap();
    assert_eq!(refusal.reason(), Reason::Refused);
    for statement in
        [guess("a*a"), guess("("), weaker, for_second.statement, false_claim.statement, deleted.statement]
    {
        assert_eq!(ask(&first, &statement).await.err().as_ref(), Some(&refusal));
    }
}

#[tokio::test]
async fn a_stalled_verifier_loses_its_slot_and_never_had_anothers() {
    let mut rig = Rig::new();
    rig.config.capacity.max_runs = 1;
    rig.config.capacity.max_queued_runs = 0;
    rig.config.timeouts.stall_seconds = 2;
    let prover = rig.start().await;
    let statement = submit(&mut rig.submitter(&prover, "build"), true_claim()).await.unwrap().statement;
    let (first, second) = (rig.verifier(&prover, 0), rig.verifier(&prover, 1));

    let (_silent, incoming) = ask(&first, &statement).await.unwrap();
    assert_eq!(ask(&first, &statement).await.err().unwrap().reason(), Reason::Busy);
    assert!(ask(&second, &statement).await.is_ok());
    assert_eq!(ending(incoming).await.unwrap_err().setting, "stall_seconds");
    assert!(ask(&first, &statement).await.is_ok());
}

#[tokio::test]
async fn a_verifier_with_too_many_connections_shuts_out_no_other() {
    let mut rig = Rig::new();
    rig.config.capacity.max_connections_per_verifier = 1;
    let prover = rig.start().await;
    let [first, surplus, second] = [0, 0, 1].map(|customer| rig.verifier(&prover, customer));
    first.check_health().await.unwrap();
    assert_eq!(reason(surplus.check_health().await), Reason::Unavailable);
    second.check_health().await.unwrap();
}

#[tokio::test]
async fn messages_out_of_place_end_the_run() {
    let rig = Rig::new();
    let prover = rig.start().await;
    let statement = submit(&mut rig.submitter(&prover, "build"), true_claim()).await.unwrap().statement;
    let verifier = rig.verifier(&prover, 0);
    assert_eq!(ask(&verifier, &None).await.err().unwrap().reason(), Reason::BadInput);

    let garbage = prove_request::Kind::Data(vec![7; 3].into());
    for kind in [Some(garbage), statement.clone().map(prove_request::Kind::Statement), None] {
        let (outbox, incoming) = ask(&verifier, &statement).await.unwrap();
        outbox.send(ProveRequest { kind }).await.unwrap();
        assert_eq!(reason(ending(incoming).await), Reason::Rejected);
    }
}

#[tokio::test]
async fn a_damaged_proof_is_generated_again() {
    let mut rig = Rig::new();
    let folder = rig.on_disk();
    let prover = rig.start_with(|settings| settings.head_start_seconds = u32::MAX).await;
    let (client, verifier) = (&mut rig.submitter(&prover, "build"), rig.verifier(&prover, 0));
    let submission = submit(client, true_claim()).await.unwrap();
    for (spoken, damage) in [
        (Version::ALL, "UPDATE proofs SET proof = substr(proof, 1, 20)"),
        (SILENT, "UPDATE older_proofs SET proof = substr(proof, 1, 20)"),
        (Version::ALL, "UPDATE proofs SET proof = (SELECT proof FROM older_proofs)"),
    ] {
        query(&folder, damage);
        let run = async {
            let (_, (_outbox, incoming)) = ask_in(spoken, &verifier, &submission.statement).await?;
            ending(incoming).await
        };
        assert_eq!(reason(run.await), Reason::Unavailable);
        watch(client, &submission.id).await.unwrap();
        check_in(spoken, &verifier, &submission.statement).await.unwrap();
    }
}
