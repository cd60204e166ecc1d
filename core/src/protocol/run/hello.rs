//! The prover's first message. Version, statement and sizes are agreed before any costly work.

use serde::{Deserialize, Serialize};

use crate::circuit::Sizes;
use crate::protocol::Version;
use crate::statement::{Digest, Statement};
use crate::zk::{Channel, Error, Result};

const LONGEST_HELLO: usize = 4096;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Hello {
    statement: Digest,
    sizes: Sizes,
}

fn encode(version: Version, statement: &Statement, sizes: &Sizes) -> Vec<u8> {
    let hello = Hello { statement: statement.digest(), sizes: sizes.clone() };
    let json = serde_json::to_vec(&hello).expect("a hello holds only strings and numbers");
    [version.number().to_le_bytes().as_slice(), &json].concat()
}

pub fn send(version: Version, channel: &mut dyn Channel, statement: &Statement, sizes: &Sizes) -> Result<()> {
    channel.send(encode(version, statement, sizes))
}

/// The sizes that the prover announces, not yet validated.
pub fn receive(version: Version, channel: &mut dyn Channel, statement: &Statement) -> Result<Sizes> {
    let message = channel.receive()?;
    let malformed = Error::Malformed("announcement of sizes");
    let (announced, json) =
        message.split_first_chunk().filter(|_| message.len() <= LONGEST_HELLO).ok_or(malformed.clone())?;
    if u32::from_le_bytes(*announced) != version.number() {
        return Err(Error::CheckFailed("agreement on the protocol version"));
    }
    let hello: Hello = serde_json::from_slice(json).map_err(|_| malformed.clone())?;
    if hello.statement != statement.digest() {
        return Err(Error::CheckFailed("agreement on the statement"));
    }
    if encode(version, statement, &hello.sizes) == message { Ok(hello.sizes) } else { Err(malformed) }
}
