//! A column of framed charts in SVG.

use std::fmt::Write;

use deboor::glam::DVec2;
use deboor::io::escape_xml;

const PAGE_WIDTH: f64 = 960.0;
const LEFT: f64 = 76.0;
pub const CHART_WIDTH: f64 = PAGE_WIDTH - LEFT - 28.0;
/// Room above a chart for its caption, and below for its numbers.
const CAPTION: f64 = 30.0;
const NUMBERS: f64 = 34.0;
/// Room inside a chart, so that markers are not cut.
const PADDING: f64 = 14.0;
/// About how far apart grid lines are.
const GRID_STEP: f64 = 70.0;
/// A vertex this near the last adds nothing that can be seen.
const VISIBLE: f64 = 0.2;

const STYLE: &str = "text{font:12px sans-serif;fill:#555}.title{font-size:17px;fill:#111}\
    .caption{font-size:13px;fill:#111}path{fill:none;stroke-linejoin:round;stroke-linecap:round}\
    .frame{fill:none;stroke:#bbb}.grid{stroke:#ececec}.curve{stroke-width:2}\
    .polygon{stroke:#999;stroke-dasharray:4 3}.control-point{fill:#fff;stroke:#666}\
    .knot{fill:#d55e00}.comb{stroke:#009e73;stroke-opacity:.45}.basis{stroke-width:1.5}";

pub struct Svg {
    title: String,
    body: String,
    height: f64,
}

/// The map from a chart's values to the page.
#[derive(Clone, Copy)]
pub struct Chart {
    center: DVec2,
    center_on_page: DVec2,
    scale: DVec2,
}

impl Chart {
    pub fn place(&self, value: DVec2) -> DVec2 {
        self.center_on_page + (value - self.center) * self.scale
    }

    fn value(&self, on_page: DVec2) -> DVec2 {
        self.center + (on_page - self.center_on_page) / self.scale
    }
}

impl Svg {
    pub fn new(title: &str) -> Self {
        Self { title: escape_xml(title), body: String::new(), height: 40.0 }
    }

    fn add(&mut self, element: std::fmt::Arguments<'_>) {
        writeln!(self.body, "{element}").expect("a string takes any text");
    }

    /// Starts a chart that shows the box from `low` to `high`, at one scale if `is_true_to_shape`.
    pub fn chart(
        &mut self,
        caption: &str,
        [low, high]: [DVec2; 2],
        height: f64,
        is_true_to_shape: bool,
    ) -> Chart {
        let (corner, size) =
            (DVec2::new(LEFT, self.height + CAPTION), DVec2::new(CHART_WIDTH, height));
        self.height += CAPTION + height + NUMBERS;
        let (center, extent) = ((low + high) / 2.0, high - low);
        // An extent that is all rounding error is not blown up to fill the chart.
        let is_seen = extent.cmpgt(1e-11 * center.abs() + 1e-200);
        let scale = DVec2::select(is_seen, (size - 2.0 * PADDING) / extent, DVec2::INFINITY);
        let scale = if is_true_to_shape { DVec2::splat(scale.min_element()) } else { scale };
        let fallback = |x: f64| if x == 0.0 { GRID_STEP } else { GRID_STEP / x.abs().max(1e-200) };
        let scale = DVec2::select(scale.is_finite_mask(), scale, center.map(fallback));
        let chart = Chart {
            center,
            center_on_page: corner + size / 2.0,
            scale: scale * DVec2::new(1.0, -1.0),
        };

        self.text("caption", "start", corner - DVec2::new(0.0, 9.0), caption);
        self.grid(&chart, corner, size);
        let (DVec2 { x, y }, DVec2 { x: width, .. }) = (corner, size);
        self.add(format_args!(
            r#"<rect class="frame" x="{x}" y="{y:.2}" width="{width}" height="{height:.2}"/>"#
        ));
        chart
    }

