//! The color of each shape in each instance.

use std::collections::HashMap;
use std::ops::Range;

use glam::UVec4;

use super::records::append;
use crate::model::{Appearance, Color, Geometry, Instance, Model};
use crate::render::vertex::packed;

/// The colors of faces and of curves that have none.
const FACE: Color = [0.56, 0.65, 0.76];
const CURVE: Color = [0.12, 0.3, 0.6];
/// Even what is quite clear shows a little.
const LEAST_OPACITY: f32 = 0.15;

/// The part's shapes with the instance's color, and then its overrides.
type Looks = Vec<(Range<usize>, [u32; 4])>;

/// Instances that look alike share a palette.
#[derive(Default)]
pub struct Palettes {
    addresses: HashMap<Looks, u32>,
    /// Whether any color lets light through.
    pub has_glass: bool,
}

impl Palettes {
    /// The address of an instance's palette, which is added to the heap if it is new.
    pub fn of(&mut self, model: &Model, instance: &Instance, heap: &mut Vec<UVec4>) -> u32 {
        let shapes = model.parts()[instance.part].shapes.clone();
        let own = (shapes.clone(), Appearance::opaque(instance.color).to_bits());
        let overrides =
            instance.overrides.iter().map(|it| (it.shapes.clone(), it.appearance.to_bits()));
        let color = |index: usize| {
            let shape = &model.shapes()[index];
            let Appearance { color, transparency } = instance.appearance(index, shape.appearance());
            let plain = if matches!(shape.geometry, Geometry::Curve(_)) { CURVE } else { FACE };
            packed(color.unwrap_or(plain), (1.0 - transparency).max(LEAST_OPACITY))
        };
        *self.addresses.entry([own].into_iter().chain(overrides).collect()).or_insert_with(|| {
            let colors: Vec<[u8; 4]> = shapes.map(color).collect();
            self.has_glass |= colors.iter().any(|&[.., opacity]| opacity < u8::MAX);
            append(heap, &colors)
        })
    }
}
