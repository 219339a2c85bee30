//! Chooses the SIMD instructions that the kernels use. By default they are the widest that the processor has.

use std::sync::LazyLock;

use pulp::{Arch, Simd, WithSimd};

/// Returns the instruction set that the kernels use. So that one machine can measure them all, the environment variable
/// `WFAMAX_SIMD` may narrow it: to `avx2`, or to `none`.
#[inline]
pub fn widest() -> Arch {
    static CHOSEN: LazyLock<Arch> = LazyLock::new(|| match std::env::var("WFAMAX_SIMD").as_deref() {
        Ok("avx2") => narrow(Arch::new()),
        Ok("none") => Arch::Scalar,
        _ => Arch::new(),
    });
    *CHOSEN
}

/// A query that, when dispatched on an instruction set, returns the number of doubles in a register.
struct Lanes;

impl WithSimd for Lanes {
    type Output = usize;

    fn with_simd<S: Simd>(self, _: S) -> usize {
        S::F64_LANES
    }
}

/// Returns the number of doubles in a register of `arch`.
pub fn lanes(arch: Arch) -> usize {
    arch.dispatch(Lanes)
}

/// Returns `arch` limited to registers of at most four doubles, for vectors that would not fill wider ones.
pub fn narrow(arch: Arch) -> Arch {
    match arch {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Arch::V4(simd) => Arch::V3(*simd),
        _ => arch,
    }
}

/// Returns the widest, the narrowed and the scalar instruction set of this processor, which may coincide.
#[cfg(test)]
pub fn available() -> [Arch; 3] {
    [Arch::new(), narrow(Arch::new()), Arch::Scalar]
}

/// Runs `work` compiled for the widest instruction set, so that the compiler can vectorise its plain loops. Only
/// inlined code is compiled that way, so mark the closure `#[inline(always)]`.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    widest().dispatch(work)
}
