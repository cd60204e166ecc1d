//! A TCP relay that can hold a connection at a chosen byte, so that a fault lands in the middle of a run.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::process::Child;
use std::sync::{Arc, Mutex, mpsc};
use std::thread;

use super::{Deployment, free_address, wait_until};

#[derive(Default)]
struct State {
    /// Bytes from the server that were passed on.
    passed: usize,
    hold_at: Option<usize>,
    /// Lets each held connection go on.
    held: Vec<mpsc::Sender<()>>,
    sockets: Vec<TcpStream>,
}

pub struct Relay {
    pub address: String,
    state: Arc<Mutex<State>>,
}

impl Relay {
    pub fn to(server: &str) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let relay = Self { address: listener.local_addr().unwrap().to_string(), state: Arc::default() };
        let (server, state) = (server.to_owned(), relay.state.clone());
        thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let Ok(server) = TcpStream::connect(&server) else { continue };
                let copy = |socket: &TcpStream| {
                    socket.set_nodelay(true).unwrap();
                    socket.try_clone().unwrap()
                };
                state.lock().unwrap().sockets.extend([copy(&client), copy(&server)]);
                let (mut from, mut to, state) = (copy(&client), copy(&server), state.clone());
                thread::spawn(move || {
                    let _ = std::io::copy(&mut from, &mut to);
                    to.shutdown(Shutdown::Both)
                });
                thread::spawn(move || pass_responses(server, client, &state));
            }
        });
        relay
    }

    pub fn passed(&self) -> usize {
        self.state.lock().unwrap().passed
    }

    /// Passes on `bytes` more from the server, and none after them.
    pub fn hold_after(&self, bytes: usize) {
        let mut state = self.state.lock().unwrap();
        state.hold_at = Some(state.passed + bytes);
    }

    pub fn wait_until_holding(&self) {
        wait_until("the relay holds a response", || !self.state.lock().unwrap().held.is_empty());
    }

    /// Passes on what was held, and all after it.
    pub fn release(&self) {
        let mut state = self.state.lock().unwrap();
        state.hold_at = None;
        state.held.drain(..).for_each(|held| held.send(()).unwrap());
    }

    /// Closes every connection. New ones are relayed in full.
    pub fn cut(&self) {
        let mut state = self.state.lock().unwrap();
        state.sockets.drain(..).for_each(|socket| drop(socket.shutdown(Shutdown::Both)));
        state.hold_at = None;
        state.held.clear();
    }
}

fn pass_responses(mut server: TcpStream, mut client: TcpStream, state: &Mutex<State>) {
    let mut buffer = [0; 1 << 14];
    while let Ok(count @ 1..) = server.read(&mut buffer) {
        let allowed = {
            let mut state = state.lock().unwrap();
            let allowed = state.hold_at.map_or(count, |limit| count.min(limit - state.passed));
            state.passed += allowed;
            allowed
        };
        if client.write_all(&buffer[..allowed]).is_err() {
            break;
        }
        if allowed < count {
            let (release, released) = mpsc::channel();
            state.lock().unwrap().held.push(release);
            if released.recv().is_err() || client.write_all(&buffer[allowed..count]).is_err() {
                return;
            }
            state.lock().unwrap().passed += count - allowed;
        }
    }
    let _ = client.shutdown(Shutdown::Both);
}

/// A deployment whose verifier reaches its prover through a relay, with one statement already attested.
pub struct Relayed {
    pub site: Deployment,
    pub relay: Relay,
    /// What the prover sends in a whole run.
    run_bytes: usize,
}

impl Relayed {
    pub fn start(settings: &[(&str, &str)]) -> Self {
        let address = free_address();
        let relay = Relay::to(&address);
        let site = Deployment::with(
            &address,
            settings,
            &[settings, &[("PROVERS__0__ADDRESS", &relay.address)]].concat(),
        );
        site.crepe(&["submit", "(a*a)*", "a*", "--out", "statement"]).exits(0);
        site.crepe(&["attest", "statement", "--out", "earlier"]).exits(0);
        Self { site, run_bytes: relay.passed(), relay }
    }

    /// Starts `crepe` with `args`, and holds its run once `percent` of it has passed.
    pub fn hold_run(&self, percent: usize, args: &[&str]) -> Child {
        self.relay.hold_after(self.run_bytes * percent / 100);
        let client = self.site.command(args).spawn().unwrap();
        self.relay.wait_until_holding();
        client
    }
}
