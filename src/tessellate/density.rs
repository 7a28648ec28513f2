//! How many steps each unit of `u` and `v` needs, and the rows of vertices that follow.
//!
//! Over steps `h` and `k` a triangle leaves the surface by about `(L h² + 2 M h k + N k²) / 8`,
//! where `L`, `M` and `N` are the second fundamental form. Each row of the lattice takes the `h`
//! that needs the fewest triangles, and each of its nodes the longest `k` that is left.

use glam::{DVec2, DVec3};

use super::options::Limits;
use super::survey::{Node, Stations, Survey};

/// A chord may cut across the surface by this fraction of the distance to the next line of
/// vertices. More would tilt the triangles between them.
const MAX_SIDEWAYS: f64 = 0.06;
/// However coarse the tolerance, a step turns by little more than a right angle, so that
/// a thin tube stays a tube. This asks for no more than one step a cell, which exempts folds.
const MAX_TURN: f64 = 1.65;
/// The ratio of one candidate for `h` to the next.
const SEARCH_STEP: f64 = 0.88;
/// Enough candidates to span every aspect ratio that the triangle limit allows.
const MAX_CANDIDATES: i32 = 100;
/// The share of the angle that steps are chosen for.
const ANGLE_AIM: f64 = 0.92;
/// A count that exceeds a whole number by less than this is not rounded up, so that noise decides
/// nothing.
const COUNT_SLACK: f64 = 1e-3;

/// In a base mesh, steps grow by at most this much for each unit of distance from a shorter one.
const GRADING: f64 = 1.0;

/// Raises densities at rising places until they change slowly. Each step of a base mesh is later cut
/// evenly, so one that held a tight bend would be cut finely from end to end.
pub fn grade(at: &[f64], density: &mut [f64]) {
    let forth = (1..at.len()).map(|index| (index - 1, index));
    for (from, to) in forth.clone().chain(forth.rev().map(|(before, after)| (after, before))) {
        let longest = density[from].recip() + GRADING * (at[to] - at[from]).abs();
        // A node stands for half of the cell beyond it too, where there is no shorter step to take.
        let beyond = at.get((2 * to).wrapping_sub(from)).map_or(0.0, |next| (next - at[to]).abs());
        density[to] = density[to].max(longest.max(0.5 * beyond).recip());
    }
}

/// The number of steps for a demand that is not a whole number.
pub fn steps_for(demand: f64) -> usize {
    ((demand - COUNT_SLACK).ceil() as usize).max(1)
}

/// Bounds on the steps at one node, each scaled so that 1 is the most allowed.
#[derive(Clone, Copy)]
struct Needs {
    /// The sizes of `L`, `M` and `N`.
    second_form: [f64; 3],
    /// On a saddle `L` and `N` have opposite signs, and do not add up.
    is_saddle: bool,
    /// The same form for the square of the normal's turn.
    turn: Option<[f64; 3]>,
    /// The least density along each axis, whatever the other's.
    least: DVec2,
}

impl Needs {
    /// `on_crease` tells for each axis whether the line along it is a crease.
    fn new(node: &Node, on_crease: [bool; 2], survey: &Survey, limits: &Limits) -> Self {
        let (budget, speed) = (8.0 * limits.aim(survey.is_plain), node.speed);
        let [l, m, n] = node.second_form;
        let second_form = (DVec3::new(l, m, n).abs() * budget.recip()).to_array();
        let alone = DVec2::new(second_form[0].sqrt(), second_form[2].sqrt());
        let spacing = speed / alone.max(survey.widths().recip());
        let sideways =
            (8.0 * MAX_SIDEWAYS * DVec2::new(spacing.y, spacing.x)).max(DVec2::splat(budget));
        let mut least = alone.max((node.geodesic / sideways).map(f64::sqrt));
        // No triangle lies beside a crease to make up for its geodesic curvature.
        for axis in (0..2).filter(|&axis| on_crease[axis]) {
            least[axis] = least[axis]
                .max((node.geodesic[axis].hypot(node.second_form[2 * axis]) / budget).sqrt());
        }
        let inverse = speed.max(DVec2::splat(f64::MIN_POSITIVE)).recip();
        let rates = [DVec2::new(l, m) * inverse, DVec2::new(m, n) * inverse];
        let [us, vs] = &survey.lattice.stations;
        let cells = DVec2::new(us.at.len() as f64, vs.at.len() as f64);
        let turning = DVec2::new(rates[0].length(), rates[1].length()).max(node.geodesic * inverse);
        least = least.max((turning / MAX_TURN).min(cells / survey.widths()));
        let turn = limits.angle.filter(|_| speed.min_element() > 0.0).map(|angle| {
            let most = speed / limits.shortest_turning(survey.size);
            let [u, v] = [0, 1].map(|i| (rates[i] / (ANGLE_AIM * angle)).clamp_length_max(most[i]));
            least = least.max(DVec2::new(u.length(), v.length()));
            [u.dot(u), u.dot(v).abs(), v.dot(v)]
        });
        Self { second_form, is_saddle: l * n < 0.0, turn, least }
    }

