//! What a bare TCP connection on loopback can do at best.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::thread;
use std::time::{Duration, Instant};

const CHUNK_BYTES: usize = 1 << 17;
const CHUNKS: usize = 8;
/// Of each kind. The fastest counts.
const EXCHANGES: usize = 40;
/// Each exchange's writes: how many, and how long.
const KINDS: [(usize, usize); 2] = [(1, 1), (CHUNKS, CHUNK_BYTES)];
const PATIENCE: Duration = Duration::from_secs(10);

/// The nanoseconds for a round trip, and for each byte besides.
pub fn measure() -> io::Result<(f64, f64)> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    let mut near = TcpStream::connect(listener.local_addr()?)?;
    let (far, _) = listener.accept()?;
    for socket in [&near, &far] {
        socket.set_nodelay(true)?;
        socket.set_read_timeout(Some(PATIENCE))?;
        socket.set_write_timeout(Some(PATIENCE))?;
    }
    thread::Builder::new().spawn(move || acknowledge(far))?;

    let chunk = vec![1; CHUNK_BYTES];
    let mut best = [f64::INFINITY; 2];
    for (best, (writes, length)) in best.iter_mut().zip(KINDS) {
        for _ in 0..EXCHANGES {
            let start = Instant::now();
            (0..writes).try_for_each(|_| near.write_all(&chunk[..length]))?;
            near.read_exact(&mut [0])?;
            *best = best.min(start.elapsed().as_nanos() as f64);
        }
    }
    let [round_trip, bulk] = best;
    Ok((round_trip, (bulk - round_trip).max(0.0) / (CHUNKS * CHUNK_BYTES) as f64))
}

fn acknowledge(mut socket: TcpStream) -> io::Result<()> {
    let mut chunk = vec![0; CHUNK_BYTES];
    for (writes, length) in KINDS {
        for _ in 0..EXCHANGES {
            (0..writes).try_for_each(|_| socket.read_exact(&mut chunk[..length]))?;
            socket.write_all(&[1])?;
        }
    }
    Ok(())
}
