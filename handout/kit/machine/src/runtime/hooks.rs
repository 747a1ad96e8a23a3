//! The functions that the compiler calls from the part's code.
//!
//! The grader compiles a part for the model with two of LLVM's passes, which stable Rust can run:
//! see `model-flags` in `kit/check/Cargo.toml`. ThreadSanitizer's puts a call before each load,
//! store and copy, and at each function's entry and exit. SanitizerCoverage's puts one on each
//! branch. The sanitizers' own libraries are not linked; this file defines those functions instead.

use super::{context, plain};

/// Moves the return address into the fourth argument, and goes on to `handler`.
#[cfg(all(target_arch = "x86_64", not(windows)))]
macro_rules! forward {
    () => {
        "mov rcx, [rsp]; jmp {handler}"
    };
}

#[cfg(all(target_arch = "x86_64", windows))]
macro_rules! forward {
    () => {
        "mov r9, [rsp]; jmp {handler}"
    };
}

#[cfg(target_arch = "aarch64")]
macro_rules! forward {
    () => {
        "mov x3, x30\nb {handler}"
    };
}

/// Defines each hook to call its handler, which also learns where the hook was called from. Rust
/// cannot ask for a return address, so that takes two instructions of assembly.
macro_rules! hooks {
    ($($($hook:ident)+ => $handler:path;)+) => {$($(
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        #[unsafe(no_mangle)]
        #[unsafe(naked)]
        unsafe extern "C" fn $hook() {
            std::arch::naked_asm!(forward!(), handler = sym $handler)
        }

        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $hook(first: *mut u8, second: *const u8, size: usize) -> *mut u8 {
            // SAFETY: the compiler passes what the handler expects.
            unsafe { $handler(first, second, size, 0) }
        }
    )+)+};
}

hooks! {
    __tsan_read1 => access::<1, false>;
    __tsan_read2 __tsan_unaligned_read2 => access::<2, false>;
    __tsan_read4 __tsan_unaligned_read4 => access::<4, false>;
    __tsan_read8 __tsan_unaligned_read8 => access::<8, false>;
    __tsan_read16 __tsan_unaligned_read16 => access::<16, false>;
    __tsan_write1 => access::<1, true>;
    __tsan_write2 __tsan_unaligned_write2 => access::<2, true>;
    __tsan_write4 __tsan_unaligned_write4 => access::<4, true>;
    __tsan_write8 __tsan_unaligned_write8 => access::<8, true>;
    __tsan_write16 __tsan_unaligned_write16 => access::<16, true>;
    __tsan_memcpy __tsan_memmove => copy;
    __tsan_memset => fill;
}

/// Comes before a load or a store.
unsafe extern "C" fn access<const SIZE: usize, const WRITES: bool>(
    address: *mut u8,
    _: *const u8,
    _: usize,
    code: usize,
) -> *mut u8 {
    plain::access(address, SIZE, WRITES, code);
    address
}

/// Takes the place of a copy.
unsafe extern "C" fn copy(to: *mut u8, from: *const u8, size: usize, code: usize) -> *mut u8 {
    plain::access(from.cast_mut(), size, false, code);
    plain::access(to, size, true, code);
    plain::count_copy(size);
    // SAFETY: this is the copy that the caller would have made.
    unsafe { to.copy_from(from, size) };
    to
}

/// Takes the place of a fill. The second argument is not a pointer: its low byte is the value.
unsafe extern "C" fn fill(to: *mut u8, byte: *const u8, size: usize, code: usize) -> *mut u8 {
    plain::access(to, size, true, code);
    plain::count_copy(size);
    // SAFETY: this is the fill that the caller would have made.
    unsafe { to.write_bytes(byte.addr() as u8, size) };
    to
}

#[unsafe(no_mangle)]
extern "C" fn __tsan_func_entry(return_address: usize) {
    context().calls.enter(return_address);
}

#[unsafe(no_mangle)]
extern "C" fn __tsan_func_exit() {
    context().calls.leave();
}

#[unsafe(no_mangle)]
extern "C" fn __sanitizer_cov_trace_pc() {
    plain::branch();
}
