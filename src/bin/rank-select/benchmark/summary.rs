//! A benchmark's results as a person reads them: the structures, the back ends, and a conclusion.

use std::fmt;

use super::report::{COMPARED, NotBuilt, Report, Row, distinct, is_pareto_optimal};

const NAME_WIDTH: usize = 38;
const TIME_WIDTH: usize = 7;

pub struct Summary<'a> {
    pub report: &'a Report,
    /// The back end that every structure ran on.
    pub backend: String,
    /// For each mode, in the order of the rows; none if the plain vector is too large.
    pub word_loads: Vec<f64>,
}

/// The macro call that defines a structure.
fn macro_line(structure: &str) -> String {
    format!("rank_select!({});", structure.replace(',', ", ").replace('=', " = "))
}

/// A sparse set may be far below four places.
fn shown(size_ratio: f64) -> String {
    if size_ratio < 1e-3 { format!("{size_ratio:.1e}") } else { format!("{size_ratio:.4}") }
}

impl Summary<'_> {
    fn chosen(&self) -> impl Iterator<Item = &Row> + Clone {
        self.report.rows.iter().filter(|row| row.backend == self.backend)
    }

    fn cases(&self) -> Vec<(&str, &str)> {
        distinct(self.chosen().map(Row::case))
    }

    fn heading(&self, f: &mut fmt::Formatter<'_>, title: &str, second: &str) -> fmt::Result {
        let (cases, mut operations) = (self.cases(), String::new());
        for group in cases.chunk_by(|a, b| a.0 == b.0) {
            let width = group.len() * (TIME_WIDTH + 1);
            operations += &format!("{:^width$}", group[0].0);
        }
        writeln!(f, "\n{:NAME_WIDTH$} {:8} {}", "", "", operations.trim_end())?;
        let modes: String = cases.iter().map(|case| format!("{:>TIME_WIDTH$} ", case.1)).collect();
        writeln!(f, "{title:NAME_WIDTH$} {second:>8}{}", modes.trim_end())
    }

    /// `cell` gives each case's time, if it has one, and its mark.
    fn line(
        &self,
        f: &mut fmt::Formatter<'_>,
        [name, second]: [&str; 2],
        cell: impl Fn((&str, &str)) -> Option<(f64, char)>,
    ) -> fmt::Result {
        let mut line = format!("{name:NAME_WIDTH$} {second:>8}");
        for case in self.cases() {
            line += &match cell(case) {
                Some((time, mark)) => format!("{time:>TIME_WIDTH$.1}{mark}"),
                None => " ".repeat(TIME_WIDTH + 1),
            };
        }
        writeln!(f, "{}", line.trim_end())
    }

    fn mark(&self, row: &Row) -> char {
        let rivals = self.chosen().filter(|other| other.case() == row.case()).map(Row::point);
        match (row.approximate, is_pareto_optimal(row.point(), rivals)) {
            (true, _) => '~',
            (_, true) => '*',
            _ => ' ',
        }
    }

    fn structures(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.heading(f, &format!("on the {} back end", self.backend), "size")?;
        for (structure, size) in distinct(self.chosen().map(|row| (&row.structure, row.size_ratio)))
        {
            self.line(f, [structure, &shown(size)], |case| {
                let row =
                    self.chosen().find(|row| row.structure == *structure && row.case() == case)?;
                Some((row.nanoseconds, self.mark(row)))
            })?;
        }
        for NotBuilt { structure, estimated_bytes } in &self.report.not_built {
            let size = shown(*estimated_bytes as f64 * 8.0 / self.report.bits as f64);
            writeln!(
                f,
                "{structure:NAME_WIDTH$} {size:>8}  not built: an estimated {estimated_bytes} bytes"
            )?;
        }
        if self.word_loads.is_empty() {
            return Ok(());
        }
        let cases = self.cases();
        self.line(f, ["one random word load, for reference", "1.0000"], |case| {
            let place = cases.iter().position(|&other| other == case)?;
            Some((*self.word_loads.get(place)?, ' '))
        })
    }

    fn backends(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = &self.report.rows;
        let compared = distinct(
            rows.iter().filter(|row| row.backend != self.backend).map(|row| &row.structure),
        );
        if !compared.is_empty() {
            self.heading(f, "by back end", "")?;
        }
        for structure in compared.into_iter().take(COMPARED) {
            let own = || rows.iter().filter(|row| row.structure == *structure);
            for backend in distinct(own().map(|row| &row.backend)) {
                self.line(f, [structure, backend], |case| {
                    let row = own().find(|row| row.backend == *backend && row.case() == case)?;
                    Some((row.nanoseconds, if row.approximate { '~' } else { ' ' }))
                })?;
            }
        }
        Ok(())
    }

    /// The fastest and the smallest of the structures that ran every case.
    fn conclusion(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut complete = Vec::new();
        for structure in distinct(self.chosen().map(|row| &row.structure)) {
            let rows: Vec<_> = self.chosen().filter(|row| row.structure == *structure).collect();
            if rows.len() == self.cases().len() {
                let mean_log =
                    rows.iter().map(|row| row.nanoseconds.ln()).sum::<f64>() / rows.len() as f64;
                complete.push((structure, rows[0].size_ratio, mean_log.exp()));
            }
        }
        let fastest = complete.iter().min_by(|a, b| a.2.total_cmp(&b.2));
        let smallest = complete.iter().min_by(|a, b| a.1.total_cmp(&b.1));
        writeln!(f, "\nBy the geometric mean of the columns:")?;
        for (title, best) in [("fastest", fastest), ("smallest", smallest)] {
            if let Some((structure, size, time)) = best {
                let line = macro_line(structure);
                writeln!(f, "{title:<9} {line:<44} size {}, {time:.1} ns", shown(*size))?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for Summary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Report { input, bits, ones, cpu, rows, .. } = self.report;
        writeln!(f, "{input}: {bits} bits, {ones} ones, on {cpu}")?;
        writeln!(
            f,
            "Size over the plain vector's, and nanoseconds a query. * marks a time that nothing smaller beats."
        )?;
        if rows.iter().any(|row| row.approximate) {
            writeln!(
                f,
                "~ marks an approximate time: the macro's struct has its constants compiled in, and is faster."
            )?;
        }
        self.structures(f)?;
        self.backends(f)?;
        self.conclusion(f)
    }
}
