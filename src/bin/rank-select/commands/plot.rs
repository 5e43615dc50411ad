//! `plot`.

use std::io::BufReader;
use std::path::PathBuf;

use anyhow::ensure;

use crate::benchmark::chart;
use crate::benchmark::report::{Report, Row};
use crate::input::{choices, files};
use crate::output::{self, Overwriting};
use rank_select::tune::{Mode, Operation};

#[derive(clap::Args)]
pub struct Plot {
    /// Files that `bench --json` printed
    #[arg(required = true, value_name = "JSON")]
    reports: Vec<PathBuf>,
    /// The chart to write
    #[arg(short, long, value_name = "FILE.svg", value_parser = output::parser())]
    output: PathBuf,
    #[command(flatten)]
    overwriting: Overwriting,
    /// Draw only these queries
    #[arg(long, value_delimiter = ',', value_parser = choices::operations().parser())]
    operation: Vec<Operation>,
    /// Draw only these modes
    #[arg(long, value_delimiter = ',', value_parser = choices::modes().parser())]
    mode: Vec<Mode>,
    /// Leave out the structures whose names contain this; may be repeated
    #[arg(long, value_name = "TEXT")]
    without: Vec<String>,
}

impl Plot {
    pub fn run(self) -> anyhow::Result<()> {
        fn allows(filter: &[impl ToString], name: &str) -> bool {
            filter.is_empty() || filter.iter().any(|allowed| allowed.to_string() == name)
        }
        self.overwriting.check(&self.output, &self.reports)?;
        let mut reports = Vec::new();
        for path in &self.reports {
            let reader = files::Unpacking::default().open(path).map_err(files::at(path))?;
            let json = BufReader::new(rank_select::formats::text::decoded(reader)?);
            let not_report =
                |error| files::at(path)(format!("not a report of `bench --json`: {error}"));
            let mut report: Report = serde_json::from_reader(json).map_err(not_report)?;
            let is_sane = |row: &Row| {
                [row.size_ratio, row.nanoseconds].iter().all(|value| (1e-12..1e9).contains(value))
            };
            ensure!(
                report.rows.iter().all(is_sane),
                files::at(path)("a size or a time is out of range")
            );
            report.rows.retain(|row| {
                allows(&self.operation, &row.operation) && allows(&self.mode, &row.mode)
            });
            report.rows.retain(|row| !self.without.iter().any(|text| row.structure.contains(text)));
            reports.push(report);
        }
        chart::save(&reports, &self.output)
    }
}
