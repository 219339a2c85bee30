//! Storage for doubles that starts on a cache line, so that no SIMD load straddles two lines.

use std::ops::{Deref, DerefMut};

/// The number of doubles in a cache line of 64 bytes.
const PER_LINE: usize = 8;

/// The unit in which `Aligned` allocates. Its alignment is what aligns the whole buffer.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
struct CacheLine([f64; PER_LINE]);

/// A growable slice of doubles whose first element lies on a 64-byte boundary.
#[derive(Clone, Default)]
pub struct Aligned {
    lines: Vec<CacheLine>,
    /// The number of doubles in use. Any others in the last line are 0.
    len: usize,
}

impl Aligned {
    /// Appends zeros until there are `len` doubles. A longer slice is left as it is.
    pub fn grow_to(&mut self, len: usize) {
        self.len = self.len.max(len);
        self.lines.resize(self.len.div_ceil(PER_LINE), CacheLine::default());
    }
}

impl Deref for Aligned {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &bytemuck::cast_slice(&self.lines)[..self.len]
    }
}

impl DerefMut for Aligned {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut bytemuck::cast_slice_mut(&mut self.lines)[..self.len]
    }
}
