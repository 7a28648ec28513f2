//! What needs the shaders' text or the patches: translation, layouts and a miscompiling driver.

use std::mem::offset_of;

use glam::DVec3;
use naga::back::{glsl, hlsl, msl, spv};
use naga::valid::{Capabilities, ValidationFlags, Validator};

use super::RenderError;
use super::patches::sewing::Sewing;
use super::patches::{Patch, Patches, Sheet};
use super::renderer::pipelines::{Layer, MODES};
use super::renderer::shot::Look;
use super::tessellator::kernels::{MAX_ORDERS, STAGES, STATE_BYTES, Stage, Variant};
use super::tessellator::view::Frame;
use crate::gpu::{Context, GpuError, adapters};
use crate::{Knots, Surface};

const CUBIC: Variant = Variant { max_order: MAX_ORDERS[0], is_painted: true };

fn parsed(source: &str) -> naga::Module {
    naga::front::wgsl::parse_str(source).unwrap_or_else(|e| panic!("{}", e.emit_to_string(source)))
}

fn translate(source: &str) {
    let module = parsed(source);
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module);
    let info = info.unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)));
    assert!(!spv::write_vec(&module, &info, &Default::default(), None).unwrap().is_empty());
    let metal = msl::Options { lang_version: (2, 0), ..Default::default() };
    msl::write_string(&module, &info, &metal, &Default::default()).unwrap();
    let (mut text, direct_x) = (String::new(), Default::default());
    hlsl::Writer::new(&mut text, &direct_x, &Default::default())
        .write(&module, &info, None)
        .unwrap();
    let gles = glsl::Options { version: glsl::Version::new_gles(310), ..Default::default() };
    for entry in &module.entry_points {
        let (shader_stage, entry_point) = (entry.stage, entry.name.clone());
        let entry = glsl::PipelineOptions { shader_stage, entry_point, multiview: None };
        let writer =
            glsl::Writer::new(&mut text, &module, &info, &gles, &entry, Default::default());
        writer.unwrap().write().unwrap();
    }
}

#[test]
fn every_shader_validates_and_translates() {
    for is_painted in [false, true] {
        for variant in MAX_ORDERS.map(|max_order| Variant { max_order, is_painted }) {
            STAGES.iter().for_each(|stage| translate(&variant.source(stage)));
        }
    }
    let others = [Layer::Background, Layer::Halos, Layer::Lines, Layer::HiddenLines];
    for layer in MODES.map(|(_, mode)| Layer::Faces(mode)).into_iter().chain(others) {
        [false, true].into_iter().for_each(|encodes_srgb| translate(&layer.source(encodes_srgb)));
    }
}

/// The offset of each member of a WGSL struct, and its size.
fn layout_in(source: &str, name: &str) -> (Vec<(String, usize)>, usize) {
    let module = parsed(source);
    let found = module.types.iter().find(|(_, found)| found.name.as_deref() == Some(name));
    let naga::TypeInner::Struct { members, span } = &found.unwrap().1.inner else {
        panic!("{name}")
    };
    let offsets =
        members.iter().map(|member| (member.name.clone().unwrap(), member.offset as usize));
    (offsets.collect(), *span as usize)
}

macro_rules! assert_layout {
    ($source:expr, $type:ident: $($field:ident),*) => {
        let offsets = vec![$((stringify!($field).to_owned(), offset_of!($type, $field))),*];
        assert_eq!(layout_in($source, stringify!($type)), (offsets, size_of::<$type>()));
    };
}

#[test]
fn rust_and_wgsl_agree_on_layouts() {
    let (kernel, drawing) = (&CUBIC.source(&STAGES[0]), &Layer::Background.source(false));
    assert_layout!(kernel, Frame: planes, depth, capacity, nearest, tolerance, release, patch_count);
    assert_layout!(kernel, Patch: center, scale, extent, first_point, bend, form, color, uv, edges, corners);
    assert_layout!(drawing, Look: clip_from_scene, axes, eye, top, bottom, size, pixel, line_scale,
        iso_curves, curvature_radius);
    assert_eq!(layout_in(kernel, "State").1, STATE_BYTES);
    for layer in [Layer::Faces(super::Mode::Shaded), Layer::Lines] {
        for buffer in layer.input().1.iter().flatten() {
            let size: u64 = buffer.attributes.iter().map(|attribute| attribute.format.size()).sum();
            assert_eq!(size, buffer.array_stride);
        }
    }
}

#[test]
fn a_miscompiled_kernel_fails_its_check() {
    let faults = [
        ("carried = t * old + product_rule", "carried = t * old"),
        ("(side & 1u) != far", "(side & 1u) == far"),
        ("(4.0 * tolerance)", "(400.0 * tolerance)"),
        ("low + size * vec2f(end)", "vec2(1.0)"),
    ];
    let context = Context::on_adapter(adapters().first().expect("an adapter")).unwrap();
    assert!(CUBIC.checked(&context, &|stage| CUBIC.source(stage)).is_ok());
    for (right, wrong) in faults {
        assert!(STAGES.iter().any(|stage| CUBIC.source(stage).contains(right)), "{right}");
        let source = |stage: &Stage| CUBIC.source(stage).replace(right, wrong);
        let error = CUBIC.checked(&context, &source).unwrap_err();
        assert!(
            matches!(error, RenderError::Gpu(GpuError::WrongAnswer { .. })),
            "{wrong}: {error}"
        );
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
    patches.add([Sheet { surface, color: 0, is_flipped: false }], &sewing);
    let touched = |points| {
        let runs = patches.encode_moved(0, points, DVec3::ZERO);
        runs.iter().map(|run| run.patches.len()).sum::<usize>()
    };
    assert_eq!(
        [touched(0..1), touched(210..211), touched(0..400), touched(7..7)],
        [1, 4 * 3, 17 * 18, 0]
    );
}