    /// The density along `v` that goes with a step `h` along `u`.
    #[inline]
    fn density(&self, h: f64) -> f64 {
        // The root of a h² + 2 b h k + c k² = 1, as 1 / k.
        let solve = |[a, b, c]: [f64; 3]| {
            let left = (1.0 - a * h * h).max(1e-6);
            (b * h + (b * b * h * h + c * left).sqrt()) / left
        };
        let [l, m, n] = self.second_form;
        let for_distance = if self.is_saddle {
            solve([l, m, 0.0]).max(solve([0.0, m, n]))
        } else {
            solve(self.second_form)
        };
        for_distance.max(self.least.y).max(self.turn.map_or(0.0, solve))
    }
}

/// Steps for each unit of the parameters, at the nodes of a sheet's lattice.
#[derive(Debug)]
pub struct Density {
    /// Along `u`, for each row of the lattice.
    across: Vec<f64>,
    /// Along `v`, for each node.
    along: Vec<f64>,
    /// About how many triangles that makes.
    pub triangles: f64,
}

/// Vertices on lines of constant `u`. None lies on the border of the window.
#[derive(Debug, Default)]
pub struct Rows {
    pub us: Vec<f64>,
    vs: Vec<f64>,
    /// Where each row starts in `vs`, and then the end of the last.
    starts: Vec<usize>,
}

impl Rows {
    pub fn row(&self, index: usize) -> &[f64] {
        &self.vs[self.starts[index]..self.starts[index + 1]]
    }

    pub fn point_count(&self) -> usize {
        self.vs.len()
    }
}

impl Density {
    pub fn new(survey: &Survey, limits: &Limits) -> Self {
        let (lattice, widths) = (&survey.lattice, survey.widths());
        let [us, vs] = lattice.stations.each_ref().map(|stations| &stations.at[..]);
        let (mut across, mut along) =
            (Vec::with_capacity(us.len()), vec![0.0; lattice.nodes.len()]);
        let (mut needs, mut per_row) = (Vec::with_capacity(vs.len()), Vec::with_capacity(us.len()));
        let mut candidate = 0;
        let is_crease = |axis: usize, t: f64| {
            [t, t.next_up()].iter().any(|&t| lattice.stations[axis].is_crease(t))
        };
        let creased: Vec<bool> = vs.iter().map(|&v| is_crease(1, v)).collect();
        for ((nodes, along), &u) in
            lattice.nodes.chunks(vs.len()).zip(along.chunks_mut(vs.len())).zip(us)
        {
            let row = is_crease(0, u);
            needs.clear();
            needs.extend(
                nodes
                    .iter()
                    .zip(&creased)
                    .map(|(node, &column)| Needs::new(node, [column, row], survey, limits)),
            );
            let least = needs.iter().map(|needs| needs.least.x).fold(0.0, f64::max);
            let longest = widths.x.min(least.recip());
            let mut vertices = |candidate: i32| {
                let h = longest * SEARCH_STEP.powi(candidate);
                along.iter_mut().zip(&needs).for_each(|(along, needs)| *along = needs.density(h));
                (widths.x / h + 1.0) * (integral(vs, along).max(1.0) + 1.0)
            };
            candidate = descend(candidate, &mut vertices);
            per_row.push(vertices(candidate) / widths.x);
            across.push(if candidate == 0 {
                least
            } else {
                SEARCH_STEP.powi(-candidate) / longest
            });
        }
        fill_dips(&mut across);
        along.chunks_mut(vs.len()).for_each(fill_dips);
        if limits.is_base {
            grade(us, &mut across);
            along.chunks_mut(vs.len()).for_each(|row| grade(vs, row));
        }
        let [u_creases, v_creases] = lattice.stations.each_ref().map(|s| s.creases.len() as f64);
        let triangles = 2.0 * (integral(us, &per_row) + u_creases * v_creases);
        Self { across, along, triangles }
    }

