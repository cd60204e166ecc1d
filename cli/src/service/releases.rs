//! Releases to a prover, and to a verifier.

use crepe_core::release::{Manifest, Secrets};
use crepe_proto::Piecewise;
use crepe_proto::v1::{self, AttestationState};
use crepe_svc_common::release_files::pieces;

use super::{Service, required};
use crate::failure::{Exit, Result};
use crate::interrupt::OnInterrupt;
use crate::output::Progress;

impl Service {
    /// Returns the release once it is stored, or if `waits` once it is ready, and all that the prover has said of it.
    pub(crate) fn submit_release(
        &self,
        secrets: [&Secrets; 2],
        options: v1::ReleaseOptions,
        waits: bool,
        progress: &Progress,
    ) -> Result<(v1::Release, v1::SubmitReleaseResponse)> {
        progress.set_activity("sending the secrets");
        let on_interrupt =
            OnInterrupt::say(progress, "`crepe release list` shows whether the prover has the release");
        let mut first = v1::SubmitReleaseRequest::default();
        first.options = Some(options);
        let pieces = tokio_stream::iter(pieces(first, secrets.map(Secrets::to_json)));
        let mut updates = self.call(self.connection.releases().submit_release(pieces))?;
        let mut last = required(self.next(&mut updates)?)?;
        let id = &required(last.release.as_ref())?.id;
        on_interrupt.then_say(format!(
            "the prover goes on with release {id}; the same command waits for it again, and `crepe release delete {id}` stops it"
        ));
        while waits && let Some(update) = self.next(&mut updates)? {
            let v1::Progress { done, total } =
                required(update.release.as_ref())?.progress.unwrap_or_default();
            progress.count("proving", done, total);
            last.absorb(update);
        }
        last.rules.iter_mut().flat_map(|rule| &mut rule.failure).for_each(|failure| self.advise(failure));
        Ok((required(last.release.take().filter(|release| release.ready || !waits))?, last))
    }

    /// Returns the verifier's record if it attested.
    pub(crate) fn attest_release(
        &self,
        manifests: [&Manifest; 2],
        prover: String,
        progress: &Progress,
    ) -> Result<v1::ReleaseAttestation> {
        progress.set_activity("waiting for the verifier");
        let on_interrupt = OnInterrupt::say(
            progress,
            "`crepe release attestations list` shows whether the verifier has the request",
        );
        let mut first = v1::AttestReleaseRequest::default();
        first.prover = prover;
        let pieces = tokio_stream::iter(pieces(first, manifests.map(|manifest| manifest.to_json().into())));
        let mut updates = self.call(self.connection.release_verifier().attest_release(pieces))?;
        let mut reply = v1::AttestReleaseResponse::default();
        loop {
            let last = reply.attestation.get_or_insert_default();
            let done = last.progress.unwrap_or_default().done;
            let update = self.next(&mut updates).map_err(|mut failure| {
                // The prover has refused. That says nothing of the rules: even a release with no true relation is
                // offered, once it is ready.
                if failure.exit == Exit::Rejected && last.state() == AttestationState::Error {
                    failure.exit = Exit::Service;
                }
                if done > 0 && last.state() != AttestationState::Rejected {
                    failure.message += "; the same command goes on from the rules that have passed";
                }
                failure
            })?;
            let Some(update) = update else { break };
            let v1::ReleaseAttestation { id, progress: rules, .. } = required(update.attestation.as_ref())?;
            on_interrupt.then_say(format!(
                "the verifier starts no more rules of record {id}; the same command goes on from those that have passed"
            ));
            rules
                .iter()
                .for_each(|rules| progress.count("proving in zero knowledge", rules.done, rules.total));
            reply.absorb(update);
        }
        required(reply.attestation.filter(|record| record.state() == AttestationState::Attested))
    }

    pub(crate) fn release_attestation(&self, id: String) -> Result<v1::ReleaseAttestation> {
        let (mut request, mut reply) =
            (v1::GetReleaseAttestationRequest::default(), v1::GetReleaseAttestationResponse::default());
        request.id = id;
        let mut pieces = self.call(self.connection.release_verifier().get_release_attestation(request))?;
        while let Some(piece) = self.next(&mut pieces)? {
            reply.absorb(piece);
        }
        required(reply.attestation)
    }
}
