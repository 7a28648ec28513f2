//! Surfaces with trimming loops.

use std::sync::Arc;

use glam::{DAffine3, DVec2};

use super::{Analytic, ModelError};
use crate::{Curve, SplineError, Surface};

/// The part of a shared edge that a coedge runs along.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EdgeUse {
    /// The number of the shared edge.
    pub edge: usize,
    /// Where the coedge starts and ends, in the parameters of that edge's curve. They fall if it
    /// runs against the edge.
    pub interval: [f64; 2],
}

impl EdgeUse {
    pub(crate) fn reverse(self) -> Self {
        Self { interval: [self.interval[1], self.interval[0]], ..self }
    }
}

/// One stretch of a face's border: a coedge.
#[derive(Clone, Debug, PartialEq)]
#[doc(alias = "coedge")]
pub struct Edge {
    on_surface: Curve,
    in_space: Option<Arc<Curve>>,
    shared: Option<EdgeUse>,
}

impl Edge {
    /// An edge along a curve of dimension 2 in the surface's parameter plane.
    pub fn new(on_surface: Curve) -> Result<Self, ModelError> {
        match on_surface.dimension() {
            2 => Ok(Self { on_surface, in_space: None, shared: None }),
            found => Err(ModelError::TrimDimension { found }),
        }
    }

    /// Adds the same stretch as a curve in space. It runs the same way, but need not have the
    /// same parameters, and exporters let it stray a little from the surface.
    #[must_use]
    pub fn with_curve_in_space(self, in_space: Curve) -> Self {
        Self { in_space: Some(Arc::new(in_space)), ..self }
    }

    /// Adds a curve in space that others may hold too, and the edge that it is part of.
    pub(crate) fn along(self, in_space: Arc<Curve>, shared: Option<EdgeUse>) -> Self {
        Self { in_space: Some(in_space), shared, ..self }
    }

    /// Says which edge this stretch shares with other faces.
    #[must_use]
    pub fn with_shared(self, shared: EdgeUse) -> Self {
        Self { shared: Some(shared), ..self }
    }

    /// The edge that it shares with other faces, if that is known.
    pub fn shared(&self) -> Option<EdgeUse> {
        self.shared
    }

    /// The curve in the surface's parameter plane.
    #[doc(alias = "pcurve")]
    pub fn on_surface(&self) -> &Curve {
        &self.on_surface
    }

    /// The curve in space, if it has one of its own. Along a [shared edge](Self::shared) it may
    /// leave that to the [edge](super::SharedEdge::curve).
    pub fn in_space(&self) -> Option<&Curve> {
        self.in_space.as_deref()
    }

    /// A straight line in the parameter plane.
    pub(crate) fn line(from: DVec2, to: DVec2) -> Result<Self, ModelError> {
        Self::new(Curve::line(from, to)?)
    }

    /// Where it starts and ends in the parameter plane.
    pub(crate) fn ends(&self) -> [DVec2; 2] {
        let [start, end] = self.on_surface.ends();
        [start.truncate(), end.truncate()]
    }

    /// The same stretch, traced the other way.
    pub(crate) fn reverse(&self) -> Result<Self, SplineError> {
        let in_space =
            self.in_space.as_ref().map(|curve| curve.reverse(0).map(Arc::new)).transpose()?;
        let shared = self.shared.map(EdgeUse::reverse);
        Ok(Self { on_surface: self.on_surface.reverse(0)?, in_space, shared })
    }

    /// The same stretch, whole periods away in the parameter plane.
    pub(crate) fn shift(mut self, offset: DVec2) -> Result<Self, SplineError> {
        if offset != DVec2::ZERO {
            self.on_surface =
                self.on_surface.transform(DAffine3::from_translation(offset.extend(0.0)))?;
        }
        Ok(self)
    }
}

/// Edges that follow each other, head to tail, once around a region of the parameter plane.
///
/// It may run either way round. Gaps between edges count as straight lines in that plane.
#[derive(Clone, Debug, PartialEq)]
pub struct Loop {
    edges: Box<[Edge]>,
}

impl Loop {
    /// A loop of one edge or more.
    pub fn new(edges: Vec<Edge>) -> Result<Self, ModelError> {
        if edges.is_empty() { Err(ModelError::EmptyLoop) } else { Ok(Self { edges: edges.into() }) }
    }

    /// The edges in order.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }
}

/// The part of a surface that lies inside an outer loop and outside its holes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Face {
    /// The whole surface.
    pub surface: Surface,
    /// The outer loop. Without one, the border of the surface's domain serves.
    pub outer: Option<Loop>,
    /// The holes.
    pub holes: Vec<Loop>,
    /// Whether the face's front is opposite to the surface's normal `du x dv`.
    pub reversed: bool,
    /// What the surface is, if it is known to be a plane, cylinder, cone, sphere or torus.
    pub analytic: Option<Analytic>,
}

impl Face {
    /// The whole of a surface.
    pub fn new(surface: Surface) -> Self {
        Self { surface, outer: None, holes: Vec::new(), reversed: false, analytic: None }
    }

    /// The image under an affine map. The front of a mirrored face is the mirror image of its
    /// front, so the outside of a solid stays outside.
    pub fn transform(&self, map: DAffine3) -> Result<Self, SplineError> {
        let mut face = self.clone();
        face.surface = self.surface.transform(map)?;
        face.analytic = self.analytic.and_then(|analytic| analytic.transform(map));
        face.reversed ^= map.matrix3.determinant() < 0.0;
        for curve in face.curves_in_space_mut() {
            *curve = curve.transform(map)?;
        }
        Ok(face)
    }

    fn coedges_mut(&mut self) -> impl Iterator<Item = &mut Edge> {
        self.outer.iter_mut().chain(&mut self.holes).flat_map(|border| &mut border.edges)
    }

    pub(super) fn curves_in_space_mut(&mut self) -> impl Iterator<Item = &mut Curve> {
        self.coedges_mut().filter_map(|coedge| coedge.in_space.as_mut().map(Arc::make_mut))
    }

    /// Leaves the curves in space to the shared edges, which saves a third of a model's memory.
    pub(crate) fn forget_curves_of_shared_edges(&mut self) {
        self.coedges_mut()
            .filter(|coedge| coedge.shared.is_some())
            .for_each(|coedge| coedge.in_space = None);
    }

    /// What each coedge says of its shared edge, to renumber.
    pub(crate) fn shared_edges_mut(&mut self) -> impl Iterator<Item = &mut Option<EdgeUse>> {
        self.coedges_mut().map(|coedge| &mut coedge.shared)
    }

    /// Whether the face has any loop.
    pub fn is_trimmed(&self) -> bool {
        self.loops().next().is_some()
    }

    /// The outer loop, if there is one, and then the holes.
    pub fn loops(&self) -> impl Iterator<Item = &Loop> {
        self.outer.iter().chain(&self.holes)
    }
}
