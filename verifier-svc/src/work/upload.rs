//! A proof file that an operator sends. It waits in a file with no name, which goes when it is closed.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use crepe_core::file::ProofFile;
use crepe_core::{Digest, FileError, Limit, Limits, ProofKind, Statement};
use crepe_proto::v1::{AttestFileRequest, Failure, Reason, RunStats};
use crepe_svc_common::Daemon;
use crepe_svc_common::capacity::Queue;
use crepe_svc_common::clock::milliseconds;
use crepe_svc_common::config::DataDir;
use crepe_svc_common::stream::Watchdog;
use ring::digest::{Context, SHA256};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tonic::Streaming;

use super::prover_link::Checked;
use crate::config::Config;

/// Where uploads wait, and how many may.
pub struct Spool {
    pub queue: Queue,
    daemon: Arc<Daemon>,
    folder: PathBuf,
    free_mib: Arc<Semaphore>,
    limits: Limits,
}

/// A whole file, whose header is sound.
pub struct Upload {
    pub spool: Arc<Spool>,
    pub statement: Statement,
    sha256: Digest,
    file: Arc<File>,
    length: u64,
    memory_mib: u64,
    _space: Vec<OwnedSemaphorePermit>,
}

impl Spool {
    pub fn new(daemon: Arc<Daemon>, config: &Config) -> Arc<Self> {
        Arc::new(Self {
            queue: Queue::for_runs(&daemon.capacity, &daemon.metrics),
            folder: match &config.data_dir {
                DataDir::Path(folder) => folder.clone(),
                DataDir::Memory => std::env::temp_dir(),
            },
            free_mib: Arc::new(Semaphore::new(daemon.capacity.memory_mib as usize)),
            limits: config.limits,
            daemon,
        })
    }

    /// Takes the file in `first` and in the `rest` of the stream.
    pub async fn receive(
        self: Arc<Self>,
        first: AttestFileRequest,
        mut rest: Streaming<AttestFileRequest>,
    ) -> Result<Upload, Failure> {
        let (watchdog, folder) = (Watchdog::start(self.daemon.clone()), self.folder.clone());
        let file = self.daemon.blocking(|| Ok(tempfile::tempfile_in(folder).map_err(FileError::Io)?));
        let (file, mut hash) = (Arc::new(file.await?), Context::new(&SHA256));
        let (mut next, mut length, mut space) = (Some(first), 0u64, Vec::new());
        while let Some(AttestFileRequest { data, .. }) = next {
            length += data.len() as u64;
            self.make_room(&mut space, length.div_ceil(1 << 20))?;
            let mut file = file.clone();
            let storing = self.daemon.blocking(move || {
                hash.update(&data);
                Ok(file.write_all(&data).map(|()| hash).map_err(FileError::Io)?)
            });
            hash = storing.await?;
            next = watchdog.within_stall("operator", rest.message()).await??;
        }
        let sha256 = Digest(hash.finish().as_ref().try_into().expect("SHA-256 has 32 bytes"));

        let (reader, limits) = (file.clone(), self.limits);
        let opening = self.daemon.blocking(move || {
            let opened = ProofFile::open(reader, &limits)?;
            Ok((opened.statement().clone(), opened.memory_bytes().div_ceil(1 << 20)))
        });
        let (statement, memory_mib) = opening.await?;
        Ok(Upload { spool: self, statement, sha256, file, length, memory_mib, _space: space })
    }

    /// One file may be as large as one claim's memory, and all together as the daemon's.
    fn make_room(&self, space: &mut Vec<OwnedSemaphorePermit>, mib: u64) -> Result<(), Failure> {
        self.limits.admit(Limit::MemoryMib, mib)?;
        let busy = || {
            Failure::new(
                Reason::Busy,
                "too many proof files are waiting (memory_mib was reached); retry later",
            )
            .with_setting("memory_mib")
        };
        while (space.len() as u64) < mib {
            space.push(self.free_mib.clone().try_acquire_owned().map_err(|_| busy())?);
        }
        Ok(())
    }
}

impl Upload {
    /// What its record and its attestation have in place of a prover's name, none of which has a colon.
    pub fn name(&self) -> String {
        format!("file:{}", self.sha256)
    }

    /// Fails if no verdict is reached.
    pub async fn check(
        self,
        mut on_progress: impl FnMut(u64, u64) + Send + 'static,
    ) -> Result<Checked, Failure> {
        let daemon = self.spool.daemon.clone();
        let watchdog = Watchdog::start(daemon.clone());
        let _reserved = watchdog.within_run(daemon.memory.reserve(self.memory_mib)).await?;
        let checking = daemon.blocking(move || {
            let started = Instant::now();
            let opened = ProofFile::open(Watched(self.file.clone(), watchdog), &self.spool.limits);
            let verdict = opened.and_then(|file| file.verify(&mut on_progress)).map_err(Failure::from);
            if verdict
                .as_ref()
                .is_ok_and(|verified| verified.kind() != ProofKind::File { sha256: self.sha256 })
            {
                return Err(Failure::new(Reason::Internal, "the proof file changed while it waited"));
            }
            let zk_ms = milliseconds(started.elapsed());
            Ok(Checked {
                verdict,
                stats: RunStats { zk_ms, bytes_received: self.length, ..RunStats::default() },
            })
        });
        checking.await
    }
}

/// A file that can be read only while its run may go on.
struct Watched(Arc<File>, Watchdog);

impl Read for Watched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.check().map_err(io::Error::other)?;
        self.0.read(buffer)
    }
}

impl Seek for Watched {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}
