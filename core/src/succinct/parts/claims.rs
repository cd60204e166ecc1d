//! What the verifier asks to be proved, and one row for each claim that demands it of the other parts.

use p3_field::PrimeCharacteristicRing;

use super::hashes::{STATE_HALVES, state_halves};
use crate::air::{Builder, Column, Expr, Rows, Val, fields};
use crate::calculus::Tag;
use crate::pattern::CharIndex;
use crate::statement::Digest;
use crate::succinct::buses;
use crate::succinct::checks::{CLAIMS_COUNTED, CONTRADICTION};
use crate::succinct::shard::PublicClaim;

/// Offers each side's commitment, and each claim's goal, from public columns that have one row for each side.
///
/// Public columns repeat down the table. That does no harm, since an offer may be taken up any number of times anyway.
pub fn offer_statements(air: &mut Builder) {
    air.start_part("statements");
    let [side, is_inclusion, has_successor] =
        ["side", "is_inclusion", "has_successor"].map(|name| air.public(name));
    let digest = (0..STATE_HALVES).map(|half| air.public(format_args!("digest[{half}]")).into());
    let digest: Vec<Expr> = [side.into()].into_iter().chain(digest).collect();
    air.offer(buses::DIGESTS, 1, digest);
    air.offer(buses::GOALS, 1, fields![side, is_inclusion, has_successor]);
}

/// The values of those public columns. There must be a claim.
pub fn statement_columns(claims: &[PublicClaim]) -> Vec<Vec<Val>> {
    let sides = 2 * claims.len();
    let row = |side: usize| {
        let PublicClaim { goal, sides: digests } = claims[side / 2];
        let Digest(digest) = digests[side % 2];
        let words = std::array::from_fn(|word| u32::from_be_bytes(digest.as_chunks().0[word]));
        [side as u32, goal.left_term(0, 1), u32::from(side / 2 + 1 < claims.len())]
            .into_iter()
            .chain(state_halves(words))
    };
    let mut columns = vec![Vec::new(); 3 + STATE_HALVES];
    for side in (0..sides).cycle().take(sides.next_power_of_two()) {
        columns.iter_mut().zip(row(side)).for_each(|(column, value)| column.push(Val::from_u32(value)));
    }
    columns
}

pub struct Claims {
    pub live: Column,
    pub claim: Column,
    pub is_inclusion: Column,
    pub letter_count: Column,
    /// The left side's terms come before the right side's.
    pub left_is_first: Column,
    /// Of the left and the right side.
    pub nodes: [Column; 2],
    pub roots: [Column; 2],
    /// The time of the step that concludes the contradiction.
    pub time: Column,
}

impl Claims {
    pub fn new(air: &mut Builder) -> Self {
        air.start_part("claims");
        let (live, left_is_first) = (air.flag("live"), air.flag("left_is_first"));
        let [claim, is_inclusion, letter_count, time] =
            ["claim", "is_inclusion", "letter_count", "time"].map(|name| air.column(name));
        let nodes = [air.column("left_nodes"), air.column("right_nodes")];
        let roots @ [left, right] = [air.column("left_root"), air.column("right_root")];

        // Claim 0 has the first row, and each claim's public goal says whether the next row has one too.
        air.assert_zero_on(Rows::First, CLAIMS_COUNTED, live.not());
        air.assert_zero_on(Rows::First, CLAIMS_COUNTED.at(1), claim);
        air.assert_zero_on(Rows::AllButLast, CLAIMS_COUNTED.at(2), live.next() * live.not());
        air.assert_zero_on(Rows::AllButLast, CLAIMS_COUNTED.at(3), live.next() * (claim.next() - claim - 1));
        air.receive(buses::GOALS, live, fields![claim * 2, is_inclusion, live.next()]);

        air.receive(buses::SIDES, live, fields![claim, 0, left_is_first.not() * nodes[1], nodes[0], left]);
        air.receive(buses::SIDES, live, fields![claim, 1, left_is_first * nodes[0], nodes[1], right]);
        let union = nodes[0] + nodes[1];
        air.send(buses::FIRST_TERMS, live, fields![claim, &union, left, right]);

        air.send(buses::ALPHABETS, live, fields![claim]);
        air.send(buses::CUTS, live, fields![claim, 0]);
        air.receive(buses::CUTS, live, fields![claim, CharIndex::END.0]);
        air.offer(buses::LETTER_COUNTS, live, fields![claim, letter_count]);

        air.offer(
            buses::CONTEXTS,
            live,
            fields![claim, letter_count, left + is_inclusion * (union - left), right],
        );
        let contradiction = fields![claim, Tag::Bottom as u32, 0, 0, 0, 0, 0, time];
        air.receive(buses::FACTS.checking(CONTRADICTION), live, contradiction);
        Self { live, claim, is_inclusion, letter_count, left_is_first, nodes, roots, time }
    }
}
