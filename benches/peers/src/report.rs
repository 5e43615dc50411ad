//! Results as Markdown tables, and as the JSON that `rank-select plot` draws.

use std::fmt;

use serde_json::json;

use crate::timing::geometric_mean;

pub struct Row {
    pub structure: String,
    /// The operation and the mode, with a space between them.
    pub case: String,
    /// Over the plain vector's size, or in bits a symbol for a text.
    pub size: f64,
    pub nanoseconds: f64,
}

pub struct Report {
    pub input: String,
    /// The input's length; 0 for a mean.
    pub bits: usize,
    pub rows: Vec<Row>,
}

impl Report {
    /// Geometric means of the rows that every report has.
    pub fn mean(reports: &[Self]) -> Self {
        let mean = |row: &Row| {
            let same = |other: &&Row| other.structure == row.structure && other.case == row.case;
            let rows: Vec<_> = reports
                .iter()
                .map(|report| report.rows.iter().find(same))
                .collect::<Option<_>>()?;
            Some(Row {
                structure: row.structure.clone(),
                case: row.case.clone(),
                size: geometric_mean(rows.iter().map(|row| row.size)),
                nanoseconds: geometric_mean(rows.iter().map(|row| row.nanoseconds)),
            })
        };
        Self {
            input: format!("geometric mean of {} inputs", reports.len()),
            bits: 0,
            rows: reports[0].rows.iter().filter_map(mean).collect(),
        }
    }

    pub fn to_json(&self) -> String {
        let cpu_info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let fields = cpu_info.lines().filter_map(|line| line.split_once(':'));
        let [brand, family, model] = ["model name", "cpu family", "model"].map(|name| {
            fields.clone().find(|field| field.0.trim() == name).map_or("?", |field| field.1.trim())
        });
        let cpu = format!("{brand} (family {family} model {model})");
        let row = |row: &Row| {
            let (operation, mode) = row.case.split_once(' ').expect("a case has two words");
            json!({ "structure": row.structure, "operation": operation, "mode": mode, "size_ratio": row.size, "nanoseconds": row.nanoseconds })
        };
        let rows: Vec<_> = self.rows.iter().map(row).collect();
        format!(
            "{:#}\n",
            json!({ "cpu": cpu, "input": self.input, "bits": self.bits, "rows": rows })
        )
    }
}

fn distinct<'a>(items: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = std::collections::HashSet::new();
    items.filter(|item| seen.insert(*item)).collect()
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cases = distinct(self.rows.iter().map(|row| &*row.case));
        writeln!(f, "| {} | size | {} |", self.input, cases.join(" | "))?;
        writeln!(f, "|---|---:|{}", "---:|".repeat(cases.len()))?;
        for structure in distinct(self.rows.iter().map(|row| &*row.structure)) {
            let rows: Vec<_> = self.rows.iter().filter(|row| row.structure == structure).collect();
            write!(f, "| {structure:<26} | {:.4} |", rows[0].size)?;
            for case in &cases {
                match rows.iter().find(|row| row.case == *case) {
                    Some(row) if row.nanoseconds < 10.0 => write!(f, " {:6.2} |", row.nanoseconds)?,
                    Some(row) => write!(f, " {:6.1} |", row.nanoseconds)?,
                    None => write!(f, "        |")?,
                }
            }
            writeln!(f)?;
        }
        Ok(())
    }
}
