//! What needs the shaders' text or the patches: translation, layouts and a miscompiling driver.

use std::mem::offset_of;

use glam::DVec3;

use super::patches::sewing::Sewing;
use super::patches::{Patch, Patches, Sheet};
use super::renderer::draws::Contents;
use super::renderer::layer::{Draw, Layer, MODES, PICK_FORMAT, Target};
use super::renderer::shot::Look;
use super::tessellator::control_net::kernels::NetStage;
use super::tessellator::control_net::known_answer;
use super::tessellator::control_net::net::Job;
use super::tessellator::kernels::{STAGES, STATE_BYTES, Stage, Variant};
use super::tessellator::set_up::checked;
use super::tessellator::view::Frame;
use super::vertex::Segment;
use super::{ModelVertex, Section, Style};
use crate::gpu::tests::tint;
use crate::gpu::tests::translation::{layout, translated};
use crate::gpu::{Context, GpuError, Precision, adapters, block_on};
use crate::{Knots, Surface};

const CUBIC: Variant = Variant { is_cubic: true, has_triangles: false, is_model: true };
const TRIMMED: Variant = Variant { is_cubic: false, has_triangles: true, is_model: true };

fn every_shader() -> Vec<String> {
    let whole = [false, true]
        .map(|is_cubic| [false, true].map(|is_model| Variant { is_cubic, is_model, ..CUBIC }));
    let variants = whole.into_iter().flatten().chain([TRIMMED]);
    let mut sources: Vec<String> = variants
        .flat_map(|variant| STAGES.iter().map(move |stage| variant.source(stage)))
        .collect();
    for is_cubic in [false, true] {
        sources.extend(NetStage::ALL.map(|stage| stage.source(is_cubic)));
    }
    for (_, mode) in MODES {
        for section in [None, Some(Section::new(DVec3::ZERO, DVec3::X))] {
            let style = Style { mode, section, control_net: true, ..Style::default() };
            for format in
                [wgpu::TextureFormat::Rgba8Unorm, wgpu::TextureFormat::Rgba8UnormSrgb, PICK_FORMAT]
            {
                sources.extend(Contents::ANY.draws(&style, format).map(Draw::source));
            }
        }
    }
    sources.sort_unstable();
    sources.dedup();
    sources
}

#[test]
fn every_shader_validates_and_translates() {
    every_shader().iter().for_each(|source| drop(translated(source, Precision::F32)));
}

#[test]
#[ignore = "needs Chromium: scripts/test-tint runs it"]
fn tint_compiles_every_shader() {
    tint::assert_compiles(every_shader());
}

macro_rules! assert_layout {
    ($source:expr, $type:ident: $($field:ident),*) => {
        let offsets = vec![$((stringify!($field).to_owned(), offset_of!($type, $field))),*];
        assert_eq!(layout($source, stringify!($type)), (offsets, size_of::<$type>()));
    };
}

#[test]
fn rust_and_wgsl_agree_on_layouts() {
    let target = Target { format: PICK_FORMAT, has_section: false };
    let drawing = &Draw { layer: Layer::Background, is_of_proxies: false, target }.source();
    let kernel = &CUBIC.source(&STAGES[0]);
    assert_layout!(kernel, Frame: planes, depth, capacity, slot_count, nearest, tolerance, release,
        instance_count, spare_steps, edge_rank, least_edged, zero);
    assert_layout!(kernel, Patch: center, scale, extent, first_point, bend, form, shape, uv, edges, corners);
    assert_layout!(drawing, Look: clip_from_scene, axes, eye, top, bottom, backdrop, section, size,
        corner, pixel, line_scale, iso_curves, curvature_radius);
    assert_layout!(&NetStage::Extract.source(true), Job: origin, dimension, origin_rest, stride,
        first_point, point_count, first_patch, patch_count);
    assert_eq!(layout(kernel, "State").1, STATE_BYTES);
    for buffer in [ModelVertex::LAYOUT, Segment::LAYOUT] {
        let size: u64 = buffer.attributes.iter().map(|attribute| attribute.format.size()).sum();
        assert_eq!(size, buffer.array_stride);
    }
}

