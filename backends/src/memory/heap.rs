//! What only glibc's allocator can tell, or needs to be told.
#![allow(unsafe_code, reason = "glibc has a C interface only")]

/// Each arena reserves 64 MiB, and by default each thread gets its own. One for every so many bytes
/// of address space keeps what they reserve in vain to a sixteenth.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
const BYTES_PER_ARENA: u64 = 1 << 30;

#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub(super) fn fit_arenas_into(address_space: u64) {
    let arenas = (address_space / BYTES_PER_ARENA).clamp(1, 1024) as libc::c_int;
    // SAFETY: it takes the allocator's lock, and sets a number that bounds only new arenas.
    unsafe { libc::mallopt(libc::M_ARENA_MAX, arenas) };
}

/// The bytes that the heap holds and has not handed out. This walks its lists, and so is slow.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub(super) fn free_bytes() -> u64 {
    // SAFETY: it only reads, under the allocator's locks.
    let statistics = unsafe { libc::mallinfo() };
    // The count wraps at 4 GiB, which only makes it too low. `mallinfo2` needs glibc 2.33.
    statistics.fordblks.cast_unsigned().into()
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(super) fn fit_arenas_into(_address_space: u64) {}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(super) fn free_bytes() -> u64 {
    0
}
