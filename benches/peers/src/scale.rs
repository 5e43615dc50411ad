//! The chart of time against the vector's size.

use std::ops::Range;
use std::path::PathBuf;

use anyhow::Context;
use plotters::prelude::*;
use serde_json::Value;

const CASES: [(&str, &str); 4] =
    [("rank1", "loop"), ("rank1", "batch"), ("select1", "loop"), ("select1", "batch")];

/// Okabe and Ito's palette, which colour-blind readers can tell apart. The peers are orange.
const LINES: [(&str, RGBColor); 7] = [
    ("plain", RGBColor(204, 121, 167)),
    ("mid", RGBColor(0, 114, 178)),
    ("mid, mapped", RGBColor(86, 180, 233)),
    ("midpe", RGBColor(0, 158, 115)),
    ("sux Rank9", RGBColor(213, 94, 0)),
    ("sux SelectAdapt", RGBColor(213, 94, 0)),
    ("quadrank BiRank", RGBColor(230, 159, 0)),
];

#[derive(clap::Args)]
pub struct Arguments {
    /// One JSON file for each size
    #[arg(required = true)]
    reports: Vec<PathBuf>,
    /// The chart to write
    #[arg(short, long)]
    output: PathBuf,
}

/// A structure's time in one case, for each size in MB.
fn points(reports: &[Value], structure: &str, (operation, mode): (&str, &str)) -> Vec<(f64, f64)> {
    let point = |report: &Value| {
        let is_wanted = |row: &&Value| {
            row["structure"] == structure && row["operation"] == operation && row["mode"] == mode
        };
        let row = report["rows"].as_array()?.iter().find(is_wanted)?;
        Some((report["bits"].as_f64()? / 8e6, row["nanoseconds"].as_f64()?))
    };
    let mut points: Vec<_> = reports.iter().filter_map(point).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points
}

/// An axis with room around all of the values.
fn span(values: impl Iterator<Item = f64> + Clone) -> Range<f64> {
    values.clone().fold(f64::MAX, f64::min) / 1.3..values.fold(0.0, f64::max) * 1.3
}

pub fn run(Arguments { reports, output }: &Arguments) -> anyhow::Result<()> {
    let read = |path: &PathBuf| -> anyhow::Result<Value> {
        Ok(serde_json::from_slice(
            &std::fs::read(path).with_context(|| path.display().to_string())?,
        )?)
    };
    let reports: Vec<_> = reports.iter().map(read).collect::<anyhow::Result<_>>()?;
    let text = |key: &str| reports[0][key].as_str().unwrap_or_default();
    let all: Vec<_> = (LINES.iter())
        .flat_map(|line| CASES.map(|case| points(&reports, line.0, case)))
        .flatten()
        .collect();
    anyhow::ensure!(!all.is_empty(), "the reports have none of the charted structures");
    let (sizes, times) = (span(all.iter().map(|at| at.0)), span(all.iter().map(|at| at.1)));
    let marks = (0..5).flat_map(|power| [1.0, 2.0, 5.0].map(|mark| mark * 10f64.powi(power)));
    let marks: Vec<_> = marks.filter(|mark| times.contains(mark)).collect();
    let root = SVGBackend::new(output, (1120, 860)).into_drawing_area();
    root.fill(&WHITE)?;
    let panels =
        root.titled(&format!("{} on {}", text("input"), text("cpu")), ("sans-serif", 18))?;
    for (panel, case) in panels.split_evenly((2, 2)).iter().zip(CASES) {
        let mut chart = ChartBuilder::on(panel)
            .caption(format!("{}, {}", case.0, case.1), ("sans-serif", 20))
            .margin(10)
            .x_label_area_size(40)
            .y_label_area_size(52)
            .build_cartesian_2d(
                sizes.clone().log_scale(),
                times.clone().log_scale().with_key_points(marks.clone()),
            )?;
        chart
            .configure_mesh()
            .x_desc("the plain vector, in MB")
            .y_desc("nanoseconds a query")
            .x_label_formatter(&|size| format!("{}", *size as f32))
            .y_label_formatter(&|time| format!("{}", *time as f32))
            .label_style(("sans-serif", 15))
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.07))
            .draw()?;
        for (structure, colour) in LINES {
            let (points, style) =
                (points(&reports, structure, case), colour.filled().stroke_width(2));
            if !points.is_empty() {
                chart
                    .draw_series(LineSeries::new(points, style).point_size(3))?
                    .label(structure)
                    .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], style));
            }
        }
        let mut legend = chart.configure_series_labels();
        legend.position(SeriesLabelPosition::UpperLeft).label_font(("sans-serif", 15)).draw()?;
    }
    Ok(root.present()?)
}
