//! Settings for the C allocator, which belongs to the process and so is not the library's to change.

/// By default glibc maps afresh the temporaries of each large big-integer operation, and the page faults cost more
/// than the work does.
pub fn tune_allocator() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: these settings may change at any time.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 32 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 64 << 20);
    }
}
