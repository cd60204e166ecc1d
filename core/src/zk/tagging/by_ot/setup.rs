//! Makes the first batch's base, and tosses the coin for every batch's public values.

use zeroize::Zeroizing;

use crate::zk::field::Gf128;
use crate::zk::vole::buffer::{Authenticated, Buffer};
use crate::zk::vole::coin::{self, Seed};
use crate::zk::vole::prg::random_block;
use crate::zk::vole::{base_ot, pprf, softspoken};
use crate::zk::{Channel, Phase, Result};

pub fn prover(channel: &mut dyn Channel, length: usize) -> Result<(Authenticated, Seed)> {
    channel.enter(Phase::BaseOt);
    let (pads, answer) = base_ot::send(channel)?;
    channel.enter(Phase::Vole);
    let leaves = pprf::send(channel, &pads)?;
    let coin = coin::commit(channel)?;
    let columns = softspoken::send_columns(channel, &leaves, length)?;
    answer.verify(channel)?;
    let coin = coin.receive_share(channel)?;
    Ok((columns.answer_challenge(channel)?, coin.open(channel)?))
}

/// Also draws Δ.
pub fn verifier(channel: &mut dyn Channel, length: usize) -> Result<(Zeroizing<Gf128>, Buffer, Seed)> {
    let delta = Zeroizing::new(random_block());
    channel.enter(Phase::BaseOt);
    let pads = base_ot::receive(channel, pprf::choices(*delta))?;
    channel.enter(Phase::Vole);
    let leaves = pprf::receive(channel, &pads, *delta)?;
    let coin = coin::contribute(channel)?;
    let base = softspoken::receive(channel, &leaves, *delta, length)?;
    Ok((delta, base, coin.receive_opening(channel)?))
}
