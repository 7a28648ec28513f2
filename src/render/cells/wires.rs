//! Curves, as cells that are a lone side.

use glam::{DAffine3, DVec2, DVec3};

use super::records::{Block, Corner, TriangleRecord};
use super::track::{ACCURACY, DEGREE, Track};
use crate::polynomial::{distance, value};
use crate::render::flags::{FIRST_BORDER, WIRE};
use crate::render::space::Space;
use crate::spatial::in_space;
use crate::{Curve, CurveProbe, SplineError};

/// The points of each wire that stand for it when a model is framed.
const OUTLINE_STEPS: usize = 4;

/// Adds a wire for each quintic piece of a curve, and some of its points to an outline.
pub fn add(
    block: &mut Block,
    outline: &mut Vec<DVec3>,
    (curve, shape): (&Curve, usize),
    space: &Space,
) -> Result<(), SplineError> {
    let curve = curve.with_dimension(3)?.transform(space.after(DAffine3::IDENTITY))?;
    for span in curve.bezier_pieces() {
        let probe = CurveProbe::new(&span);
        let is_close = |a: &[f64], b: &[f64]| distance(a, b) <= ACCURACY;
        let quintic =
            Curve::approximate(&span.knots()[0], DEGREE, |t| probe.point(t).to_array(), is_close)?;
        let points: Vec<DVec3> = quintic.control_points().map(in_space).collect();
        for points in points.array_windows().step_by(DEGREE) {
            let fractions = (0..=OUTLINE_STEPS).map(|step| step as f64 / OUTLINE_STEPS as f64);
            outline.extend(fractions.map(|t| value(points, t)));
            let wire = wire(block, *points, shape);
            block.triangles.push(wire);
        }
    }
    Ok(())
}

fn wire(block: &mut Block, points: [DVec3; DEGREE + 1], shape: usize) -> TriangleRecord {
    let ([start, .., end], track) = (points, Track::of_wire(points));
    let mut record = TriangleRecord {
        corners: [start, end, end].map(|point| Corner::new(point.as_vec3(), [0.0; 2])),
        shape: shape as u32,
        flags: WIRE | FIRST_BORDER,
        bulge: track.reach() as f32,
        ..Default::default()
    };
    if track.reach() > ACCURACY {
        // The whole second derivative bounds the error even where the curve doubles back.
        let seconds = points.array_windows().map(|&[a, b, c]| (a + c - 2.0 * b).length());
        let bend = (DEGREE * (DEGREE - 1)) as f64 / 8.0 * seconds.fold(0.0, f64::max);
        record.corners[0] = Corner::new(start.as_vec3(), [bend, 0.0]);
        record.sides[0].track = block.store(&track.encode(DVec2::ONE));
    }
    record
}
