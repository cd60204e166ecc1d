//! A second, naive verifier of a proof file's layout, challenges, trees and keys: steps 1, 3 and 5 of
//! "Checking a file". It follows docs/proof-files.md alone and shares no code with the library, so a
//! disagreement between the two means that the page or the library is wrong.

use aes::Aes128;
use aes::cipher::{BlockCipherEncrypt, KeyInit};

const SIGNATURE: &[u8] = b"\x89crepe proof\r\n\x1a\n";
const TREES: usize = 15;
const CHUNK_BLOCKS: usize = 128;

/// The first check that a file fails.
#[derive(Debug, PartialEq, Eq)]
pub enum Refusal {
    Layout,
    Work,
    Trees,
    Consistency,
}

/// All that the constraint check needs. Each pair is the tape's, then the supplement's.
#[derive(PartialEq)]
pub struct Layers {
    pub delta: u128,
    pub challenge: u128,
    pub weight_seeds: [Seed; 2],
    pub answer: Vec<u128>,
    /// One key for each bit of the string.
    pub keys: [Vec<u128>; 2],
}

pub fn verify(file: &[u8]) -> Result<Layers, Refusal> {
    let mut reader = Reader { file, at: 0 };
    require(reader.take(16)? == SIGNATURE, Refusal::Layout)?;
    require(reader.take(4)? == 1u32.to_le_bytes(), Refusal::Layout)?;
    let text_lengths = [reader.length()?, reader.length()?, reader.length()?, reader.length()?];
    let bits = [reader.length()?, reader.length()?];
    require(bits[0] > 0 && bits[1] > 0 && bits[1].is_multiple_of(128), Refusal::Layout)?;
    let blocks = bits.map(|n| (n.div_ceil(128) + 1).next_multiple_of(4));
    for length in text_lengths {
        reader.take(length)?;
    }
    let salt = reader.take(32)?;
    let trees_digest = reader.take(32)?;
    let tape_corrections = reader.corrections(blocks[0])?;
    let round_1 = reader.round(8)?;
    let tape_hash = block(reader.take(16)?);
    let round_2 = reader.round((bits[1] as u128).next_power_of_two().ilog2() - 1)?;
    let supplement_corrections = reader.corrections(blocks[1])?;
    let round_3 = reader.round(8)?;
    let supplement_hash = block(reader.take(16)?);
    let round_4 = reader.round(8)?;
    let columns_digests = [reader.take(32)?, reader.take(32)?];
    let answer = reader.take(512)?.chunks(16).map(block).collect();
    let round_5 = reader.round(14)?;
    let opening = reader.take(2400)?;
    require(reader.at == file.len(), Refusal::Layout)?;

    let rounds = [&round_1, &round_2, &round_3, &round_4, &round_5];
    require(rounds.iter().all(|round| round.worked), Refusal::Work)?;
    let delta = round_5.element & (u128::MAX >> 8);
    let trees = Trees::open(salt, trees_digest, opening, delta)?;

    let tape = trees.columns(0, &tape_corrections);
    check_consistency(&tape, round_1.seed, tape_hash, delta, columns_digests[0])?;
    let supplement = trees.columns(blocks[0], &supplement_corrections);
    check_consistency(&supplement, round_3.seed, supplement_hash, delta, columns_digests[1])?;
    Ok(Layers {
        delta,
        challenge: round_2.element,
        weight_seeds: [round_2.seed, round_4.seed],
        answer,
        keys: [keys(&tape, bits[0]), keys(&supplement, bits[1])],
    })
}

struct Round {
    worked: bool,
    seed: Seed,
    element: u128,
}

/// A key and a stream.
pub type Seed = (u128, u64);

struct Reader<'a> {
    file: &'a [u8],
    at: usize,
}

impl<'a> Reader<'a> {
    fn take(&mut self, length: usize) -> Result<&'a [u8], Refusal> {
        let bytes = self.file[self.at..].get(..length).ok_or(Refusal::Layout)?;
        self.at += length;
        Ok(bytes)
    }

    fn length(&mut self) -> Result<usize, Refusal> {
        let number = u64::from_le_bytes(self.take(8)?.try_into().expect("8 bytes"));
        usize::try_from(number).map_err(|_| Refusal::Layout)
    }

    /// Each tree's correction, gathered from the chunks.
    fn corrections(&mut self, blocks: usize) -> Result<Vec<Vec<u128>>, Refusal> {
        let mut corrections = vec![Vec::new(); TREES];
        for start in (0..blocks).step_by(CHUNK_BLOCKS) {
            for correction in &mut corrections {
                correction.extend(self.take(16 * CHUNK_BLOCKS.min(blocks - start))?.chunks(16).map(block));
            }
        }
        Ok(corrections)
    }

    /// Reads a counter, which must give `w` zero bits.
    fn round(&mut self, w: u32) -> Result<Round, Refusal> {
        let d = h::<32>("crepe proof file transcript v1", &self.file[..self.at]);
        let output = k::<64>(&d, self.take(8)?);
        let [work, key, stream, element] = [0, 16, 32, 48].map(|at| block(&output[at..at + 16]));
        Ok(Round { worked: work.trailing_zeros() >= w, seed: (key, stream as u64), element })
    }
}

struct Trees {
    nonce: u128,
    hidden: [usize; TREES],
    /// By tree and then by leaf. The hidden leaf has none.
    seeds: Vec<Vec<Option<u128>>>,
}

