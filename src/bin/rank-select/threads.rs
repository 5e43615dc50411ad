//! The threads that a command works on: as many of those wanted as the system allows.

use std::num::NonZero;
use std::sync::mpsc::channel;
use std::thread;

use crate::memory;

#[derive(clap::Args, Default)]
pub struct Threads {
    /// How many threads to work on [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

pub fn can_start_one() -> bool {
    thread::Builder::new().spawn(|| ()).is_ok_and(|thread| thread.join().is_ok())
}

impl Threads {
    fn wanted(&self) -> usize {
        let asked = self.threads.map(usize::from);
        let asked = asked.or_else(|| std::env::var("RAYON_NUM_THREADS").ok()?.parse().ok());
        let cores = || thread::available_parallelism().map_or(1, NonZero::get);
        asked.filter(|&count| count > 0).unwrap_or_else(cores).min(memory::threads_that_fit())
    }

    /// Starts rayon's pool. That cannot be tried twice, so the threads are started first and then
    /// handed their work. With fewer than two, the calling thread is the pool.
    pub fn start(&self) -> anyhow::Result<()> {
        let start_one = |_| {
            let (sender, receiver) = channel::<rayon::ThreadBuilder>();
            let wait = move || receiver.recv().map(rayon::ThreadBuilder::run);
            thread::Builder::new().spawn(wait).ok().map(|_| sender)
        };
        let wanted = self.wanted();
        let waiting: Vec<_> = (0..wanted).filter(|_| wanted > 1).map_while(start_one).collect();
        let pool = rayon::ThreadPoolBuilder::new();
        Ok(match waiting.len() {
            0 | 1 => pool.num_threads(1).use_current_thread().build_global(),
            count => (pool.num_threads(count))
                .spawn_handler(|work| {
                    waiting[work.index()]
                        .send(work)
                        .map_err(|_| std::io::ErrorKind::BrokenPipe.into())
                })
                .build_global(),
        }?)
    }
}
