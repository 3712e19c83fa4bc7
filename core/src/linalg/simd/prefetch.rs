//! Asks for memory before it is needed, so that loading overlaps with arithmetic.

use fearless_simd::Simd;

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn hint(_sse2: Sse2, address: *const i8) {
        core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T1 }>(address);
    }
);

/// A hint is never a load, so any address will do. Stable Rust has the hint only on x86.
#[inline(always)]
fn prefetch<S: Simd>(simd: S, address: *const i8) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = simd.level().as_sse2() {
        hint(sse2, address);
    }
    let _ = (simd, address);
}

/// Walks through a stretch of memory in even strides, while an earlier one is worked on. The
/// processor's own guesses stop whenever a kernel reads the same rows a second time.
pub(super) struct Lookahead {
    next: *const i8,
    stride: usize,
}

impl Lookahead {
    /// How far ahead to be at least, in bytes, to cover the memory's latency.
    const LEAD: usize = 4096;

    /// For the stretch after `current`, to be covered in `steps` steps.
    #[inline(always)]
    pub(super) fn after<T>(current: &[T], steps: usize) -> Self {
        let (start, bytes) = (current.as_ptr().cast::<i8>(), size_of_val(current));
        Self {
            next: start.wrapping_add(bytes.max(Self::LEAD)),
            stride: bytes.div_ceil(2 * steps.max(1)),
        }
    }

    #[inline(always)]
    pub(super) fn step<S: Simd>(&mut self, simd: S) {
        prefetch(simd, self.next);
        prefetch(simd, self.next.wrapping_add(self.stride));
        self.next = self.next.wrapping_add(2 * self.stride);
    }
}
