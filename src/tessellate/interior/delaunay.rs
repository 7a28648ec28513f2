//! The general way to fill a border: a constrained Delaunay triangulation of the parameter plane.
//!
//! Whatever the loops do, the triangles that come out have exactly the border as their boundary,
//! so that a closed shell stays closed.

use std::iter::repeat_n;

use glam::DVec2;
use spade::handles::{FixedDirectedEdgeHandle, FixedVertexHandle};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::facets::Facets;
use super::job::Job;
use super::screen::Screen;
use super::{refine, seeds};
use crate::sort::Arrange;
use crate::spatial::{crossings, turn};
use crate::tessellate::density::Rows;
use crate::tessellate::error::Problem;

type Cdt = ConstrainedDelaunayTriangulation<Point2<f64>>;

/// Points are rounded to this many steps across the window. Lines that overlap but for rounding
/// then overlap exactly.
const STEPS: f64 = (1u64 << 40) as f64;
/// Rounding the point where two segments cross can make others cross; this often at most.
const MAX_UNCROSSING_ROUNDS: usize = 6;
/// A corner is convex beyond rounding if it turns by this much, in windows.
const CONVEX: f64 = 1e-6;
/// The most that one axis is stretched against the other, as a power of two.
const MAX_STRETCH: f64 = 20.0;

pub fn fill(job: Job<'_>, screen: &Screen<'_>, rows: &Rows) -> Result<Facets, Problem> {
    if let (true, Some(triangles)) = (job.survey.is_flat(), small_convex(job)) {
        return Ok(Facets { triangles, ..Facets::on_boundary(job.boundary, 0) });
    }
    match triangulate(job, screen, rows, job.boundary.is_simple) {
        // Segments that all but touch may cross once they are rounded.
        Err(Problem::Tangled) if job.boundary.is_simple => triangulate(job, screen, rows, false),
        outcome => outcome,
    }
}

fn triangulate(
    job: Job<'_>,
    screen: &Screen<'_>,
    rows: &Rows,
    is_simple: bool,
) -> Result<Facets, Problem> {
    let (mut facets, plane) =
        (Facets::on_boundary(job.boundary, rows.point_count()), Plane::new(job));
    let mut chains: Vec<_> = job.boundary.segments().enumerate().collect();
    if !is_simple {
        uncross(job, &plane, &mut chains, &mut facets);
    }
    seeds::plant(job, rows, &mut facets);
    let mut filling = Filling::new(&plane, &facets.uv)?;
    filling.follow_border(job, &chains, &mut facets)?;
    filling.follow_creases(job, &facets.uv);
    filling.collect(job, &mut facets);
    if job.survey.is_flat() {
        return Ok(facets);
    }
    if job.survey.lattice.third != [0.0; 4] || rows.point_count() > 0 {
        refine::relax(job, &mut facets);
    }
    let triangles = (0..).zip(&facets.triangles);
    let suspects = triangles.filter(|&(_, &corners)| !screen.passes(&facets, corners));
    facets.suspects = suspects.map(|(index, _)| index).collect();
    Ok(facets)
}

/// The Delaunay triangles of a lone triangle or convex quadrilateral, which half of all faces are.
fn small_convex(job: Job<'_>) -> Option<Vec<[u32; 3]>> {
    let (points, count) = (&job.boundary.points, job.boundary.points.len());
    let at = |index: usize| points[index % count].uv / job.survey.widths();
    let is_convex = |i: usize| turn(at(i), at(i + 1), at(i + 2)) > CONVEX;
    if job.boundary.loops.len() != 1 || !(3..=4).contains(&count) || !(0..count).all(is_convex) {
        return None;
    }
    let angle = |i: usize| {
        let [before, corner, after] = [i + count - 1, i, i + 1].map(|i| points[i % count].position);
        (before - corner).normalize_or_zero().dot((after - corner).normalize_or_zero())
    };
    Some(match count {
        3 => vec![[0, 1, 2]],
        // Two angles add up to at most a half turn if their cosines add up to at least zero.
        _ if angle(1) + angle(3) > -CONVEX => vec![[0, 1, 2], [0, 2, 3]],
        _ => vec![[0, 1, 3], [1, 2, 3]],
    })
}

/// The map from parameters to the plane of the triangulation.
struct Plane {
    low: DVec2,
    widths: DVec2,
    stretch: f64,
}

