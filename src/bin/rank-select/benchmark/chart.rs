//! Draws size against time, one panel for each operation and mode.

use std::io::Write;
use std::path::Path;

use anyhow::ensure;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::report::{Report, Row, distinct, is_pareto_optimal};
use crate::input::files;

const PANEL: (u32, u32) = (560, 440);
const LEGEND_LINE: u32 = 20;
const FONT: &str = "sans-serif";
const LABEL_SIZE: i32 = 14;

/// Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

/// The points of one colour.
struct Series<'a> {
    name: String,
    colour: RGBColor,
    /// Each report has its own frontier.
    report: usize,
    rows: Vec<&'a Row>,
}

/// One report shows each back end; several show each structure's fastest.
fn series(reports: &[Report]) -> Vec<Series<'_>> {
    let mut groups = Vec::new();
    for (index, report) in reports.iter().enumerate() {
        let title = format!("{} on {}", report.input, report.cpu);
        if reports.len() > 1 {
            let rows: Vec<_> = report.rows.iter().collect();
            groups.push((
                title,
                index,
                rows.iter().copied().filter(|row| is_fastest(row, &rows)).collect(),
            ));
            continue;
        }
        for backend in distinct(report.rows.iter().map(|row| &row.backend)).into_iter().rev() {
            let name =
                if backend.is_empty() { title.clone() } else { format!("{backend}: {title}") };
            groups.push((
                name,
                index,
                report.rows.iter().filter(|row| row.backend == *backend).collect(),
            ));
        }
    }
    let coloured = groups.into_iter().zip(COLOURS.into_iter().cycle());
    coloured.map(|((name, report, rows), colour)| Series { name, colour, report, rows }).collect()
}

fn is_fastest(row: &Row, rows: &[&Row]) -> bool {
    !rows.iter().any(|other| {
        other.structure == row.structure
            && other.case() == row.case()
            && other.nanoseconds < row.nanoseconds
    })
}

/// A SPEC without the parameters that are its variant's defaults.
fn short_name(structure: &str) -> String {
    match structure.parse::<rank_select_gen::Spec>() {
        Ok(spec) if spec == rank_select_gen::Spec::rank(spec.variant) => spec.variant.name.into(),
        Ok(rank_select_gen::Spec { variant, table: Some(table), select_only: true, .. }) => {
            format!("{} table {}", variant.name, table.ones_per_block)
        }
        _ => structure.into(),
    }
}

/// The place near `point` where a label of this width covers the least of what is `taken`.
fn place_label(point: (i32, i32), width: i32, taken: &[[i32; 4]], right_edge: i32) -> [i32; 4] {
    const HEIGHT: i32 = 12;
    let places = [0, -1, 1, -2, 2, -3, 3].into_iter().flat_map(|line| {
        let top = point.1 - HEIGHT / 2 + line * HEIGHT;
        [point.0 + 7, point.0 - 7 - width].map(|left| [left, top, left + width, top + HEIGHT])
    });
    let overlap = |a: &[i32; 4], b: &[i32; 4]| {
        (a[2].min(b[2]) - a[0].max(b[0])).max(0) * (a[3].min(b[3]) - a[1].max(b[1])).max(0)
    };
    let cost = |place: &[i32; 4]| {
        taken.iter().map(|other| overlap(place, other)).sum::<i32>()
            + (place[2] - right_edge).max(0) * HEIGHT
    };
    places.min_by_key(cost).expect("there are places")
}