    fn grid(&mut self, chart: &Chart, corner: DVec2, size: DVec2) {
        let (a, b) = (chart.value(corner), chart.value(corner + size));
        for axis in 0..2 {
            for (value, label) in ticks(
                a.min(b)[axis],
                a.max(b)[axis],
                GRID_STEP.min(size[axis] / 5.0) / chart.scale[axis].abs(),
            ) {
                let (mut from, mut to) = (corner, corner + size);
                from[axis] = chart.place(DVec2::splat(value))[axis];
                to[axis] = from[axis];
                self.path("grid", None, [[from, to]]);
                match axis {
                    0 => self.text("number", "middle", to + DVec2::new(0.0, 17.0), &label),
                    _ => self.text("number", "end", from + DVec2::new(-6.0, 4.0), &label),
                }
            }
        }
    }

    fn text(&mut self, class: &str, anchor: &str, DVec2 { x, y }: DVec2, text: &str) {
        let text = escape_xml(text);
        self.add(format_args!(
            r#"<text class="{class}" text-anchor="{anchor}" x="{x:.2}" y="{y:.2}">{text}</text>"#
        ));
    }

    /// Polylines in page coordinates.
    pub fn path(
        &mut self,
        class: &str,
        color: Option<&str>,
        lines: impl IntoIterator<Item = impl AsRef<[DVec2]>>,
    ) {
        let mut data = String::new();
        for line in lines {
            let (line, mut last) = (line.as_ref(), DVec2::INFINITY);
            for (index, &point) in line.iter().enumerate() {
                if point.distance(last) >= VISIBLE || index + 1 == line.len() {
                    let command = if index == 0 { 'M' } else { 'L' };
                    write!(data, "{command}{:.2} {:.2}", point.x, point.y)
                        .expect("a string takes any text");
                    last = point;
                }
            }
        }
        let stroke = color.map_or_else(String::new, |color| format!(r#" stroke="{color}""#));
        self.add(format_args!(r#"<path class="{class}"{stroke} d="{data}"/>"#));
    }

    /// A dot that shows `hint` when it is pointed at.
    pub fn marker(&mut self, class: &str, DVec2 { x, y }: DVec2, radius: f64, hint: &str) {
        let hint = escape_xml(hint);
        self.add(format_args!(r#"<circle class="{class}" cx="{x:.2}" cy="{y:.2}" r="{radius}"><title>{hint}</title></circle>"#));
    }

    pub fn finish(self) -> String {
        let (Self { title, body, .. }, height) = (&self, self.height.ceil());
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{PAGE_WIDTH}" height="{height}" viewBox="0 0 {PAGE_WIDTH} {height}">
<title>{title}</title>
<style>{STYLE}</style>
<rect width="100%" height="100%" fill="#fff"/>
<text class="title" x="{LEFT}" y="30">{title}</text>
{body}</svg>
"##
        )
    }
}

/// Round values from `low` to `high` that are at least `gap` apart, with their labels.
fn ticks(low: f64, high: f64, gap: f64) -> Vec<(f64, String)> {
    /// More than a chart has room for, should rounding make the range look longer.
    const MAX_TICKS: usize = 20;
    let power = 10f64.powf(gap.log10().floor());
    let step = [1.0, 2.0, 5.0]
        .map(|m| m * power)
        .into_iter()
        .find(|&step| step >= 0.7 * gap)
        .unwrap_or(10.0 * power);
    let (finest, largest) =
        ((1.01 * step).log10().floor(), low.abs().max(high.abs()).log10().floor());
    let label = |value: f64| match value {
        0.0 => "0".to_owned(),
        _ if finest >= -5.0 && largest < 7.0 => format!("{value:.*}", -finest as usize),
        _ => format!("{value:.*e}", (largest - finest) as usize),
    };
    let values = (0..MAX_TICKS).map(|i| ((low / step).ceil() + i as f64) * step);
    values.take_while(|&value| value <= high).map(|value| (value, label(value))).collect()
}