    /// The density along each axis at a point.
    #[inline]
    pub fn at(&self, survey: &Survey, uv: DVec2) -> DVec2 {
        let [us, vs] = &survey.lattice.stations;
        let ((i, u), (j, v)) = (us.locate(uv.x), vs.locate(uv.y));
        let along = |row: usize| mix(&self.along[row * survey.lattice.width() + j..], v);
        DVec2::new(mix(&self.across[i..], u), mix(&[along(i), along(i + 1)], u))
    }

    /// Factors for `u` and `v` that make well-shaped triangles near a point equilateral.
    pub fn scales(&self, survey: &Survey, uv: DVec2) -> DVec2 {
        let ([us, vs], width) = (&survey.lattice.stations, survey.lattice.width());
        let nodes = &survey.lattice.nodes[us.cell(uv.x) * width + vs.cell(uv.y)..];
        let speed = nodes[0].speed + nodes[1].speed + nodes[width].speed + nodes[width + 1].speed;
        self.at(survey, uv).max(speed / (4.0 * survey.size))
    }

    /// The rows, with a row on each crease across `u` and a vertex on each crease across `v`.
    pub fn rows(&self, survey: &Survey) -> Rows {
        let [us, vs] = &survey.lattice.stations;
        let mut rows = Rows { starts: vec![0], ..Rows::default() };
        spread(us, &self.across, &mut rows.us);
        let ([start, end], width) = (us.ends(), vs.at.len());
        let mut density = vec![0.0f64; width];
        for (index, &u) in rows.us.iter().enumerate() {
            // A row serves the strips on both sides of it.
            let before = u.midpoint(index.checked_sub(1).map_or(start, |index| rows.us[index]));
            let after = u.midpoint(*rows.us.get(index + 1).unwrap_or(&end));
            density.fill(0.0);
            for (cell, within) in [before, u, after].map(|u| us.locate(u)) {
                let (low, high) = self.along[cell * width..].split_at(width);
                for (density, (&low, &high)) in density.iter_mut().zip(low.iter().zip(high)) {
                    *density = density.max(mix(&[low, high], within));
                }
            }
            spread(vs, &density, &mut rows.vs);
            rows.starts.push(rows.vs.len());
        }
        rows
    }
}

/// At an inflection the density dips like a square root, which straight lines between the nodes
/// would cut under.
fn fill_dips(density: &mut [f64]) {
    const SHALLOWEST: f64 = 0.7;
    let mut before = density[1];
    for index in 0..density.len() {
        let after = *density.get(index + 1).unwrap_or(&before);
        let raised = density[index].max(SHALLOWEST * before.min(after));
        before = std::mem::replace(&mut density[index], raised);
    }
}

/// Walks from `start` to the nearest candidate with the least cost.
fn descend(start: i32, cost: &mut impl FnMut(i32) -> f64) -> i32 {
    let (mut best, mut least) = (start, cost(start));
    for direction in [1, -1] {
        while (0..=MAX_CANDIDATES).contains(&(best + direction)) {
            match cost(best + direction) {
                next if next < least * (1.0 - 1e-6) => (best, least) = (best + direction, next),
                _ => break,
            }
        }
        if best != start {
            break;
        }
    }
    best
}

#[inline]
fn mix(values: &[f64], fraction: f64) -> f64 {
    values[0] + (values[1] - values[0]) * fraction
}

fn integral(at: &[f64], values: &[f64]) -> f64 {
    let cells = at.array_windows().zip(values.array_windows());
    cells.map(|([from, to], [a, b])| (to - from) * (a + b)).sum::<f64>() / 2.0
}

/// Adds the creases, and between them parameters with an equal share of the density each.
fn spread(stations: &Stations, density: &[f64], out: &mut Vec<f64>) {
    let mut start = 0;
    for &crease in &stations.creases {
        let end = stations.cell(crease);
        spread_evenly(&stations.at[start..=end], &density[start..=end], out);
        out.push(crease);
        start = end;
    }
    spread_evenly(&stations.at[start..], &density[start..], out);
}

fn spread_evenly(at: &[f64], density: &[f64], out: &mut Vec<f64>) {
    let total = integral(at, density);
    let steps = steps_for(total);
    let (share, end) = (total / steps as f64, out.len() + steps - 1);
    let mut wanted = share;
    for (&[from, to], &[a, b]) in at.array_windows().zip(density.array_windows()) {
        let (held, gradient) = ((to - from) * (a + b) / 2.0, (b - a) / (to - from));
        while wanted < held && out.len() < end {
            let root = (a * a + 2.0 * gradient * wanted).max(0.0).sqrt();
            out.push(from + 2.0 * wanted / (a + root).max(f64::MIN_POSITIVE));
            wanted += share;
        }
        wanted -= held;
    }
}
