//! A build's progress bar. Sorting reports nothing while it runs, so the bar moves on between
//! reports at the speed that it has seen so far.

use std::sync::Mutex;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use rank_select::fm::Progress;

const STEPS: f64 = 1000.0;

/// The last report, and when it came.
pub struct Bar(Mutex<(Progress, Instant)>);

/// The share that is done and the seconds left, given the seconds up to a report and since.
fn estimate([done, next, total]: [f64; 3], before: f64, since: f64) -> (f64, f64) {
    let per_second = if done > 0.0 { done / before.max(1e-3) } else { 1e9 };
    // It nears the next report, and never passes it.
    let expected = since * per_second / (next - done).max(1.0);
    let share_of_step = if expected < 0.9 { expected } else { 1.0 - 0.09 / expected };
    let now = done + (next - done) * share_of_step;
    (now / total.max(1.0), (total - now).max(0.0) / per_second)
}

impl Bar {
    /// Runs `work` under a bar, which shows only on a terminal.
    pub fn show<T>(work: impl FnOnce(&Self) -> T) -> T {
        let style = ProgressStyle::with_template("indexing {wide_bar} {percent}% {elapsed} {msg}");
        let bar = ProgressBar::new(STEPS as u64).with_style(style.expect("the template is valid"));
        let (start, (working, finished)) = (Instant::now(), channel::<()>());
        let state = &Self(Mutex::new((Progress::default(), start)));
        std::thread::scope(|scope| {
            if !bar.is_hidden() {
                // Without a thread there is no bar.
                let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                    while finished.recv_timeout(Duration::from_millis(250))
                        == Err(RecvTimeoutError::Timeout)
                    {
                        let (progress, at) =
                            *state.0.lock().expect("nothing panics under the lock");
                        let (share, left) = estimate(
                            [progress.done, progress.next, progress.total],
                            (at - start).as_secs_f64(),
                            at.elapsed().as_secs_f64(),
                        );
                        bar.set_position((share * STEPS) as u64);
                        bar.set_message(format!(
                            "(about {} left)",
                            HumanDuration(Duration::from_secs_f64(left))
                        ));
                    }
                    bar.finish_and_clear();
                });
            }
            let _working = working;
            work(state)
        })
    }

    pub fn report(&self, progress: Progress) {
        *self.0.lock().expect("nothing panics under the lock") = (progress, Instant::now());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_estimate_follows_the_speed_so_far_and_waits_for_the_next_report() {
        let progress = [100.0, 200.0, 1000.0];
        assert_eq!(estimate(progress, 10.0, 5.0), (0.15, 85.0));
        assert!((0.19..0.2).contains(&estimate(progress, 10.0, 500.0).0));
    }
}
