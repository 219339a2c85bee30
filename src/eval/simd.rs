//! Which SIMD instructions the kernels use: the widest that this processor has.

use pulp::{Arch, Simd, WithSimd};

struct Lanes;

impl WithSimd for Lanes {
    type Output = usize;

    fn with_simd<S: Simd>(self, _: S) -> usize {
        S::F64_LANES
    }
}

/// The doubles in a register.
pub fn lanes(arch: Arch) -> usize {
    arch.dispatch(Lanes)
}

/// The same with registers of at most four doubles, for vectors that would not fill wider ones.
pub fn narrow(arch: Arch) -> Arch {
    match arch {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Arch::V4(simd) => Arch::V3(*simd),
        _ => arch,
    }
}

/// Every kind that this processor runs.
#[cfg(test)]
pub fn available() -> [Arch; 3] {
    [Arch::new(), narrow(Arch::new()), Arch::Scalar]
}

/// Runs plain loops, compiled for the widest instructions.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    Arch::new().dispatch(work)
}
