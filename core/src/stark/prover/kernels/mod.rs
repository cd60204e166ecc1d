//! The prover's arithmetic, on the widest vectors that this processor has.
//!
//! Plonky3 chooses its vectors when it is compiled, so a build for all x86-64 processors would use none. Each loop here
//! is compiled once for each instruction set, and chosen when it is called.

mod loops;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod neon;
mod portable;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod x86_64;

use bytemuck::{Pod, Zeroable};
use p3_field::{PrimeCharacteristicRing, PrimeField32};

use crate::air::Val;
use crate::stark::parameters::EXT;

const PRIME: u32 = Val::ORDER_U32;

/// The prime's inverse modulo 2^32.
const PRIME_INVERSE: u32 = 2u32.wrapping_sub(PRIME);

/// A field element times 2^32, reduced. This is Montgomery's form, in which Plonky3 also keeps and hashes it.
pub type Word = u32;

pub fn to_word(value: Val) -> Word {
    value.to_unique_u32()
}

pub fn from_word(word: Word) -> Val {
    Val::from_u32(word).div_2exp_u64(32)
}

pub const LANES: usize = 16;

/// The elements of one cache line, which the loops work on at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Line(pub [Word; LANES]);

pub fn words(lines: &[Line]) -> &[Word] {
    bytemuck::cast_slice(lines)
}

pub fn words_mut(lines: &mut [Line]) -> &mut [Word] {
    bytemuck::cast_slice_mut(lines)
}

pub const BLOCK_LINES: usize = 8;
pub const BLOCK_ROWS: usize = BLOCK_LINES * LANES;

/// Some rows of one column: enough to spread the cost of a call, and few enough to stay in the cache.
pub type Block = [Line; BLOCK_LINES];

/// The coordinates of some rows of a column over the extension field.
pub type ExtBlock = [Block; EXT];

#[derive(Clone, Copy, Debug)]
pub enum Operator {
    Add,
    Sub,
    Mul,
}

/// Puts the sum, difference or product of two blocks into a third, which may be one of them.
#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub operator: Operator,
    pub operands: [usize; 2],
    pub result: usize,
}

/// A [`Line`] in registers. Every method is inlined, so that it is compiled for the instructions of its caller.
trait Vector: Copy {
    fn load(line: &Line) -> Self;
    fn line(self) -> Line;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;

    /// The sum of at most four products, which is reduced only once.
    fn dot<const N: usize>(a: [Self; N], b: [Self; N]) -> Self;

    /// Takes an element from each in turn.
    fn zip(pair: [Self; 2]) -> [Self; 2];

    /// Undoes `zip`.
    fn unzip(pair: [Self; 2]) -> [Self; 2];

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::dot([self], [other])
    }

    #[inline(always)]
    fn splat(word: Word) -> Self {
        Self::load(&Line([word; LANES]))
    }
}

/// A set of instructions that this processor has.
#[derive(Clone, Copy)]
enum Unit {
    Portable,
    #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
    Neon,
    #[cfg(target_arch = "x86_64")]
    X86(x86_64::Level),
}

#[cfg(test)]
thread_local! {
    /// Lets a test run on other instructions than the best.
    static CHOSEN: std::cell::Cell<Option<Unit>> = const { std::cell::Cell::new(None) };
}

impl Unit {
    /// Slowest first.
    fn available() -> impl Iterator<Item = Self> {
        let units = [Self::Portable].into_iter();
        #[cfg(target_arch = "x86_64")]
        let units = units.chain(x86_64::Level::available().map(Self::X86));
        #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
        let units = units.chain([Self::Neon]);
        units
    }

    fn best() -> Self {
        static BEST: std::sync::LazyLock<Unit> =
            std::sync::LazyLock::new(|| Unit::available().last().unwrap_or(Unit::Portable));
        #[cfg(test)]
        if let Some(chosen) = CHOSEN.get() {
            return chosen;
        }
        *BEST
    }
}

/// Runs `work` on this thread with each set of instructions that the processor has.
#[cfg(test)]
pub fn on_each_unit<T>(mut work: impl FnMut() -> T) -> Vec<T> {
    let results = Unit::available().inspect(|&unit| CHOSEN.set(Some(unit))).map(|_| work()).collect();
    CHOSEN.set(None);
    results
}

/// The vector instructions that the prover uses on this processor.
pub(crate) fn vector_unit() -> Option<&'static str> {
    match Unit::best() {
        Unit::Portable => None,
        #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
        Unit::Neon => Some("NEON"),
        #[cfg(target_arch = "x86_64")]
        Unit::X86(level) => Some(level.name()),
    }
}

/// A loop with its arguments.
trait Kernel {
    fn run<V: Vector>(self);
}

/// Makes a function of each loop, which runs it on the best instructions.
macro_rules! kernels {
    ($($(#[$doc:meta])* fn $name:ident($($argument:ident: $type:ty),*);)*) => {$(
        $(#[$doc])*
        #[inline(never)]
        pub fn $name<'a>($($argument: $type),*) {
            struct Call<'a>(($($type,)*));

            impl Kernel for Call<'_> {
                #[inline(always)]
                fn run<V: Vector>(self) {
                    let ($($argument,)*) = self.0;
                    loops::$name::<V>($($argument),*)
                }
            }

            let call = Call(($($argument,)*));
            match Unit::best() {
                Unit::Portable => portable::run(call),
                #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
                Unit::Neon => neon::run(call),
                #[cfg(target_arch = "x86_64")]
                Unit::X86(level) => level.run(call),
            }
        }
    )*};
}

kernels! {
    /// Sets each element of `left` to its sum with, difference from or product with that of `right`.
    fn apply(operator: Operator, left: &'a mut [Line], right: &'a [Line]);

    /// Sets `out` to `low` + `factor`·`high`, or adds that product to it if there is no `low`.
    fn add_multiple(out: &'a mut [Line], low: Option<&'a [Line]>, factor: Word, high: &'a [Line]);

    fn execute(instructions: &'a [Instruction], blocks: &'a mut [Block]);

    /// Adds up to four blocks to `sum`, each times its weight.
    fn add_weighted(sum: &'a mut ExtBlock, terms: &'a [(&'a [Word; EXT], &'a Block)]);

    /// Adds `ext`·`base` to `sum`.
    fn add_product(sum: &'a mut ExtBlock, ext: &'a ExtBlock, base: &'a Block);

    fn multiply(product: &'a mut ExtBlock, factor: &'a ExtBlock);

    /// One layer of a transform. Cuts `lines` into a part for each root, and turns the halves (a, b) of a part into
    /// (a + root·b, a − root·b).
    fn split(lines: &'a mut [Line], roots: &'a [Word]);

    /// Undoes [`split`] but for a factor of 2, given the inverses of its roots.
    fn merge(lines: &'a mut [Line], inverse_roots: &'a [Word]);

    /// The last five layers, which stay within a pair of lines. The first pair is node `first` of the tree of `roots`.
    fn split_pairs(lines: &'a mut [Line], roots: &'a [Word], first: usize);

    /// Undoes [`split_pairs`] but for a factor of 32.
    fn merge_pairs(lines: &'a mut [Line], inverse_roots: &'a [Word], first: usize);

    /// Writes the `columns` out as rows that start `stride` words apart. It may spoil the rest of each row, and a
    /// line after the last.
    fn transpose(columns: &'a [&'a [Line]], rows: &'a mut [Word], stride: usize);
}
