//! The ways of drawing, and the shader and the states of each.

use wgpu::CompareFunction::{Always, Equal, GreaterEqual, Less, NotEqual};
use wgpu::StencilOperation::{DecrementWrap, IncrementWrap, Keep};
use wgpu::TextureFormat;

use crate::render::tessellator::kernels::with_constants;
use crate::render::vertex::Segment;
use crate::render::{Mode, ModelVertex, Proxies};

/// The names by which the shaders know the modes.
pub const MODES: [(&str, Mode); 6] = [
    ("SHADED", Mode::Shaded),
    ("WIREFRAME", Mode::Wireframe),
    ("NORMAL", Mode::Normal),
    ("CURVATURE", Mode::Curvature),
    ("GAUSSIAN", Mode::Gaussian),
    ("ZEBRA", Mode::Zebra),
];

/// What a pick is drawn into, and the bit of its shape that says that a cap was hit.
pub const PICK_FORMAT: TextureFormat = TextureFormat::Rgba32Uint;
pub const ON_CAP: u32 = 1 << 31;

/// One way of drawing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Layer {
    Background,
    /// Counts into the stencil the faces of solids behind a section, front against back. Where any are
    /// left over, the section lies inside a solid.
    Count,
    /// What is drawn there. All other layers of the model keep out.
    Caps,
    Faces(Mode),
    /// The shaded faces that let light through.
    Glass,
    /// Depth alone, which breaks the lines that pass behind a curve.
    Halos,
    /// Curves and edges.
    Lines,
    /// The parts of control nets that something is in front of.
    HiddenNets,
    Nets,
    PickCaps,
    PickFaces,
}

/// Where a layer's vertices come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    Screen,
    Triangles,
    Segments,
    Nets,
}

/// A layer with all that its pipeline depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Draw {
    pub layer: Layer,
    pub is_of_proxies: bool,
    pub target: Target,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    pub format: TextureFormat,
    pub has_section: bool,
}

impl Target {
    /// Four is the one count above 1 that every device has.
    pub fn samples(self) -> u32 {
        if self.format == PICK_FORMAT { 1 } else { 4 }
    }

    pub fn depth_format(self) -> TextureFormat {
        if self.has_section {
            TextureFormat::Depth24PlusStencil8
        } else {
            TextureFormat::Depth32Float
        }
    }

    fn is_linear(self) -> bool {
        use TextureFormat::{Rg11b10Ufloat, Rgba16Float, Rgba32Float};
        self.format.is_srgb() || matches!(self.format, Rg11b10Ufloat | Rgba16Float | Rgba32Float)
    }
}

impl Layer {
    pub fn input(self) -> Input {
        match self {
            Self::Background => Input::Screen,
            Self::Halos | Self::Lines => Input::Segments,
            Self::HiddenNets | Self::Nets => Input::Nets,
            _ => Input::Triangles,
        }
    }
}

impl Draw {
    /// Whether its vertex shader fetches from bind group 1.
    pub fn fetches(self) -> bool {
        self.is_of_proxies
            || self.layer == Layer::Faces(Mode::Wireframe)
            || self.layer.input() == Input::Segments
    }