fn draw_panel(
    root: &DrawingArea<SVGBackend, Shift>,
    panel: &DrawingArea<SVGBackend, Shift>,
    series: &[Series],
    case: (&str, &str),
) -> anyhow::Result<()> {
    let in_case = |series: &Series<'_>| -> Vec<Row> {
        series.rows.iter().filter(|row| row.case() == case).map(|&row| row.clone()).collect()
    };
    let all: Vec<Row> = series.iter().flat_map(in_case).collect();
    let range = |value: fn(&Row) -> f64| {
        all.iter().map(value).fold((f64::MAX, 0.0), |(low, high), x| (x.min(low), x.max(high)))
    };
    let (sizes, times) = (range(|row| row.size_ratio), range(|row| row.nanoseconds));
    let pad = (sizes.1 - sizes.0).max(sizes.1 * 0.1) * 0.15;
    let ticks = (-9..9)
        .flat_map(|power| [1.0, 1.5, 2.0, 3.0, 5.0, 7.0].map(|digit| digit * 10f64.powi(power)));
    let ticks = ticks.filter(|tick| (times.0 * 0.75..times.1 * 1.35).contains(tick)).collect();
    let mut chart = ChartBuilder::on(panel)
        .caption(format!("{}, {}", case.0, case.1), (FONT, 20))
        .margin(10)
        .x_label_area_size(40)
        .y_label_area_size(52)
        .build_cartesian_2d(
            (sizes.0 - pad).max(0.0)..sizes.1 + pad,
            (times.0 * 0.75..times.1 * 1.35).log_scale().with_key_points(ticks),
        )?;
    chart
        .configure_mesh()
        .x_desc("size over the plain vector's")
        .y_desc("nanoseconds a query")
        .x_labels(8)
        .y_label_formatter(&|time| format!("{}", *time as f32))
        .label_style((FONT, 15))
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.07))
        .draw()?;

    for report in distinct(series.iter().map(|series| series.report)) {
        let own = || series.iter().filter(|series| series.report == report);
        let points: Vec<_> = own().flat_map(in_case).map(|row| row.point()).collect();
        let mut frontier: Vec<_> = points
            .iter()
            .copied()
            .filter(|&point| is_pareto_optimal(point, points.iter().copied()))
            .collect();
        frontier.sort_by(|a, b| a.0.total_cmp(&b.0));
        let colour = own().next().map_or(BLACK, |series| series.colour);
        chart.draw_series(LineSeries::new(frontier, colour.mix(0.4).stroke_width(2)))?;
    }
    for series in series {
        chart.draw_series(
            in_case(series).iter().map(|row| Circle::new(row.point(), 4, series.colour.filled())),
        )?;
    }

    let pixel = |row: &Row| chart.backend_coord(&row.point());
    let mut taken: Vec<_> =
        all.iter().map(pixel).map(|(x, y)| [x - 4, y - 4, x + 4, y + 4]).collect();
    let rows: Vec<_> = all.iter().collect();
    for row in all.iter().filter(|row| is_fastest(row, &rows)) {
        let (name, point) = (short_name(&row.structure), pixel(row));
        let place = place_label(
            point,
            name.chars().count() as i32 * 13 / 2,
            &taken,
            panel.get_pixel_range().0.end,
        );
        let near =
            (if place[0] > point.0 { place[0] } else { place[2] }, (place[1] + place[3]) / 2);
        root.draw(&PathElement::new([point, near], BLACK.mix(0.3)))?;
        let side = if place[0] > point.0 { HPos::Left } else { HPos::Right };
        root.draw(&Text::new(
            name,
            near,
            TextStyle::from((FONT, LABEL_SIZE)).pos(Pos::new(side, VPos::Center)),
        ))?;
        taken.push(place);
    }
    Ok(())
}

pub fn save(reports: &[Report], path: &Path) -> anyhow::Result<()> {
    let series = series(reports);
    let cases = distinct(series.iter().flat_map(|series| &series.rows).map(|row| row.case()));
    ensure!(!cases.is_empty(), "there are no rows to draw");
    let columns = distinct(cases.iter().map(|case| case.1)).len();
    let lines = cases.len().div_ceil(columns);
    let legend = (series.len() as u32 + 1) * LEGEND_LINE + 10;
    let mut svg = String::new();
    {
        let size = (PANEL.0 * columns as u32, PANEL.1 * lines as u32 + legend);
        let root = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        root.fill(&WHITE)?;
        let (charts, below) = root.split_vertically(size.1 - legend);
        for (panel, &case) in charts.split_evenly((lines, columns)).iter().zip(&cases) {
            draw_panel(&root, panel, &series, case)?;
        }
        let names = series.iter().map(|series| (&*series.name, series.colour));
        for (line, (name, colour)) in (0..)
            .zip(names.chain([("Lower left is better. A line joins the Pareto frontier.", WHITE)]))
        {
            below.draw(&Circle::new((70, 10 + line * LEGEND_LINE as i32), 4, colour.filled()))?;
            below.draw(&Text::new(name, (82, 4 + line * LEGEND_LINE as i32), (FONT, 15)))?;
        }
        root.present()?;
    }
    if crate::input::files::is_standard(path) {
        return Ok(std::io::stdout().write_all(svg.as_bytes())?);
    }
    rank_select::formats::save_bytes(path, svg.as_bytes()).map_err(files::at(path))
}
