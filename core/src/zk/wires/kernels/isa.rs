//! The choice of instructions.

use std::sync::LazyLock;

use super::Kernel;
use super::narrow::Narrow;
#[cfg(target_arch = "x86_64")]
use super::x86_64;
use crate::zk::field::{Hardware, Multiplier, Portable, with_multiplier};

/// A set of instructions that this CPU has.
#[derive(Clone, Copy)]
pub enum Isa {
    Portable,
    /// One element at a time, with the CPU's own multiplication.
    Narrow,
    #[cfg(target_arch = "x86_64")]
    X86(x86_64::Level),
}

#[cfg(test)]
thread_local! {
    /// Lets a test run on other instructions than the best.
    pub static CHOSEN: std::cell::Cell<Option<Isa>> = const { std::cell::Cell::new(None) };
}

impl Isa {
    #[inline]
    pub fn best() -> Self {
        static BEST: LazyLock<Isa> = LazyLock::new(|| Isa::available(false).last().unwrap_or(Isa::Portable));
        #[cfg(test)]
        if let Some(chosen) = CHOSEN.get() {
            return chosen;
        }
        *BEST
    }

    /// Slowest first. Only tests can have `emulated` ones.
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
    pub fn available(emulated: bool) -> impl Iterator<Item = Self> {
        let narrow = [Self::Portable].into_iter().chain(Hardware::detect().map(|_| Self::Narrow));
        #[cfg(target_arch = "x86_64")]
        let narrow = narrow.chain(x86_64::Level::available(emulated).map(Self::X86));
        narrow
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Narrow => "128-bit",
            #[cfg(target_arch = "x86_64")]
            Self::X86(level) => level.name(),
        }
    }

    #[inline(always)]
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self {
            Self::Portable => narrowly(kernel, Portable),
            Self::Narrow => with_multiplier!(|m| narrowly(kernel, m)),
            #[cfg(target_arch = "x86_64")]
            Self::X86(level) => level.run(kernel),
        }
    }
}

#[inline(never)]
fn narrowly<K: Kernel>(kernel: K, multiplier: impl Multiplier) -> K::Output {
    kernel.run::<_, 2, _, 2>(Narrow(Portable), Narrow(multiplier))
}
