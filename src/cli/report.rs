//! A benchmark's results, as JSON and as a table.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::tune::timing::is_pareto_optimal;

/// Charts need only the fields without a default.
#[derive(Serialize, Deserialize)]
pub struct Report {
    pub cpu: String,
    pub input: String,
    #[serde(default)]
    pub bits: usize,
    #[serde(default)]
    pub ones: usize,
    pub rows: Vec<Row>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Row {
    pub structure: String,
    #[serde(default)]
    pub backend: String,
    pub operation: String,
    pub mode: String,
    #[serde(default)]
    pub size_bytes: usize,
    pub size_ratio: f64,
    pub nanoseconds: f64,
    /// Among the rows of the same operation and mode.
    #[serde(default)]
    pub pareto: bool,
}

impl Row {
    pub fn point(&self) -> (f64, f64) {
        (self.size_ratio, self.nanoseconds)
    }

    pub fn case(&self) -> (&str, &str) {
        (&self.operation, &self.mode)
    }
}

/// The items without repeats, in the order of their first occurrence.
pub fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = Vec::new();
    for item in items {
        if !seen.contains(&item) {
            seen.push(item);
        }
    }
    seen
}

impl Report {
    pub fn mark_frontier(&mut self) {
        let rows = self.rows.clone();
        for row in &mut self.rows {
            row.pareto = is_pareto_optimal(
                row.point(),
                rows.iter().filter(|other| other.case() == row.case()).map(Row::point),
            );
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}: {} bits, {} ones, on {}", self.input, self.bits, self.ones, self.cpu)?;
        writeln!(
            f,
            "Size over the plain vector's, and nanoseconds a query. * marks the Pareto-optimal rows."
        )?;
        let modes = distinct(self.rows.iter().map(|row| &row.mode));
        for operation in distinct(self.rows.iter().map(|row| &row.operation)) {
            let rows: Vec<_> = self.rows.iter().filter(|row| row.operation == *operation).collect();
            write!(f, "\n{operation:<38} {:<8} {:>7}", "back end", "size")?;
            modes.iter().try_for_each(|mode| write!(f, " {mode:>7} "))?;
            for (structure, backend, size) in
                distinct(rows.iter().map(|row| (&row.structure, &row.backend, row.size_ratio)))
            {
                write!(f, "\n{structure:<38} {backend:<8} {size:>7.4}")?;
                for row in
                    rows.iter().filter(|row| (&row.structure, &row.backend) == (structure, backend))
                {
                    write!(f, " {:>7.1}{}", row.nanoseconds, if row.pareto { '*' } else { ' ' })?;
                }
            }
            writeln!(f)?;
        }
        Ok(())
    }
}
