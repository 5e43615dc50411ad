//! Charts each recommended variant's size against the density of the ones and the length of their runs.

use std::ops::Range;
use std::path::PathBuf;

use plotters::prelude::*;
use rank_select::RankSelect;
use rank_select::presets::{Entropy, Mid, Midpe, Plain, Runs, Sparse};

const LEN: usize = 1 << 27;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(short, long, value_name = "FILE.svg")]
    output: PathBuf,
}

/// Runs and gaps of geometrically distributed lengths.
fn draw(density: f64, mean_run: f64) -> Vec<Range<usize>> {
    let (mut rng, mut runs, mut end) = (fastrand::Rng::with_seed(1), Vec::new(), 0);
    let mut length = |mean: f64| 1 + ((1.0 - rng.f64()).ln() / (1.0 - 1.0 / mean).ln()) as usize;
    loop {
        let start = end + length(mean_run * (1.0 - density) / density);
        end = start + length(mean_run);
        if end > LEN {
            return runs;
        }
        runs.push(start..end);
    }
}

fn size<V: RankSelect>(runs: &[Range<usize>]) -> f64 {
    V::from_runs(runs.iter().cloned(), LEN).expect("the runs rise").size_in_bytes() as f64 * 8.0
        / LEN as f64
}

pub fn run(Arguments { output }: &Arguments) -> anyhow::Result<()> {
    const NAMES: [&str; 6] = ["plain", "mid", "midpe", "entropy", "sparse", "runs"];
    let root = SVGBackend::new(output, (1080, 380)).into_drawing_area();
    root.fill(&WHITE)?;
    for (panel, mean_run) in root.split_evenly((1, 3)).iter().zip([1.0, 20.0, 400.0]) {
        let densities = [1e-5, 1e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.2, 0.4];
        let sizes = densities.map(|density| {
            let runs = draw(density, mean_run);
            [
                size::<Plain>,
                size::<Mid>,
                size::<Midpe>,
                size::<Entropy>,
                size::<Sparse>,
                size::<Runs>,
            ]
            .map(|size| size(&runs))
        });
        let mut chart = ChartBuilder::on(panel)
            .caption(format!("runs of about {mean_run}"), ("sans-serif", 18))
            .margin(14)
            .x_label_area_size(40)
            .y_label_area_size(62)
            .build_cartesian_2d((1e-5..0.5).log_scale(), (1e-5..4.0).log_scale())?;
        let label = |value: &f64| format!("{value:.0e}");
        chart
            .configure_mesh()
            .max_light_lines(0)
            .x_desc("share of ones")
            .y_desc("size over the plain bits")
            .x_label_formatter(&label)
            .y_label_formatter(&label)
            .draw()?;
        for (number, name) in NAMES.into_iter().enumerate() {
            let style = [MAGENTA, BLUE, CYAN, GREEN, RED, BLACK][number].stroke_width(2);
            chart
                .draw_series(LineSeries::new(
                    densities.into_iter().zip(sizes.map(|row| row[number])),
                    style,
                ))?
                .label(name)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], style));
        }
        chart.configure_series_labels().position(SeriesLabelPosition::LowerRight).draw()?;
    }
    Ok(root.present()?)
}
