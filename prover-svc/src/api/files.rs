//! `ProofFileService`: proof files for the owner.

use std::io::{self, Write};
use std::sync::Arc;

use crepe_core::{Limits, PreparedProof, file};
use crepe_proto::MAX_PIECE_BYTES;
use crepe_proto::v1::proof_file_service_server::ProofFileService;
use crepe_proto::v1::{Failure, Reason, SubmissionState, WriteProofFileRequest, WriteProofFileResponse};
use crepe_svc_common::capacity::{Queue, Ticket};
use crepe_svc_common::identity::Caller;
use crepe_svc_common::outbox::{Outbox, Outgoing};
use crepe_svc_common::sql::Database;
use crepe_svc_common::stream::Watchdog;
use crepe_svc_common::{Daemon, memory};
use tokio::runtime::Handle;
use tonic::{Request, Response, Status};

use crate::store::{proofs, submissions};
use crate::work::{Runner, generation};

/// Room for an id.
pub const MAX_REQUEST_BYTES: usize = 4096;

type Message = Result<WriteProofFileResponse, Status>;

#[derive(Clone)]
pub struct FileApi {
    daemon: Arc<Daemon>,
    database: Database,
    queue: Queue,
    limits: Limits,
    buffers_mib: u64,
}

fn hung_up() -> Failure {
    Failure::new(Reason::Cancelled, "the owner hung up before the file was whole")
}

impl FileApi {
    pub fn new(runner: &Runner, buffers_mib: u64) -> Self {
        let Runner { daemon, database, limits, .. } = runner;
        let queue = Queue::for_runs(&daemon.capacity, &daemon.metrics);
        Self { daemon: daemon.clone(), database: database.clone(), queue, limits: *limits, buffers_mib }
    }

    /// The stored proof. A submission that is older than proof files has none that will do, and gets one for the
    /// occasion.
    async fn proof(&self, id: &str, outbox: &Outbox<Message>) -> Result<PreparedProof, Failure> {
        let (stored_id, id) = (id.to_owned(), id.to_owned());
        let bytes = self.database.read(move |db| proofs::load(db, &stored_id, file::PROTOCOL)).await?;
        let stored =
            self.daemon.blocking(|| Ok(bytes.and_then(|bytes| PreparedProof::from_bytes(&bytes).ok())));
        if let Some(proof) = stored.await? {
            return Ok(proof);
        }
        let _reserved =
            self.daemon.unless_draining(self.daemon.memory.reserve(self.limits.max_memory_mib)).await?;
        let submission = self.database.read(move |db| submissions::work(db, &id)).await?.submission;
        let stop = async {
            tokio::select! {
                () = outbox.closed() => hung_up(),
                () = self.daemon.interrupted() => Daemon::stopping(),
            }
        };
        let generate = move |budget: &_| generation::prove_again(file::PROTOCOL, &submission, budget);
        generation::until(stop, &self.daemon, (self.limits, Arc::default()), generate).await
    }

    async fn write(&self, id: &str, ticket: Ticket, outbox: &Outbox<Message>) -> Result<(), Failure> {
        let _turn = self.daemon.unless_draining(ticket.turn()).await?;
        let proof = self.proof(id, outbox).await?;
        let watchdog = Watchdog::start(self.daemon.clone());
        let memory_mib = file::memory_bytes(&proof)?.div_ceil(1 << 20);
        memory::admit(memory_mib)?;
        let memory_mib = memory_mib + self.buffers_mib;
        let _reserved = watchdog.within_run(self.daemon.memory.reserve(memory_mib)).await?;
        let (mut sender, updates) = (Sender { outbox: outbox.clone(), watchdog }, outbox.clone());
        let writing = self.daemon.blocking(move || {
            sender.send(WriteProofFileResponse::summary_of(&proof, file::length(&proof)?))?;
            let mut on_progress =
                |done, total| updates.offer(Ok(WriteProofFileResponse::progress(done, total)));
            Ok(file::write(&proof, &mut sender, &mut on_progress)?)
        });
        writing.await
    }
}

/// The stream as a writer, for a blocking thread.
struct Sender {
    outbox: Outbox<Message>,
    watchdog: Watchdog,
}

impl Sender {
    fn send(&self, message: WriteProofFileResponse) -> Result<(), Failure> {
        let sending = self.watchdog.within_stall("owner", self.outbox.send(Ok(message)));
        Handle::current().block_on(sending)?.map_err(|_| hung_up())
    }
}

impl Write for Sender {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let piece = &bytes[..bytes.len().min(MAX_PIECE_BYTES)];
        self.send(WriteProofFileResponse::piece(piece.to_vec())).map_err(io::Error::other)?;
        Ok(piece.len())
    }

    /// Sends an empty piece, which fails if the work should stop.
    fn flush(&mut self) -> io::Result<()> {
        self.write(&[]).map(drop)
    }
}

#[tonic::async_trait]
impl ProofFileService for FileApi {
    type WriteProofFileStream = Outgoing<Message>;

    async fn write_proof_file(
        &self,
        request: Request<WriteProofFileRequest>,
    ) -> Result<Response<Self::WriteProofFileStream>, Status> {
        let (Caller(owner), id) = (Caller::of(&request)?, request.into_inner().submission_id);
        let submitter = owner.clone();
        let record = self.database.read(move |db| submissions::get(db, &owner, &id)).await?;
        let lacking = |why| Err(Failure::bad_input(format!("the submission has no proof: {why}")).into());
        match record.state() {
            SubmissionState::Holds => {}
            SubmissionState::Fails => return lacking("its claim fails"),
            SubmissionState::Queued | SubmissionState::Generating => {
                let message = "the submission has no proof: it is not decided yet; try again later";
                return Err(Failure::new(Reason::Unavailable, message).into());
            }
            SubmissionState::Error | SubmissionState::Unspecified => {
                return lacking("its job ended in an error");
            }
        }
        let (api, ticket) = (self.clone(), self.queue.join()?);
        let (outbox, outgoing) = Outbox::starting_with(Ok(WriteProofFileResponse::default()));
        self.daemon.spawn(async move {
            let failure = api.write(&record.id, ticket, &outbox).await.err();
            api.daemon.metrics.count_run(failure.as_ref());
            tracing::info!(
                submitter = &*submitter,
                submission = record.id,
                failure = failure.as_ref().map(ToString::to_string),
                "proof file ended"
            );
            if let Some(failure) = failure {
                outbox.abandon(Some(Err(failure.into())));
            }
        });
        Ok(Response::new(outgoing))
    }
}
