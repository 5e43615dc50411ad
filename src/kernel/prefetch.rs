//! Asking for a cache line ahead of its use. The address need not be valid.

/// Into the second-level cache, which can wait for many more lines at once than the first. A Zen 4
/// drops the prefetches that the first has no room for, and a batch then takes up to twice as long.
#[inline(always)]
pub fn prefetch(address: *const u8) {
    into_cache::<false>(address)
}

/// Into the first-level cache, for a line that is needed at once or is likely in the second.
#[inline(always)]
pub fn prefetch_near(address: *const u8) {
    into_cache::<true>(address)
}

#[inline(always)]
fn into_cache<const FIRST: bool>(address: *const u8) {
    #[cfg(all(target_arch = "x86", target_feature = "sse"))]
    use core::arch::x86::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};
    #[cfg(x86_kernels)]
    use core::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};

    // It would be a call there, and take as long as the miss.
    if cfg!(unoptimised) {
        return;
    }
    #[cfg(any(x86_kernels, all(target_arch = "x86", target_feature = "sse")))]
    // SAFETY: the target has SSE, and a prefetch never faults.
    unsafe {
        match FIRST {
            true => _mm_prefetch::<_MM_HINT_T0>(address.cast()),
            false => _mm_prefetch::<_MM_HINT_T1>(address.cast()),
        }
    }
    #[cfg(all(target_arch = "aarch64", not(miri)))]
    // SAFETY: a prefetch never faults, and changes no register or memory.
    unsafe {
        core::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}
