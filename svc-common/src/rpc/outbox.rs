//! The bounded queue behind an outgoing gRPC stream.

use std::pin::Pin;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::task::{Context, Poll};

use tokio::sync::mpsc;

use crate::config::QUEUE_LENGTH;

/// Where a stream's messages go in. The stream ends when the last clone is dropped.
pub struct Outbox<T> {
    sender: mpsc::Sender<T>,
    queue: Weak<Mutex<mpsc::Receiver<T>>>,
}

/// Where they come out, for tonic.
pub struct Outgoing<T>(Arc<Mutex<mpsc::Receiver<T>>>);

/// The peer has closed the stream.
#[derive(Debug)]
pub struct Closed;

impl<T> Outbox<T> {
    /// A stream that begins with `first`.
    pub fn starting_with(first: T) -> (Self, Outgoing<T>) {
        let (sender, receiver) = mpsc::channel(QUEUE_LENGTH);
        let outgoing = Outgoing(Arc::new(Mutex::new(receiver)));
        let outbox = Self { sender, queue: Arc::downgrade(&outgoing.0) };
        outbox.offer(first);
        (outbox, outgoing)
    }

    /// Waits for room.
    pub async fn send(&self, message: T) -> Result<(), Closed> {
        self.sender.send(message).await.map_err(|_| Closed)
    }

    /// Sends `update` only if the peer has taken all earlier messages, as befits a report of progress.
    pub fn offer(&self, update: T) {
        if self.sender.capacity() == QUEUE_LENGTH {
            let _ = self.sender.try_send(update);
        }
    }

    pub async fn closed(&self) {
        self.sender.closed().await;
    }

    /// Frees whatever the peer has not taken, and ends the stream with `last`. Otherwise a peer that never
    /// reads would hold the memory for as long as its connection lives.
    pub fn abandon(self, last: Option<T>) {
        if let Some(queue) = self.queue.upgrade() {
            let mut queue = queue.lock().unwrap_or_else(PoisonError::into_inner);
            while queue.try_recv().is_ok() {}
        }
        last.into_iter().for_each(|last| self.offer(last));
    }
}

impl<T> Clone for Outbox<T> {
    fn clone(&self) -> Self {
        Self { sender: self.sender.clone(), queue: self.queue.clone() }
    }
}

impl<T> tokio_stream::Stream for Outgoing<T> {
    type Item = T;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).poll_recv(context)
    }
}

#[cfg(test)]
mod tests {
    use tokio_stream::StreamExt;

    use super::*;

    #[tokio::test]
    async fn a_slow_peer_gets_no_stale_progress() {
        let (outbox, outgoing) = Outbox::starting_with("first");
        outbox.offer("progress");
        outbox.send("last").await.unwrap();
        drop(outbox);
        assert_eq!(outgoing.collect::<Vec<_>>().await, ["first", "last"]);
    }

    #[tokio::test]
    async fn an_abandoned_stream_holds_only_its_last_word() {
        let (outbox, outgoing) = Outbox::starting_with("first");
        outbox.send("second").await.unwrap();
        outbox.abandon(Some("error"));
        assert_eq!(outgoing.collect::<Vec<_>>().await, ["error"]);
    }
}