impl Plane {
    fn new(job: Job<'_>) -> Self {
        let (points, widths) = (&job.boundary.points, job.survey.widths());
        let some = points.iter().step_by(points.len() / 16 + 1);
        let steps =
            some.map(|point| job.density.scales(job.survey, point.uv)).sum::<DVec2>() * widths;
        // A power of two stretches without rounding. The offset keeps round ratios off the ties.
        let power = ((steps.y / steps.x).log2() + 0.01).round();
        let stretch =
            if power.is_nan() { 1.0 } else { power.clamp(-MAX_STRETCH, MAX_STRETCH).exp2() };
        Self { low: job.survey.window.corners()[0], widths, stretch }
    }

    fn rounded(&self, uv: DVec2) -> DVec2 {
        ((uv - self.low) / self.widths * STEPS).round() + 0.0
    }
}

/// Divides directed pieces of the border, each with the segment it is part of, until none cross.
fn uncross(
    job: Job<'_>,
    plane: &Plane,
    pieces: &mut Vec<(usize, [usize; 2])>,
    facets: &mut Facets,
) {
    for _ in 0..MAX_UNCROSSING_ROUNDS {
        let line = |piece: &(usize, [usize; 2])| piece.1.map(|end| plane.rounded(facets.uv[end]));
        let lines: Vec<_> = pieces.iter().map(line).collect();
        let mut stops = Vec::new();
        for (first, second, point) in crossings(&lines) {
            let uv = plane.low + point / STEPS * plane.widths;
            let vertex = facets.add_vertex(uv, job.survey.probe.point(uv)) as usize;
            stops.extend([first, second].map(|i| (i, lines[i][0].distance(point), vertex)));
        }
        if stops.is_empty() || stops.len() > 16 * job.boundary.points.len() {
            break;
        }
        stops.arrange_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut stops = stops.into_iter().peekable();
        for (index, (segment, [mut from, to])) in std::mem::take(pieces).into_iter().enumerate() {
            while let Some((.., stop)) = stops.next_if(|stop| stop.0 == index) {
                pieces.push((segment, [std::mem::replace(&mut from, stop), stop]));
            }
            pieces.push((segment, [from, to]));
        }
    }
}

/// The numbers below `count`, in passes that each fill in the gaps of the last. Each point then lies
/// near the one before it, and changes few triangles.
fn coarse_to_fine(count: usize) -> impl Iterator<Item = usize> {
    let strides = (0..count.next_power_of_two().ilog2()).rev().map(|power| 1 << power);
    (0..count.min(1)).chain(strides.flat_map(move |stride| (stride..count).step_by(2 * stride)))
}

struct Filling {
    cdt: Cdt,
    /// The triangulation's vertex for each of ours. Ours that round to one point share it.
    handles: Vec<FixedVertexHandle>,
    /// The first of our vertices for each of the triangulation's.
    vertices: Vec<u32>,
    /// How often the border runs along each directed edge.
    runs: Vec<i32>,
}

impl Filling {
    /// Points go in one at a time, where every test is exact. Spade's bulk loading sorts its hull by
    /// rounded angles, and can flip for ever on points that are nearly in line.
    fn new(plane: &Plane, uv: &[DVec2]) -> Result<Self, Problem> {
        let mut cdt = Cdt::with_capacity(uv.len(), 3 * uv.len(), 2 * uv.len());
        let (mut handles, mut vertices) =
            (vec![FixedVertexHandle::from_index(0); uv.len()], Vec::with_capacity(uv.len()));
        for index in coarse_to_fine(uv.len()) {
            let DVec2 { x, y } = plane.rounded(uv[index]);
            handles[index] = cdt
                .insert(Point2::new(x, y * plane.stretch))
                .map_err(|_| Problem::IllConditioned)?;
            match vertices.get_mut(handles[index].index()) {
                Some(first) => *first = u32::min(*first, index as u32),
                None => vertices.push(index as u32),
            }
        }
        Ok(Self { runs: vec![0; cdt.num_directed_edges()], cdt, handles, vertices })
    }

    /// Makes the line between two of our vertices a chain of edges, unless it crosses another.
    fn constrain(&mut self, [from, to]: [usize; 2]) -> Option<Vec<FixedDirectedEdgeHandle>> {
        let (from, to) = (self.handles[from], self.handles[to]);
        if from == to {
            return Some(Vec::new());
        }
        Some(self.cdt.try_add_constraint(from, to)).filter(|edges| !edges.is_empty())
    }

