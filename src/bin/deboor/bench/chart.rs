//! The results of `deboor bench` as an SVG chart: a log-log panel for each workload.

use std::fmt::Write as _;

use deboor::io::escape_xml;

use super::report::{PATHS, Report, Workload};

const WIDTH: f64 = 720.0;
const HEADER: f64 = 100.0;
const PANEL: f64 = 270.0;
/// The plot's edges within a panel.
const LEFT: f64 = 80.0;
const RIGHT: f64 = WIDTH - 50.0;
const TOP: f64 = 35.0;
const BOTTOM: f64 = PANEL - 45.0;
/// One for each path. They stay apart for the colour-blind.
const COLORS: [&str; PATHS.len()] = ["#888888", "#56b4e9", "#0072b2", "#d55e00", "#e69f00"];

pub fn svg(report: &Report) -> String {
    let height = HEADER + PANEL * report.workloads.len() as f64;
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{WIDTH}' height='{height}' viewBox='0 0 {WIDTH} {height}' \
         font-family='sans-serif' font-size='12'>\n<rect width='100%' height='100%' fill='white'/>\n"
    );
    for (line, text) in report.caption().iter().enumerate() {
        let _ = writeln!(svg, "<text x='20' y='{}'>{}</text>", 22 + 17 * line, escape_xml(text));
    }
    for (path, ((_, label), color)) in PATHS.iter().zip(COLORS).enumerate() {
        if report
            .workloads
            .iter()
            .flat_map(|workload| &workload.runs)
            .any(|run| run.paths()[path].is_some())
        {
            let x = 25 + 138 * path;
            let _ = writeln!(
                svg,
                "<circle cx='{x}' cy='82' r='5' fill='{color}'/><text x='{}' y='86'>{label}</text>",
                x + 10
            );
        }
    }
    for (index, workload) in report.workloads.iter().enumerate() {
        let _ = writeln!(
            svg,
            "<g transform='translate(0 {})'>\n{}</g>",
            HEADER + PANEL * index as f64,
            panel(workload)
        );
    }
    svg + "</svg>\n"
}

/// The powers of ten that enclose some values, and where a value lies between two edges.
fn log_axis(
    values: impl Iterator<Item = f64>,
    [from, to]: [f64; 2],
) -> (Vec<f64>, impl Fn(f64) -> f64) {
    // A clock that is too coarse can report no time at all.
    let exponent = |value: f64| value.max(1e-3).log10();
    let (low, high) =
        values.map(exponent).fold((f64::MAX, f64::MIN), |(low, high), e| (low.min(e), high.max(e)));
    let (low, high) = (low.floor(), high.ceil().max(low.floor() + 1.0));
    let ticks = (low as i32..=high as i32).map(|power| 10f64.powi(power)).collect();
    (ticks, move |value| from + (to - from) * (exponent(value) - low) / (high - low))
}

fn panel(workload: &Workload) -> String {
    let times =
        workload.runs.iter().flat_map(|run| run.paths()).flatten().map(|found| found.nanoseconds);
    let (sizes, x) = log_axis(workload.runs.iter().map(|run| run.size as f64), [LEFT, RIGHT]);
    let (times, y) = log_axis(times, [BOTTOM, TOP]);
    let mut svg =
        format!("<text x='20' y='18' font-weight='bold'>{}</text>\n", escape_xml(&workload.name));
    for (size, x) in sizes.into_iter().map(|size| (size, x(size))) {
        let _ = writeln!(
            svg,
            "<path d='M{x:.1} {TOP}V{BOTTOM}' stroke='#ddd'/><text x='{x:.1}' y='{}' text-anchor='middle'>{size}</text>",
            BOTTOM + 16.0
        );
    }
    for (time, y) in times.into_iter().map(|time| (time, y(time))) {
        let _ = writeln!(
            svg,
            "<path d='M{LEFT} {y:.1}H{RIGHT}' stroke='#ddd'/><text x='{}' y='{:.1}' text-anchor='end'>{time}</text>",
            LEFT - 8.0,
            y + 4.0
        );
    }
    let _ = writeln!(
        svg,
        "<text x='{}' y='{}' text-anchor='middle'>points in a batch</text>",
        LEFT.midpoint(RIGHT),
        BOTTOM + 32.0
    );
    let _ = writeln!(
        svg,
        "<text transform='translate(22 {}) rotate(-90)' text-anchor='middle'>nanoseconds a point</text>",
        TOP.midpoint(BOTTOM)
    );
    for (path, color) in COLORS.iter().enumerate() {
        let mut line = String::new();
        for (run, found) in workload.runs.iter().filter_map(|run| Some((run, run.paths()[path]?))) {
            let (x, y) = (x(run.size as f64), y(found.nanoseconds));
            let _ = write!(line, "{x:.1},{y:.1} ");
            let _ = writeln!(svg, "<circle cx='{x:.1}' cy='{y:.1}' r='3.5' fill='{color}'/>");
        }
        let _ = writeln!(
            svg,
            "<polyline points='{line}' fill='none' stroke='{color}' stroke-width='2'/>"
        );
    }
    svg
}
