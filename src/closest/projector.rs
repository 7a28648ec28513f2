//! Closest points on one spline or face.

use glam::DVec2;

use super::boundary::FaceBoundary;
use super::piece::BezierPiece;
use super::region::Region;
use super::search::PieceTree;
use crate::model::Face;
use crate::polynomial::distance;
use crate::{MAX_MAGNITUDE, Point, Spline, SplineError, coordinates_of, parallel};

/// Fewer queries than this do not repay handing them to another thread.
const QUERIES_PER_TASK: usize = 16;

/// The point of a spline that is nearest to a query.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Closest<const N: usize> {
    /// Its parameters.
    pub parameters: [f64; N],
    /// Its coordinates.
    pub point: Vec<f64>,
    /// Its distance from the query.
    pub distance: f64,
}

/// A curve, surface, volume or face, prepared for finding closest points.
///
/// Queries have the dimension of the spline. A volume is solid: a point inside it is its own
/// closest point, and comes back with its parameters.
#[derive(Clone, Debug)]
#[doc(alias("project", "nearest", "point inversion"))]
pub struct Projector<const N: usize> {
    target: Target,
    dimension: usize,
}

impl<const N: usize> Projector<N> {
    /// Cuts the spline into Bezier pieces and sorts them into a hierarchy of boxes.
    pub fn new(spline: &Spline<N>) -> Self {
        Self { target: Target::whole(spline), dimension: spline.dimension() }
    }

    /// The closest point to one query. Of equally close points, every run gives the same one.
    #[doc(alias("nearest", "project", "invert"))]
    pub fn closest<P: Point>(&self, query: P) -> Result<Closest<N>, SplineError> {
        Ok(self.closest_to_each(&[query])?.swap_remove(0))
    }

    /// The closest point to each query, on all threads.
    pub fn closest_to_each<P: Point>(&self, queries: &[P]) -> Result<Vec<Closest<N>>, SplineError> {
        self.closest_to_coordinates(P::DIMENSION, &coordinates_of(queries))
    }

    /// [`closest_to_each`](Self::closest_to_each) for queries whose dimension is known only at
    /// run time.
    pub fn closest_to_coordinates(
        &self,
        dimension: usize,
        queries: &[f64],
    ) -> Result<Vec<Closest<N>>, SplineError> {
        if dimension != self.dimension {
            return Err(SplineError::WrongPointType { expected: dimension, found: self.dimension });
        }
        answer_each(dimension, queries, &|query| {
            let (parameters, point) =
                self.target.nearest(query, f64::INFINITY).ok_or(SplineError::NoPoints)?;
            let parameters = std::array::from_fn(|axis| parameters[axis]);
            Ok(Closest { parameters, distance: distance(&point, query), point })
        })
    }
}

impl Projector<2> {
    /// For the part of a surface inside its trimming loops, their border included.
    pub fn for_face(face: &Face) -> Self {
        Self { target: Target::face(face), dimension: face.surface.dimension() }
    }
}

/// Checks the queries, and answers them in order.
pub(super) fn answer_each<T: Send>(
    dimension: usize,
    queries: &[f64],
    answer: &(dyn Fn(&[f64]) -> Result<T, SplineError> + Sync),
) -> Result<Vec<T>, SplineError> {
    if dimension == 0 || !queries.len().is_multiple_of(dimension) {
        let expected = queries.len().next_multiple_of(dimension.max(1));
        return Err(SplineError::WrongCount {
            what: "coordinates",
            expected,
            found: queries.len(),
        });
    }
    if let Some(i) = queries.iter().position(|x| x.is_nan() || x.abs() > MAX_MAGNITUDE) {
        return Err(SplineError::InvalidQuery { index: i / dimension, value: queries[i] });
    }
    parallel::try_map(queries.chunks_exact(dimension), QUERIES_PER_TASK, answer)
}

/// What is searched, whatever its number of axes.
#[derive(Clone, Debug)]
pub(super) struct Target {
    tree: PieceTree,
    trim: Option<Box<(Region, FaceBoundary)>>,
}

impl Target {
    pub fn whole<const N: usize>(spline: &Spline<N>) -> Self {
        let pieces = spline.bezier_pieces().into_iter().map(|piece| BezierPiece::new(piece.view()));
        Self { tree: PieceTree::new(pieces.collect()), trim: None }
    }

    pub fn face(face: &Face) -> Self {
        let trim = face.is_trimmed().then(|| {
            let region = Region::of(face);
            let boundary = FaceBoundary::new(&face.surface, &region);
            Box::new((region, boundary))
        });
        Self { trim, ..Self::whole(&face.surface) }
    }

    /// The parameters and the point nearest to `query`, if its squared distance is below `limit`.
    ///
    /// On a face that is a point of the border, or else a local minimum of the whole surface.
    pub fn nearest(&self, query: &[f64], limit: f64) -> Option<([f64; 3], Vec<f64>)> {
        let trim = self.trim.as_deref();
        let on_boundary = trim.and_then(|(_, boundary)| boundary.nearest(query, limit));
        let limit = on_boundary
            .as_ref()
            .map_or(limit, |(_, point)| distance(point, query).powi(2).min(limit));
        let contains =
            trim.map(|(region, _)| |[u, v, _]: [f64; 3]| region.contains(DVec2::new(u, v)));
        let accepts = contains.as_ref().map(|contains| contains as _);
        let inside = self.tree.nearest(query, limit, accepts).map(|hit| {
            let piece = &self.tree.pieces[hit.piece];
            (piece.parameters(hit.at), piece.point(hit.at))
        });
        inside.or(on_boundary)
    }
}
