//! The draw calls of a frame. How many there are depends on the style, and on no count of the model's.

use std::mem::offset_of;

use super::layer::{Draw, Input, Layer, PICK_FORMAT, Target};
use crate::render::cells::Features;
use crate::render::tessellator::statistics::Indirect;
use crate::render::{Edges, Mode, Scene, Style};

/// What decides the draws of a frame, besides its style.
#[derive(Clone, Copy)]
pub struct Contents {
    pub features: Features,
    pub has_proxies: bool,
    pub has_nets: bool,
    /// Whether the camera looks at a section from the side that is cut away.
    pub sees_section: bool,
}

impl Contents {
    /// All that any scene may have.
    pub const ANY: Self = Self {
        features: Features { has_curves: true, has_solids: true, has_glass: true, has_edges: true },
        has_proxies: true,
        has_nets: true,
        sees_section: true,
    };

    /// The draws, in order.
    pub fn draws(
        self,
        style: &Style,
        format: wgpu::TextureFormat,
    ) -> impl Iterator<Item = Draw> + Clone + use<> {
        let (Features { has_curves, has_solids, has_glass, has_edges }, edges) =
            (self.features, style.drawn_edges());
        let target = Target { format, has_section: style.section.is_some() };
        let (has_caps, has_nets) = (
            has_solids && target.has_section && self.sees_section,
            self.has_nets && style.control_net,
        );
        let picture = [
            (Layer::Background, style.background.is_some()),
            (Layer::Caps, has_caps),
            (Layer::Faces(style.mode), true),
            (Layer::Glass, has_glass && style.mode == Mode::Shaded),
            (Layer::Halos, has_curves),
            (
                Layer::Lines,
                has_curves || edges == Edges::All || (edges == Edges::Auto && has_edges),
            ),
            (Layer::HiddenNets, has_nets),
            (Layer::Nets, has_nets),
        ];
        let is_pick = format == PICK_FORMAT;
        let picture = picture.map(|(layer, is_wanted)| (layer, is_wanted && !is_pick));
        let rest = [
            (Layer::Count, has_caps),
            (Layer::PickCaps, has_caps && is_pick),
            (Layer::PickFaces, is_pick),
        ];
        rest.into_iter().chain(picture).filter(|&(_, is_wanted)| is_wanted).flat_map(
            move |(layer, _)| {
                let is_of_model = matches!(layer.input(), Input::Triangles | Input::Segments);
                let kinds = [false, true].into_iter().take(if is_of_model && self.has_proxies {
                    2
                } else {
                    1
                });
                kinds.map(move |is_of_proxies| Draw { layer, is_of_proxies, target })
            },
        )
    }
}

/// Records a draw whose pipeline is set.
pub fn record(draw: Draw, pass: &mut wgpu::RenderPass<'_>, scene: &Scene) {
    let tessellator = &scene.shared.tessellator;
    let mut fetch = |group: usize, arguments: usize| {
        pass.set_bind_group(1, &scene.shared.written[group], &[]);
        pass.draw_indirect(tessellator.indirect(), arguments as u64);
    };
    match (draw.layer.input(), tessellator.proxies().filter(|_| draw.is_of_proxies)) {
        (Input::Screen, _) => pass.draw(0..6, 0..1),
        (Input::Triangles, Some(proxies)) => proxies.draw(pass, 1),
        (Input::Segments, Some(proxies)) => proxies.draw_segments(pass, 1),
        (Input::Triangles, None) if draw.fetches() => fetch(0, offset_of!(Indirect, triangles)),
        (Input::Triangles, None) => tessellator.draw(pass),
        (Input::Segments, None) => fetch(1, offset_of!(Indirect, quads)),
        (Input::Nets, _) => {
            for (nets, _) in scene.control_nets.iter().filter(|(nets, _)| nets.count > 0) {
                pass.set_vertex_buffer(0, nets.segments.slice(..));
                pass.draw(0..6, 0..nets.count);
            }
        }
    }
}