#[test]
fn a_miscompiled_kernel_fails_its_check() {
    let faults = [
        (CUBIC, "sum[1] - sum[0]", "sum[1]"),
        (CUBIC, "(side & 1u) != far", "(side & 1u) == far"),
        (CUBIC, "(4.0 * tolerance_at", "(400.0 * tolerance_at"),
        (CUBIC, "low + size * vec2f(end)", "vec2(1.0)"),
        (CUBIC, "first + corners * RUN", "first + RUN"),
        (TRIMMED, "segment + 1u + u32(is_last)", "segment + 1u"),
        (TRIMMED, "+ offsets_at(triangle, side, t).in_space", ""),
        (TRIMMED, "size - segment - 1u, size - segment", "size - segment, size - segment - 1u"),
        (TRIMMED, "vec2(number, number + 1u)", "vec2(number, number)"),
    ];
    let context = Context::on_adapter(adapters().first().expect("an adapter")).unwrap();
    for variant in [CUBIC, TRIMMED] {
        block_on(checked(&context, variant, move |stage| variant.source(stage))).unwrap();
    }
    for (variant, right, wrong) in faults {
        assert!(STAGES.iter().any(|stage| variant.source(stage).contains(right)), "{right}");
        let source = move |stage: &Stage| variant.source(stage).replace(right, wrong);
        let error = block_on(checked(&context, variant, source)).expect_err(right);
        assert!(matches!(error, GpuError::WrongAnswer { .. }), "{wrong}: {error}");
    }
}

#[test]
fn so_does_one_that_makes_patches() {
    let faults = [
        (true, "(point - job.origin)", "point"),
        (true, "incoming_at(index, 1.0)", "incoming_at(0u, 1.0)"),
        (true, "column * width_v + j", "j * width_v + column"),
        (true, "max(high.xyz - middle, middle - low)", "high.xyz - low"),
        (false, "index += TEAM", "index += 2u * TEAM"),
        (false, "most.x + most.y * share", "most.x"),
    ];
    let context = Context::on_adapter(adapters().first().expect("an adapter")).unwrap();
    for is_cubic in [false, true] {
        let source = move |stage: NetStage| stage.source(is_cubic);
        block_on(known_answer::checked(&context, is_cubic, source)).unwrap();
    }
    for (is_cubic, right, wrong) in faults {
        assert!(NetStage::ALL.iter().any(|it| it.source(is_cubic).contains(right)), "{right}");
        let source = move |stage: NetStage| stage.source(is_cubic).replace(right, wrong);
        let error = block_on(known_answer::checked(&context, is_cubic, source)).expect_err(right);
        assert!(matches!(error, GpuError::WrongAnswer { .. }), "{wrong}: {error}");
    }
}

#[test]
fn a_moved_point_touches_only_its_patches() {
    let points: Vec<DVec3> =
        (0..400).map(|i| DVec3::new(f64::from(i / 20), f64::from(i % 20), 0.0)).collect();
    let surface =
        Surface::new([3, 2].map(|degree| Knots::open_uniform(degree, 20).unwrap()), &points)
            .unwrap();
    let mut patches = Patches::default();
    let sewing = Sewing::new(surface.as_ref(), usize::MAX).unwrap();
    patches.add([Sheet { surface, shape: 0, flags: 0 }], &sewing);
    let touched = |points| {
        let runs = patches.encode_moved(0, points, DVec3::ZERO);
        runs.iter().map(|run| run.patches.len()).sum::<usize>()
    };
    assert_eq!(
        [touched(0..1), touched(210..211), touched(0..400), touched(7..7)],
        [1, 4 * 3, 17 * 18, 0]
    );
}