    fn follow_border(
        &mut self,
        job: Job<'_>,
        pieces: &[(usize, [usize; 2])],
        facets: &mut Facets,
    ) -> Result<(), Problem> {
        let mut chain = Vec::new();
        for (pieces, [start, end]) in
            pieces.chunk_by(|a, b| a.0 == b.0).zip(job.boundary.segments())
        {
            chain.clear();
            chain.push(self.vertices[self.handles[start].index()]);
            for piece in pieces {
                for edge in self.constrain(piece.1).ok_or(Problem::Tangled)? {
                    let to = self.vertices[self.cdt.directed_edge(edge).to().fix().index()];
                    if self.runs[edge.index()] + self.runs[edge.rev().index()] > 0 {
                        facets.slits.push([chain[chain.len() - 1], to]);
                    }
                    self.runs[edge.index()] += 1;
                    chain.push(to);
                }
            }
            // Where the chain is more than the segment, a fan closes the slit between them.
            let (start, end) = (start as u32, end as u32);
            chain.push(end);
            let fan = chain.array_windows().filter(|&&[a, b]| a != start && b != start && a != b);
            facets.slivers.extend(fan.map(|&[a, b]| [start, b, a]));
        }
        Ok(())
    }

    fn follow_creases(&mut self, job: Job<'_>, uv: &[DVec2]) {
        for (axis, stations) in job.survey.lattice.stations.iter().enumerate() {
            let mut on: Vec<usize> =
                (0..uv.len()).filter(|&i| stations.is_crease(uv[i][axis])).collect();
            on.arrange_by(|&a, &b| {
                uv[a][axis]
                    .total_cmp(&uv[b][axis])
                    .then(uv[a][1 - axis].total_cmp(&uv[b][1 - axis]))
            });
            for &[a, b] in on.array_windows().filter(|&&[a, b]| uv[a][axis] == uv[b][axis]) {
                self.constrain([a, b]);
            }
        }
    }

    /// How often the border winds around each face of the triangulation.
    fn windings(&self) -> Vec<Option<i32>> {
        let mut windings = vec![None; self.cdt.num_all_faces()];
        let mut pending: Vec<_> = self.cdt.convex_hull().map(|edge| (edge, 0)).collect();
        while let Some((edge, winding)) = pending.pop() {
            let (from, into) = (edge.fix().index(), edge.rev());
            let face = into.face();
            if !face.is_outer() && windings[face.fix().index()].is_none() {
                let winding = winding + self.runs[into.fix().index()] - self.runs[from];
                windings[face.fix().index()] = Some(winding);
                pending.extend([(into.next(), winding), (into.prev(), winding)]);
            }
        }
        windings
    }

    fn collect(&self, job: Job<'_>, facets: &mut Facets) {
        let windings = self.windings();
        let mut turned_over = Vec::new();
        for face in self.cdt.inner_faces() {
            let [a, b, c] = face.vertices().map(|vertex| self.vertices[vertex.fix().index()]);
            let winding = windings[face.fix().index()].unwrap_or(0);
            let times = winding.unsigned_abs() as usize;
            if winding > 0 {
                facets.triangles.push([a, b, c]);
                facets.slivers.extend(repeat_n([a, b, c], times - 1));
            } else {
                turned_over.extend(repeat_n([a, c, b], times));
            }
        }
        // A loop that overshoots a corner winds the wrong way round a speck, which must be kept
        // for the shell to close. Anything wider is not meant to be there.
        let is_thin = |&corners: &[u32; 3]| {
            let [a, b, c] = facets.positions_of(corners);
            let longest = a.distance(b).max(b.distance(c)).max(c.distance(a));
            (b - a).cross(c - a).length() <= 2.0 * job.limits.tolerance * longest
        };
        let all_thin = turned_over.iter().chain(&facets.slivers).all(is_thin);
        if all_thin || job.is_closed {
            facets.slivers.append(&mut turned_over);
            facets.problem = (!all_thin).then_some(Problem::Patched);
        } else {
            let slivers = facets.slivers.iter().copied().filter(is_thin).collect();
            (facets.slivers, facets.problem) = (slivers, Some(Problem::LoopsCross));
        }
    }
}
