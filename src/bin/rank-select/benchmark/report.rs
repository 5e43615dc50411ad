//! A benchmark's results, and their JSON.

use serde::{Deserialize, Serialize};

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
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub not_built: Vec<NotBuilt>,
}

/// A structure that would be far larger than the smallest, or would not fit in memory.
#[derive(Serialize, Deserialize)]
pub struct NotBuilt {
    pub structure: String,
    pub estimated_bytes: u64,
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
    /// Whether the macro's struct would be faster than the code that was timed.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub approximate: bool,
}

impl Row {
    pub fn point(&self) -> (f64, f64) {
        (self.size_ratio, self.nanoseconds)
    }

    pub fn case(&self) -> (&str, &str) {
        (&self.operation, &self.mode)
    }
}

/// Without `--json` or `--plot`, the most structures whose back ends are compared.
pub const COMPARED: usize = 4;

/// Whether no other (size, time) is as good in both and better in one.
pub fn is_pareto_optimal(point: (f64, f64), mut others: impl Iterator<Item = (f64, f64)>) -> bool {
    !others.any(|other| other.0 <= point.0 && other.1 <= point.1 && other != point)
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
