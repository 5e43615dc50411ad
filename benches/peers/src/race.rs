//! One line of a comparison in which each contestant has a single job.

use default_build::Structure;
use default_build::modes::{Mode, Operation};

use crate::Common;
use crate::timing::{self, Turn};

pub type Entry = (String, Box<dyn Structure>);

/// What a race asks: `draw` gives a round's arguments, which make so many `queries`. Sizes are shown in bits for
/// each of so many `items`, unless those are 0.
pub struct Race<'a> {
    pub title: String,
    pub queries: usize,
    pub items: usize,
    pub draw: &'a dyn Fn() -> Vec<usize>,
}

impl Race<'_> {
    /// Prints each contestant's nanoseconds for a query, and its time over the last one's.
    pub fn run(&self, common: &Common, entries: impl FnOnce() -> Vec<Entry>) -> anyhow::Result<()> {
        if !common.only.is_match(&self.title) {
            return Ok(());
        }
        let entries = entries();
        let turns = entries.iter().map(|(name, job)| -> Turn<Vec<usize>> {
            (name, Box::new(move |arguments| Some(job.run(Operation::Get, Mode::Loop, arguments))))
        });
        let seconds = timing::median_seconds(common.rounds, self.draw, &turns.collect::<Vec<_>>())?;
        print!("| {} |", self.title);
        for ((name, job), own) in entries.iter().zip(&seconds) {
            print!(
                " {name} {:.2} ({:.2})",
                own * 1e9 / self.queries as f64,
                own / seconds[seconds.len() - 1]
            );
            if self.items > 0 && job.bytes() > 0 {
                print!(", {:.3} bits", job.bytes() as f64 * 8.0 / self.items as f64);
            }
            print!(" |");
        }
        println!();
        Ok(())
    }
}

pub fn below(limit: usize, count: usize) -> Vec<usize> {
    (0..count).map(|_| fastrand::usize(..limit)).collect()
}
