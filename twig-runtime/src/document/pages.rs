//! Memory for large blocks.

/// A block of this many bytes is worth huge pages, and is resized in place rather than copied.
pub(crate) const LARGE: usize = 4 << 20;

/// Faulting a large block in 4 KiB at a time takes longer than scanning a document of its size.
#[inline]
pub(crate) fn advise_huge_pages<T>(block: &mut [T]) {
    #[cfg(all(target_os = "linux", not(miri)))]
    #[expect(unsafe_code, reason = "a call to the kernel")]
    if size_of_val(block) >= LARGE {
        // SAFETY: `sysconf` has no preconditions.
        let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) }.max(1) as usize;
        // Whole pages, so that the allocator's mapping stays in one piece and can be remapped.
        let lead = block.as_ptr().addr() % page;
        let first = block.as_mut_ptr().wrapping_byte_sub(lead);
        // SAFETY: this advice changes neither the content nor the validity of memory, and may be refused.
        unsafe { libc::madvise(first.cast(), lead + size_of_val(block), libc::MADV_HUGEPAGE) };
    }
    let _ = block;
}
