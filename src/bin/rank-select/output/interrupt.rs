//! Ctrl-C ends the program at once, unless that would leave half a file behind.

use rank_select::Error;
use rank_select::cancel::Token;

static TOKEN: Token = Token::new();

/// Runs work that writes a file. A signal cancels it, which removes its temporary file, and then ends
/// the program as it would have. A second signal does not wait.
pub fn removing_unfinished<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    #[cfg(unix)]
    let _handlers = unix::Handlers::install();
    TOKEN.run(work)?
}

#[cfg(unix)]
mod unix {
    use std::sync::atomic::AtomicI32;
    use std::sync::atomic::Ordering::Relaxed;

    use libc::{SIG_DFL, SIG_IGN, c_int, sighandler_t, signal};

    static RECEIVED: AtomicI32 = AtomicI32::new(0);

    extern "C" fn cancel(number: c_int) {
        RECEIVED.store(number, Relaxed);
        super::TOKEN.cancel();
        // SAFETY: a handler may restore the default.
        unsafe { signal(number, SIG_DFL) };
    }

    /// Each signal, and what handled it before.
    pub struct Handlers([(c_int, sighandler_t); 3]);

    impl Handlers {
        pub fn install() -> Self {
            // SAFETY: the handler only stores to atomics. A signal that `nohup` ignores stays ignored.
            Self([libc::SIGINT, libc::SIGTERM, libc::SIGHUP].map(|number| unsafe {
                let before = signal(number, SIG_IGN);
                if before != SIG_IGN {
                    signal(number, cancel as extern "C" fn(c_int) as sighandler_t);
                }
                (number, before)
            }))
        }
    }

    impl Drop for Handlers {
        fn drop(&mut self) {
            // SAFETY: these are the handlers that were there, and the signal is one that has come.
            unsafe {
                self.0.iter().for_each(|&(number, before)| _ = signal(number, before));
                if let number @ 1.. = RECEIVED.load(Relaxed) {
                    libc::raise(number);
                }
            }
        }
    }
}
