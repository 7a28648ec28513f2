//! A rectangle of a surface as a grid of patches, in which a shader finds any point.

use glam::{DVec2, DVec3, UVec4, Vec4};

use super::cuts::Cuts;
use super::net::{BezierNet, Extraction};
use crate::Surface;
use crate::spatial::Aabb;

/// What `spot_at` in `base.wgsl` reads. Its parameters run from 0 to 1 over the window.
pub fn chart(surface: &Surface, window: Aabb<DVec2>) -> Vec<UVec4> {
    let (cuts, domain) = (Cuts::within(surface, window), surface.domain_box());
    let [start, end] = window.corners().map(|uv| ((uv - domain.low) / domain.size()).as_vec2());
    let scaled = |axis: usize| {
        cuts.along(axis)
            .iter()
            .map(move |cut| ((cut - window.low[axis]) / window.size()[axis]) as f32)
    };
    let mut words: Vec<f32> = scaled(0).chain(scaled(1)).collect();
    words.resize(words.len().next_multiple_of(4), 0.0);
    let mut reals = vec![Vec4::ZERO, Vec4::from((start, end))];
    reals.extend(words.chunks(4).map(Vec4::from_slice));

    let first_patch = reals.len();
    let [along_u, along_v] = [0, 1].map(|axis| {
        let cells = 0..cuts.sizes()[axis];
        cells.map(|cell| cuts.extraction(surface, axis, cell, 0)).collect::<Vec<Extraction>>()
    });
    for extractions in along_u.iter().flat_map(|u| along_v.iter().map(move |v| [u, v])) {
        let place = reals.len();
        reals.push(Vec4::ZERO);
        let (center, _, scale) =
            BezierNet::new(surface, extractions, DVec3::ZERO).normalize_into(&mut reals);
        reals[place] = center.extend(scale);
    }
    let mut chart: Vec<UVec4> = bytemuck::pod_collect_to_vec(&reals);
    let form = along_u[0].order() | along_v[0].order() << 8;
    chart[0] =
        UVec4::from([along_u.len(), along_v.len(), form, first_patch].map(|word| word as u32));
    chart
}
