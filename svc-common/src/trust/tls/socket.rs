//! The TCP connection under TLS.

use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};
use tokio::io::BufReader;
use tokio::net::TcpStream;

use crate::config::Http2;

/// rustls asks its socket for a few KiB at a time, which would be a system call each.
const READ_BUFFER_BYTES: usize = 1 << 17;

/// Linux refuses a longer one.
const LONGEST_KEEPALIVE: Duration = Duration::from_secs(i16::MAX as u64);
const KEEPALIVE_PROBES: u32 = 3;

pub(crate) type Socket = BufReader<TcpStream>;

/// Readies a connection for many small round trips and for bulk, and has the kernel notice a host that vanishes.
pub(crate) fn tune(socket: TcpStream, http2: &Http2) -> std::io::Result<Socket> {
    socket.set_nodelay(true)?;
    let period = http2.keepalive().min(LONGEST_KEEPALIVE);
    let keepalive =
        TcpKeepalive::new().with_time(period).with_interval(period).with_retries(KEEPALIVE_PROBES);
    SockRef::from(&socket).set_tcp_keepalive(&keepalive)?;
    Ok(BufReader::with_capacity(READ_BUFFER_BYTES, socket))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn tcp_keepalive_is_on_at_every_setting_that_is_allowed() {
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        for (keepalive_seconds, expected) in [(1, 1), (20, 20), (86400, 32767)] {
            let socket = TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
            let socket = tune(socket, &Http2 { keepalive_seconds, ..Http2::default() }).unwrap();
            let socket = SockRef::from(socket.get_ref());
            assert!(socket.keepalive().unwrap());
            assert_eq!(socket.tcp_keepalive_time().unwrap().as_secs(), expected);
        }
    }
}
