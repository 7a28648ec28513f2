//! The triangles of one sheet while they are being made.

use glam::{DVec2, DVec3};

use crate::tessellate::boundary::Boundary;
use crate::tessellate::error::Problem;

/// Triangles in the making, anticlockwise in the parameter plane. The border's points come first.
#[derive(Clone, Debug, Default)]
pub struct Facets {
    pub uv: Vec<DVec2>,
    pub positions: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
    /// The triangles that are not yet known to hold.
    pub suspects: Vec<u32>,
    /// Pieces of border that have triangles on both sides.
    pub slits: Vec<[u32; 2]>,
    /// Slivers that join the triangles to a border that crosses or touches itself.
    pub slivers: Vec<[u32; 3]>,
    pub problem: Option<Problem>,
}

impl Facets {
    pub fn on_boundary(boundary: &Boundary, more: usize) -> Self {
        let count = boundary.points.len() + more;
        let mut facets = Self {
            uv: Vec::with_capacity(count),
            positions: Vec::with_capacity(count),
            triangles: Vec::with_capacity(2 * count),
            ..Self::default()
        };
        facets.uv.extend(boundary.points.iter().map(|point| point.uv));
        facets.positions.extend(boundary.points.iter().map(|point| point.position));
        facets
    }

    /// The last resort: a fan in each loop. It follows nothing but the boundary.
    pub fn fan(boundary: &Boundary) -> Self {
        let fan = |points: &std::ops::Range<usize>| {
            let (first, end) = (points.start as u32, points.end as u32);
            (first + 2..end).map(move |point| [first, point - 1, point])
        };
        let slivers = boundary.loops.iter().flat_map(fan).collect();
        Self { slivers, problem: Some(Problem::Patched), ..Self::on_boundary(boundary, 0) }
    }

    #[inline]
    pub fn add_vertex(&mut self, uv: DVec2, position: DVec3) -> u32 {
        self.uv.push(uv);
        self.positions.push(position);
        self.uv.len() as u32 - 1
    }

    #[inline]
    pub fn uv_of(&self, [a, b, c]: [u32; 3]) -> [DVec2; 3] {
        [self.uv[a as usize], self.uv[b as usize], self.uv[c as usize]]
    }

    #[inline]
    pub fn positions_of(&self, [a, b, c]: [u32; 3]) -> [DVec3; 3] {
        [self.positions[a as usize], self.positions[b as usize], self.positions[c as usize]]
    }
}
