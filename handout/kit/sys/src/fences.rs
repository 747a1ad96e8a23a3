//! A pair of fences that acts like two `SeqCst` fences, with all the cost on one side.

use std::sync::LazyLock;
use std::sync::atomic::{Ordering::SeqCst, compiler_fence, fence};

/// Whether the kernel will run a fence on this process's other cores when asked.
static KERNEL_HELPS: LazyLock<bool> = LazyLock::new(|| membarrier(REGISTER));

/// Linux's `MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED` and `MEMBARRIER_CMD_PRIVATE_EXPEDITED`.
const REGISTER: i32 = 1 << 4;
const FENCE_EVERY_CORE: i32 = 1 << 3;

/// Pairs with a [`heavy_fence`], and with nothing else. On Linux it costs almost nothing.
#[inline]
pub fn light_fence() {
    if *KERNEL_HELPS { compiler_fence(SeqCst) } else { fence(SeqCst) }
}

/// A `SeqCst` fence that also pairs with every [`light_fence`]. On Linux it is a system call.
pub fn heavy_fence() {
    fence(SeqCst);
    assert!(!*KERNEL_HELPS || membarrier(FENCE_EVERY_CORE), "`membarrier` has stopped working");
}

#[cfg(target_os = "linux")]
fn membarrier(command: i32) -> bool {
    // SAFETY: the call takes three integers and touches no memory of ours.
    unsafe { libc::syscall(libc::SYS_membarrier, command, 0, 0) == 0 }
}

#[cfg(not(target_os = "linux"))]
fn membarrier(_: i32) -> bool {
    false
}
