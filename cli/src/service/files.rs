//! Proof files from a prover, and to a verifier.

use std::fs::File;
use std::io::{Read, Seek};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use crepe_proto::{MAX_PIECE_BYTES, v1};
use crepe_svc_common::client;

use super::{Service, embedded_json, required, statement};
use crate::failure::{Failure, Result};
use crate::output::file::OutFile;
use crate::output::{Filed, Progress, milliseconds};

impl Service {
    /// Has the prover make a submission's proof file. `out` is replaced only by a whole one.
    pub(crate) fn write_proof_file(&self, id: &str, out: &OutFile, progress: &Progress) -> Result<Filed> {
        progress.set_activity("waiting for the prover");
        let request = v1::GetSubmissionRequest { id: id.into() };
        let submission = required(self.call(self.connection.prover().get_submission(request))?.submission)?;
        // A released prover calls this bad input, so its answer is not awaited.
        if matches!(submission.state(), v1::SubmissionState::Queued | v1::SubmissionState::Generating) {
            return Err(Failure::service(
                "the submission has no proof: it is not decided yet; try again later",
            ));
        }
        let started = Instant::now();
        let mut pieces =
            self.call(self.connection.proof_files().write_proof_file(v1::WriteProofFileRequest::new(id)))?;
        out.write_with(|writer| {
            let (mut summary, mut length, mut show) = (None, 0, progress.percentage("writing the proof"));
            while let Some(piece) = self.next(&mut pieces)? {
                summary = summary.or(piece.summary);
                length += piece.data.len() as u64;
                required((length <= summary.as_ref().map_or(0, |summary| summary.bytes)).then_some(()))?;
                writer.write_all(&piece.data).map_err(|error| out.unwritable(error))?;
                piece.progress.into_iter().for_each(|progress| show(progress.done, progress.total));
            }
            let summary = required(summary.filter(|summary| summary.bytes == length))?;
            let (statement, leaked) =
                (statement(&submission.statement)?, embedded_json(&summary.leaked_json)?);
            Ok(Filed::new(out, statement, &leaked, length, milliseconds(started)))
        })
    }

    /// Sends `first` and then the file, and returns the verifier's record if it attested.
    pub(crate) fn attest_file(
        &self,
        first: v1::AttestFileRequest,
        mut file: File,
        progress: &Progress,
    ) -> Result<v1::Attestation> {
        let unreadable =
            |error: &std::io::Error| Failure::bad_input(format!("the proof file cannot be read: {error}"));
        file.rewind().map_err(|error| unreadable(&error))?;
        let broke = Arc::new(OnceLock::new());
        let (noted, mut sent, shown) = (broke.clone(), 0, progress.clone());
        let pieces = std::iter::from_fn(move || {
            let mut piece = Vec::new();
            let read = (&mut file).take(MAX_PIECE_BYTES as u64).read_to_end(&mut piece);
            sent += read.map_err(|error| noted.set(error)).ok().filter(|&length| length > 0)?;
            shown.set_activity(format!("sending the proof, {} MB", sent / 1_000_000));
            Some(v1::AttestFileRequest::piece(piece))
        });
        let pieces = tokio_stream::iter([first].into_iter().chain(pieces));
        let show = self.show_run("checking the proof", progress);
        let attested = self.runtime.block_on(client::attest_file(&self.connection, pieces, show));
        attested.map_err(|failure| broke.get().map_or_else(|| self.failure(failure), unreadable))
    }
}
