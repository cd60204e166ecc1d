//! What the kernels ask of the CPU beyond portable Rust: AVX2 where it exists, and prefetching.
#![allow(unsafe_code)]

/// Runs `kernel`, which must be marked `#[inline(always)]` along with everything hot that it calls.
#[inline(always)]
pub fn vectorised<T>(kernel: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if has_avx2() {
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(kernel: impl FnOnce() -> T) -> T {
            kernel()
        }
        // SAFETY: the CPU has AVX2, which is all that the function needs.
        return unsafe { with_avx2(kernel) };
    }
    kernel()
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn has_avx2() -> bool {
    #[cfg(test)]
    if WIDEST.get() == Width::Portable {
        return false;
    }
    is_x86_feature_detected!("avx2")
}

/// Whether AVX2's vectors can also be encrypted and multiplied whole.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn has_wide_crypto() -> bool {
    #[cfg(test)]
    if WIDEST.get() < Width::Wide {
        return false;
    }
    has_avx2() && is_x86_feature_detected!("vaes") && is_x86_feature_detected!("vpclmulqdq")
}

/// Whether a whole row can be encrypted and multiplied in one register.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn has_row_crypto() -> bool {
    #[cfg(test)]
    if WIDEST.get() < Width::WholeRow {
        return false;
    }
    has_wide_crypto() && is_x86_feature_detected!("avx512bw")
}

/// Starts loading the cache line of `value`. Other processors are left to find it by running ahead.
#[inline(always)]
pub fn prefetch<T>(value: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has the instruction, which changes nothing that a program can read.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(value).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = value;
}

#[cfg(test)]
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
pub enum Width {
    Portable,
    /// AVX2, with AES and CLMUL on one block at a time.
    Narrow,
    Wide,
    /// The same with AVX-512.
    WholeRow,
}

#[cfg(test)]
impl Width {
    pub const ALL: [Self; 4] = [Self::Portable, Self::Narrow, Self::Wide, Self::WholeRow];
}

#[cfg(test)]
thread_local! {
    /// Lets a test run one party on narrower kernels than the CPU's best.
    pub static WIDEST: std::cell::Cell<Width> = const { std::cell::Cell::new(Width::WholeRow) };
}