impl Trees {
    fn open(salt: &[u8], digest: &[u8], opening: &[u8], delta: u128) -> Result<Self, Refusal> {
        let derived = h::<80>("crepe in-the-head salt v2", salt);
        let (node_key, leaf_key, nonce) = (&derived[..32], &derived[32..64], block(&derived[64..]));
        let hidden = std::array::from_fn(|t| usize::from(delta.to_le_bytes()[t]));
        let (mut seeds, mut committed) = (Vec::new(), salt.to_vec());
        for (t, opened) in opening.chunks(160).enumerate() {
            let input = |node: u128, p: usize| [node.to_le_bytes(), pair(p, t).to_le_bytes()].concat();
            let mut level = vec![None; 2];
            for l in 1..=8 {
                let sibling = (hidden[t] % (1 << l)) ^ (1 << (l - 1));
                level[sibling] = Some(block(&opened[16 * (l - 1)..16 * l]));
                if l < 8 {
                    let mut next = vec![None; 2 << l];
                    for (i, node) in level.iter().enumerate() {
                        let Some(node) = *node else { continue };
                        let halves = k::<32>(node_key, &input(node, (1 << l) + i));
                        next[i] = Some(block(&halves[..16]));
                        next[i + (1 << l)] = Some(block(&halves[16..]));
                    }
                    level = next;
                }
            }
            for (i, seed) in level.iter().enumerate() {
                match *seed {
                    Some(seed) => committed.extend(k::<32>(leaf_key, &input(seed, 256 + i))),
                    None => committed.extend(&opened[128..]),
                }
            }
            seeds.push(level);
        }
        require(h::<32>("crepe in-the-head trees v2", &committed) == digest, Refusal::Trees)?;
        Ok(Self { nonce, hidden, seeds })
    }

    /// The 128 columns of the string that uses the streams' blocks from `start`.
    fn columns(&self, start: usize, corrections: &[Vec<u128>]) -> Vec<Vec<u128>> {
        let blocks = corrections[0].len();
        let mut columns = vec![vec![0; blocks]; 128];
        for (t, correction) in corrections.iter().enumerate() {
            let mut add = |bits: usize, addend: &[u128]| {
                for b in (0..8).filter(|b| (bits >> b) & 1 == 1) {
                    columns[8 * t + b].iter_mut().zip(addend).for_each(|(sum, block)| *sum ^= block);
                }
            };
            for (x, seed) in self.seeds[t].iter().enumerate() {
                let Some(seed) = *seed else { continue };
                let stream = aes(seed, (start..start + blocks).map(|j| pair(j, t) ^ self.nonce));
                add(x ^ self.hidden[t], &stream);
            }
            add(self.hidden[t], correction);
        }
        columns
    }
}

fn check_consistency(
    columns: &[Vec<u128>],
    (key, stream): Seed,
    string_hash: u128,
    delta: u128,
    digest: &[u8],
) -> Result<(), Refusal> {
    let mut weights = aes(key, (0..columns[0].len() - 1).map(|j| pair(j, 0) | u128::from(stream) << 64));
    weights.push(1);
    let mut results = Vec::new();
    for (c, column) in columns.iter().enumerate() {
        let hash = weights.iter().zip(column).fold(0, |sum, (&weight, &block)| sum ^ multiply(weight, block));
        let result = if (delta >> c) & 1 == 1 { hash ^ string_hash } else { hash };
        results.extend(result.to_le_bytes());
    }
    require(h::<32>("crepe in-the-head check v2", &results) == digest, Refusal::Consistency)
}

fn keys(columns: &[Vec<u128>], bits: usize) -> Vec<u128> {
    let key = |i: usize| (0..128).fold(0, |key, c| key | (((columns[c][i / 128] >> (i % 128)) & 1) << c));
    (0..bits).map(key).collect()
}

/// The product in GF(2^128), by shifting and adding.
fn multiply(mut a: u128, b: u128) -> u128 {
    let mut product = 0;
    for i in 0..128 {
        product ^= a * ((b >> i) & 1);
        a = (a << 1) ^ (0x87 * (a >> 127));
    }
    product
}

fn h<const N: usize>(label: &str, data: &[u8]) -> [u8; N] {
    let mut output = [0; N];
    blake3::Hasher::new_derive_key(label).update(data).finalize_xof().fill(&mut output);
    output
}

fn k<const N: usize>(key: &[u8], data: &[u8]) -> [u8; N] {
    let mut output = [0; N];
    let key = key.try_into().expect("32 bytes");
    blake3::Hasher::new_keyed(key).update(data).finalize_xof().fill(&mut output);
    output
}

fn aes(key: u128, inputs: impl Iterator<Item = u128>) -> Vec<u128> {
    let mut blocks: Vec<aes::Block> = inputs.map(|input| input.to_le_bytes().into()).collect();
    Aes128::new(&key.to_le_bytes().into()).encrypt_blocks(&mut blocks);
    blocks.into_iter().map(|output| u128::from_le_bytes(output.into())).collect()
}

fn block(bytes: &[u8]) -> u128 {
    u128::from_le_bytes(bytes.try_into().expect("16 bytes"))
}

/// The block `low as u64 ‖ high as u64`.
fn pair(low: usize, high: usize) -> u128 {
    low as u128 | ((high as u128) << 64)
}

fn require(condition: bool, refusal: Refusal) -> Result<(), Refusal> {
    if condition { Ok(()) } else { Err(refusal) }
}
