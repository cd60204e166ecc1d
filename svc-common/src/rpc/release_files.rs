//! The two files of a release, which come to a daemon in pieces.

use std::sync::Arc;

use crepe_core::release::ReleaseError;
use crepe_core::{Limit, Limits};
use crepe_proto::v1::{Failure, FileLengths};
use crepe_proto::{FilePieces, MAX_PIECE_BYTES};
use tonic::Streaming;
use zeroize::Zeroizing;

use crate::Daemon;
use crate::capacity::Reservation;
use crate::stream::Watchdog;

/// A piece, and room for the first message's other fields.
pub const MAX_MESSAGE_BYTES: usize = MAX_PIECE_BYTES + (1 << 16);

/// The text, what it is read into, and the manifest that is made to check it.
const MEMORY_PER_BYTE: u64 = 4;

/// An old and a new file, read.
pub struct Received<M, T> {
    pub first: M,
    pub files: [T; 2],
    pub memory: Reservation,
}

/// The messages that carry `files`, of which `first` has the request's other fields.
pub fn pieces<M: FilePieces>(mut first: M, files: [Zeroizing<String>; 2]) -> impl Iterator<Item = M> {
    *first.lengths() = Some(FileLengths::new(files.each_ref().map(|file| file.len() as u64)));
    let of_file = |file: Zeroizing<String>| {
        (0..file.len()).step_by(MAX_PIECE_BYTES).map(move |start| {
            let mut piece = M::default();
            *piece.data() = file.as_bytes()[start..file.len().min(start + MAX_PIECE_BYTES)].to_vec().into();
            piece
        })
    };
    std::iter::once(first).chain(files.into_iter().flat_map(of_file))
}

/// Takes the files from the `sender`, unless they need more than one claim's memory.
pub async fn receive<M: FilePieces, T: Send + 'static>(
    daemon: &Arc<Daemon>,
    limits: &Limits,
    sender: &str,
    mut messages: Streaming<M>,
    parse: fn(&[u8]) -> Result<T, ReleaseError>,
) -> Result<Received<M, T>, Failure> {
    let watchdog = Watchdog::start(daemon.clone());
    let mut first = watchdog.within_stall(sender, messages.message()).await??.unwrap_or_default();
    let lengths = first
        .lengths()
        .ok_or_else(|| Failure::bad_input("the first message must have the files' lengths"))?;
    let total = lengths.old_bytes.saturating_add(lengths.new_bytes);
    let memory_mib = total.saturating_mul(MEMORY_PER_BYTE).div_ceil(1 << 20);
    limits.admit(Limit::MemoryMib, memory_mib)?;
    let memory = watchdog.within_run(daemon.memory.reserve(memory_mib)).await?;

    let wrong = || Failure::bad_input("the files do not have the lengths that the first message gave");
    let (mut bytes, mut next) = (Zeroizing::new(Vec::new()), Some(std::mem::take(first.data())));
    while let Some(data) = next {
        if (bytes.len() + data.len()) as u64 > total {
            return Err(wrong());
        }
        bytes.extend_from_slice(&data);
        let message = watchdog.within_stall(sender, messages.message()).await??;
        next = message.map(|mut message| std::mem::take(message.data()));
    }
    if bytes.len() as u64 != total {
        return Err(wrong());
    }
    let parsing = daemon.blocking(move || {
        let (old, new) = bytes.split_at(lengths.old_bytes as usize);
        let read = |age, file| {
            parse(file).map_err(|error| Failure::bad_input(format!("the {age} release: {error}")))
        };
        Ok(([read("old", old)?, read("new", new)?], memory))
    });
    let (files, memory) = parsing.await?;
    Ok(Received { first, files, memory })
}
