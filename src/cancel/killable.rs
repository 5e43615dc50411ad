//! Stops one long call into C, which cannot look at a token.
//!
//! A thread cannot be killed alone, but a process can. So the call runs in a process that shares this
//! one's memory, as `posix_spawn` makes one. It copies nothing and runs at the same speed.

use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;
use std::ptr;
use std::time::Duration;

use super::Token;
use crate::Error;

/// What a main thread has. Only the pages that are used take memory.
const STACK_BYTES: usize = 8 << 20;

struct Call<'a> {
    work: &'a mut dyn FnMut(),
    parent: libc::pid_t,
    has_ended: bool,
}

extern "C" fn start(call: *mut c_void) -> c_int {
    // SAFETY: `run` made it of a `Call`, which it leaves alone until this process has ended. The two
    // system calls take no pointer and cannot fail, so they leave the shared `errno` alone.
    let (call, parent) = unsafe {
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong);
        (&mut *call.cast::<Call>(), libc::getppid())
    };
    if parent == call.parent {
        (call.work)();
        call.has_ended = true;
    }
    0
}

/// Starts the process with every signal blocked, so that no handler of ours runs there. It sends no
/// signal as it ends, which hides it from the program's own `wait`.
///
/// # Safety
/// The call and the stack must be left alone until the process has ended.
unsafe fn spawn(call: *mut Call, stack: &mut [u8]) -> libc::pid_t {
    let [mut all, mut before] = [MaybeUninit::uninit(); 2];
    // SAFETY: each set is filled before it is read, and the end of a mapping is aligned for a stack.
    unsafe {
        libc::sigfillset(all.as_mut_ptr());
        libc::pthread_sigmask(libc::SIG_SETMASK, all.as_ptr(), before.as_mut_ptr());
        let (top, shared) = (stack.as_mut_ptr_range().end, libc::CLONE_VM | libc::CLONE_FILES);
        let process = libc::clone(start, top.cast(), shared, call.cast());
        libc::pthread_sigmask(libc::SIG_SETMASK, before.as_ptr(), ptr::null_mut());
        process
    }
}

/// Runs `work`, and kills it if the token is cancelled. Where the system allows no such process, the
/// work runs here, to its end.
///
/// # Safety
/// `work` may stop at any instruction, and shares this thread's thread-local storage. So it must not
/// allocate, free, lock, panic or use that storage, and any bytes must be valid in what it writes.
pub unsafe fn run(token: &Token, work: &mut dyn FnMut()) -> Result<(), Error> {
    let mut call = Call { work, parent: std::process::id() as libc::pid_t, has_ended: false };
    let mut stack = memmap2::MmapMut::map_anon(STACK_BYTES).ok();
    // SAFETY: the loop below ends only after the process has.
    let process = stack.as_mut().map_or(-1, |stack| unsafe { spawn(&raw mut call, stack) });
    if process < 0 {
        (call.work)();
        return Ok(());
    }
    // SAFETY: the number stays this child's until it has been waited for, and nothing is written.
    while unsafe { libc::waitpid(process, ptr::null_mut(), libc::WNOHANG | libc::__WCLONE) } == 0 {
        if token.is_cancelled() {
            // SAFETY: as above.
            unsafe { libc::kill(process, libc::SIGKILL) };
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    super::check();
    match call.has_ended {
        true => Ok(()),
        false if token.is_cancelled() => Err(Error::Cancelled),
        false => {
            Err(std::io::Error::other("the process that sorts the suffixes was killed").into())
        }
    }
}
