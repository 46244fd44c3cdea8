//! The limits that the operating system puts on this process, and how far it is from them.

use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::Instant;

use super::last_resort::is_waiting_for_memory;
use super::{Usage, cgroup, heap, number_after};
use crate::backend::POLL;

/// Solvers stop when no more than one part in so many of a limit is left, and so make room for the
/// engines, which know their own size.
#[cfg(any(feature = "z3", feature = "cvc5"))]
const PARTS_FOR_SOLVERS: u64 = 4;
/// All work should stop at this part. It is for what is allocated until the work has stopped.
const PARTS_FOR_STOPPING: u64 = 8;

/// In bytes. Each is `None` if there is no such limit, and all are outside Linux.
struct Limits {
    /// `ulimit -v`
    address_space: Option<u64>,
    /// `ulimit -d`
    data: Option<u64>,
    /// The control group's
    resident: Option<u64>,
}

static LIMITS: LazyLock<Limits> = LazyLock::new(|| {
    let table = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let address_space = number_after(&table, "Max address space");
    if let Some(bytes) = address_space {
        heap::fit_arenas_into(bytes);
    }
    let data = number_after(&table, "Max data size");
    Limits { address_space, data, resident: cgroup::memory_limit() }
});

pub(super) fn read_limits() {
    LazyLock::force(&LIMITS);
}

/// One limit, and the bytes that are left under it.
struct Headroom {
    limit: u64,
    left: u64,
}

/// The headroom in address space, in data and in resident memory.
fn headroom() -> [Option<Headroom>; 3] {
    let Limits { address_space, data, resident } = *LIMITS;
    if address_space.or(data).or(resident).is_none() {
        return [None, None, None];
    }
    let usage = Usage::of(std::process::id());
    [(address_space, usage.address_space), (data, usage.data), (resident, usage.resident)].map(
        |(limit, used)| limit.map(|limit| Headroom { limit, left: limit.saturating_sub(used) }),
    )
}

/// The bytes that this process can still take before it meets its tightest limit, if it has one.
///
/// The limits are those on its address space and its data (`ulimit -v` and `ulimit -d`), and that of
/// its control group. They are read once, and only on Linux. If the address space is limited, that
/// also has glibc keep fewer arenas, as each reserves 64 MiB of it.
pub fn available() -> Option<u64> {
    headroom().into_iter().flatten().map(|room| room.left).min()
}

/// The same, by only those limits that count a thread's whole stack, however little of it is used.
pub fn available_for_stacks() -> Option<u64> {
    let [address_space, data, _] = headroom();
    [address_space, data].into_iter().flatten().map(|room| room.left).min()
}

/// Whether the process is so near a limit that all work should stop.
pub fn is_nearly_exhausted() -> bool {
    static SAMPLE: Sample = Sample::new();
    is_waiting_for_memory() || SAMPLE.recent(|| has_less_left_than_one_in(PARTS_FOR_STOPPING))
}

/// Whether the process is so near a limit that its solvers should stop.
#[cfg(any(feature = "z3", feature = "cvc5"))]
pub(crate) fn is_scarce() -> bool {
    static SAMPLE: Sample = Sample::new();
    is_waiting_for_memory() || SAMPLE.recent(|| has_less_left_than_one_in(PARTS_FOR_SOLVERS))
}

fn has_less_left_than_one_in(parts: u64) -> bool {
    let lacking = |room: Headroom| (room.limit / parts).saturating_sub(room.left);
    let lacking = headroom().into_iter().flatten().map(lacking).max().unwrap_or(0);
    // The heap seldom shrinks. Without its free part, one large check would fail all later ones.
    lacking > 0 && lacking > heap::free_bytes()
}

/// An answer that is costly to get, and the moment until which it stands.
struct Sample(Mutex<Option<(bool, Instant)>>);

impl Sample {
    const fn new() -> Self {
        Self(Mutex::new(None))
    }

    fn recent(&self, measure: impl FnOnce() -> bool) -> bool {
        let mut sample = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let began = Instant::now();
        if let Some((answer, _)) = sample.filter(|&(_, expiry)| began < expiry) {
            return answer;
        }
        let answer = measure();
        // Walking the heap holds up all threads, so it must not take most of the time.
        *sample = Some((answer, began + POLL.max(4 * began.elapsed())));
        answer
    }
}
