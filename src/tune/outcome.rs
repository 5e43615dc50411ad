//! What a tuning found, and how it reads.

use std::fmt;

use rank_select_gen::Spec;

use super::Tuner;

/// One combination, measured at the real size.
///
/// ```
/// use rank_select::tune::Tuner;
///
/// let tuner = Tuner::new().budget(std::time::Duration::from_millis(200));
/// let tuning = tuner.run(&[0b1011; 1000], 64_000)?;
/// for finalist in tuning.finalists() {
///     println!("{} takes {:.1} ns", finalist.spec, finalist.nanoseconds);
/// }
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measurement {
    /// The combination, in the macro's syntax.
    pub spec: String,
    /// Its size over the plain vector's.
    pub size_ratio: f64,
    /// Its mean time for a query of the workload.
    pub nanoseconds: f64,
    /// Whether no other finalist is both smaller and faster.
    pub is_on_frontier: bool,
}

/// A sparse set may be far below four places.
fn shown(size_ratio: f64) -> String {
    if size_ratio < 1e-3 { format!("{size_ratio:.1e}") } else { format!("{size_ratio:.4}") }
}

impl fmt::Display for Measurement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}: {} of the plain size, {:.1} ns",
            self.spec,
            shown(self.size_ratio),
            self.nanoseconds
        )
    }
}

/// What the tuner found. It displays as the finalists, the winner and the reason.
///
/// ```
/// use rank_select::tune::Tuner;
///
/// let tuner = Tuner::new().budget(std::time::Duration::from_millis(200));
/// let tuning = tuner.run(&[0b1011; 1000], 64_000)?;
/// let line = format!("rank_select!(struct Tuned: {});", tuning.winner().spec);
/// println!("{tuning}\n{line}");
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Tuning {
    pub(super) tuner: Tuner,
    pub(super) len: usize,
    /// Never empty, and sorted by size.
    pub(super) finalists: Vec<Measurement>,
    pub(super) not_built: Vec<super::candidates::Estimate>,
}

impl Tuning {
    /// Every finalist, from the smallest up. All fit the size limit.
    pub fn finalists(&self) -> &[Measurement] {
        &self.finalists
    }

    /// The smallest finalist within a factor of the fastest.
    fn smallest_within(&self, factor: f64) -> &Measurement {
        let fastest = self
            .finalists
            .iter()
            .map(|finalist| finalist.nanoseconds)
            .fold(f64::INFINITY, f64::min);
        self.finalists
            .iter()
            .find(|finalist| finalist.nanoseconds <= fastest * factor)
            .expect("the fastest qualifies")
    }

    /// The finalist that meets the aim best.
    pub fn winner(&self) -> &Measurement {
        self.smallest_within(self.tuner.max_slowdown)
    }
}

impl fmt::Display for Tuning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:<34} {:>7} {:>9}", "finalist (* on the frontier)", "size", "ns/query")?;
        for Measurement { spec, size_ratio, nanoseconds, is_on_frontier } in &self.finalists {
            writeln!(
                f,
                "{spec:<34} {:>7} {nanoseconds:>9.1}{}",
                shown(*size_ratio),
                if *is_on_frontier { " *" } else { "" }
            )?;
        }
        let is_preset = |spec: Spec| spec == Spec::rank(spec.variant);
        for (spec, size) in self.not_built.iter().filter(|(spec, _)| is_preset(*spec)) {
            writeln!(
                f,
                "{:<34} {size:>7.4} (an estimate: too large, and not built)",
                spec.to_string()
            )?;
        }
        write!(f, "\nwinner: {}\nwhy: it is the ", self.winner())?;
        let Tuner { max_space, max_slowdown, .. } = self.tuner;
        if max_slowdown > 1.0 {
            write!(
                f,
                "smallest within {max_slowdown} times the {:.1} ns of the ",
                self.smallest_within(1.0).nanoseconds
            )?;
        }
        write!(f, "fastest finalist")?;
        if max_space.is_finite() {
            write!(f, " that takes at most {max_space} of the plain size")?;
        }
        Ok(())
    }
}
