//! A reader or a writer as the channel of the one party that is present.

use std::io::{self, Read, Write};

use bytes::Bytes;

use super::{FileError, OnProgress};
use crate::zk::{self, Channel};

pub enum Stream<'a> {
    From(&'a mut dyn Read),
    To(&'a mut dyn Write),
}

struct FileChannel<'a, 'b> {
    stream: Stream<'a>,
    on_progress: OnProgress<'b>,
    /// A protocol's error has no room for it.
    failure: Option<io::Error>,
}

/// Runs one party over `stream`.
pub fn over<T>(
    stream: Stream,
    on_progress: OnProgress,
    party: impl FnOnce(&mut dyn Channel) -> zk::Result<T>,
) -> Result<T, FileError> {
    let mut channel = FileChannel { stream, on_progress, failure: None };
    party(&mut channel).map_err(|error| match error {
        zk::Error::CheckFailed(check) | zk::Error::Malformed(check) => FileError::Rejected(check),
        zk::Error::Transport(cause) => channel.failure.unwrap_or_else(|| io::Error::other(cause)).into(),
    })
}

impl FileChannel<'_, '_> {
    fn fail(&mut self, error: io::Error) -> zk::Error {
        zk::Error::Transport(self.failure.insert(error).to_string())
    }
}

fn one_way() -> zk::Error {
    zk::Error::Transport("a proof file is only written, or only read in known lengths".into())
}

impl Channel for FileChannel<'_, '_> {
    /// An empty message flushes.
    fn send(&mut self, message: Vec<u8>) -> zk::Result<()> {
        let Stream::To(writer) = &mut self.stream else { return Err(one_way()) };
        let written = if message.is_empty() { writer.flush() } else { writer.write_all(&message) };
        written.map_err(|error| self.fail(error))
    }

    fn receive(&mut self) -> zk::Result<Bytes> {
        Err(one_way())
    }

    fn receive_exact(&mut self, length: usize, _: &'static str) -> zk::Result<Bytes> {
        let Stream::From(reader) = &mut self.stream else { return Err(one_way()) };
        let mut message = vec![0; length];
        reader.read_exact(&mut message).map_err(|error| self.fail(error))?;
        Ok(message.into())
    }

    fn progress(&mut self, done: u64, total: u64) {
        (self.on_progress)(done, total);
    }
}