    pub fn source(self) -> String {
        let (layer, mut wgsl) = (self.layer, with_constants(size_of::<ModelVertex>()));
        let flags = [
            ("ENCODE_SRGB", !self.target.is_linear()),
            ("HAS_SECTION", self.target.has_section),
            ("IS_PROXY", self.is_of_proxies),
            ("IS_HALO", layer == Layer::Halos),
            ("IS_HIDDEN", layer == Layer::HiddenNets),
            ("WITH_OPAQUE", layer != Layer::Glass),
            ("WITH_GLASS", layer != Layer::Faces(Mode::Shaded)),
            ("ONLY_SOLIDS", matches!(layer, Layer::Count | Layer::Caps | Layer::PickCaps)),
        ];
        flags.into_iter().for_each(|(name, value)| wgsl.flag(name, value));
        MODES.into_iter().for_each(|(name, mode)| wgsl.number(name, mode as usize));
        wgsl.number(
            "MODE",
            if let Layer::Faces(mode) = layer { mode } else { Mode::Shaded } as usize,
        );
        wgsl.number("ON_CAP", ON_CAP as usize);
        wgsl.code(shader!("look"));
        wgsl.files(if self.is_of_proxies {
            &Proxies::FILES
        } else {
            &[shader!("stored"), shader!("written")]
        });
        wgsl.files(match (layer, layer.input()) {
            (_, Input::Screen) => &[shader!("background")],
            (_, Input::Segments | Input::Nets) => &[shader!("lines")],
            (Layer::Count | Layer::PickCaps | Layer::PickFaces, _) => {
                &[shader!("faces"), shader!("pick")]
            }
            _ => &[shader!("faces"), shader!("surface")],
        });
        wgsl.finish()
    }

    /// The vertex shader's name, and its buffers.
    pub fn vertex_stage(
        self,
    ) -> (&'static str, &'static [Option<wgpu::VertexBufferLayout<'static>>]) {
        match self.layer.input() {
            _ if self.fetches() => ("fetched", &[]),
            Input::Screen => ("vertex", &[]),
            Input::Nets => ("net", &[Some(Segment::LAYOUT)]),
            Input::Triangles | Input::Segments => ("indexed", &[Some(ModelVertex::LAYOUT)]),
        }
    }

    pub fn fragment_stage(self) -> &'static str {
        match self.layer {
            Layer::Count => "count",
            Layer::Caps => "cap",
            Layer::Faces(_) | Layer::Glass => "face",
            Layer::PickCaps | Layer::PickFaces => "pick",
            _ => "fragment",
        }
    }

    pub fn depth_stencil(self) -> wgpu::DepthStencilState {
        let (compare, writes) = match self.layer {
            Layer::Background | Layer::Count => (Always, false),
            Layer::Glass | Layer::Lines | Layer::Nets => (GreaterEqual, false),
            Layer::HiddenNets => (Less, false),
            _ => (GreaterEqual, true),
        };
        let (against_zero, [front, back]) = match self.layer {
            Layer::Count => (Always, [DecrementWrap, IncrementWrap]),
            Layer::Caps | Layer::PickCaps => (NotEqual, [Keep; 2]),
            Layer::Background | Layer::Nets | Layer::HiddenNets => (Always, [Keep; 2]),
            _ => (Equal, [Keep; 2]),
        };
        let face = |pass_op| wgpu::StencilFaceState {
            compare: against_zero,
            pass_op,
            // Vulkan needs a reference whenever the stencil is on, and wgpu sets one only for a
            // pipeline that seems to use it. A test that always passes never comes to this.
            fail_op: if against_zero == Always { wgpu::StencilOperation::Replace } else { Keep },
            ..Default::default()
        };
        let stencil = wgpu::StencilState {
            front: face(front),
            back: face(back),
            read_mask: 255,
            write_mask: 255,
        };
        wgpu::DepthStencilState {
            format: self.target.depth_format(),
            depth_write_enabled: Some(writes),
            depth_compare: Some(compare),
            stencil: if self.target.has_section { stencil } else { Default::default() },
            bias: Default::default(),
        }
    }

    pub fn color(self) -> wgpu::ColorTargetState {
        let blends =
            matches!(self.layer, Layer::Glass | Layer::Lines | Layer::Nets | Layer::HiddenNets);
        let is_unseen = matches!(self.layer, Layer::Count | Layer::Halos);
        wgpu::ColorTargetState {
            format: self.target.format,
            blend: blends.then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            write_mask: if is_unseen { wgpu::ColorWrites::empty() } else { wgpu::ColorWrites::ALL },
        }
    }
}
