//! What needs the shaders' text: every compiler's verdict, layouts and a miscompiling driver.

mod fxc;
pub(crate) mod tint;
pub(crate) mod translation;

use std::mem::offset_of;

use self::translation::{layout, translated, validated};
use super::chunk::JobUniform;
use super::kernel::{Kernel, Mover, library_source};
use super::moving::Move;
use super::programs::checked;
use super::spares::Spares;
use super::tuning::Tuning;
use super::variant::{Form, Input, MAX_PIECE_DEGREE, Members, Naming, Request, Subject, Variant};
use super::wgsl::with_prefix;
use super::{Context, Evaluator, GpuError, Precision, adapters, block_on};
use crate::batch::Quantities;
use crate::mesh::Vertex;
use crate::prepare::bank::Class;
use crate::prepare::cells::Cell;
use crate::{Batch, MAX_DEGREE, Outside, Surface};

const MOVER: Kernel =
    Kernel::Move(Mover { precision: Precision::F32, cell: Cell::of(3, false), weights: false });

/// Every combination of the choices that select code. Degrees, dimensions and flags only change
/// constants, and cycle so that each value comes up with many of those combinations.
fn variants(precision: Precision) -> Vec<(Subject, Request)> {
    let mut variants = Vec::new();
    let inputs =
        [(Input::F32, false), (Input::F64, false), (Input::F64, true), (Input::Even, true)];
    for axes in 1..=3 {
        for (input, is_grid) in inputs {
            let is_possible = input != Input::F32 || precision == Precision::F32;
            for wanted in (0..if axes == 3 { 4 } else { 16 }).filter(|_| is_possible) {
                let n = variants.len();
                let per_axis = |of: &dyn Fn(usize) -> usize| {
                    [0, 1, 2].map(|a| if a < axes { of(a) } else { 0 })
                };
                let quantities = Quantities {
                    orders: per_axis(&|axis| wanted % 2 * ((n + axis) % 5)),
                    tangents: wanted & 2 != 0,
                    normals: wanted & 4 != 0,
                    curvature: wanted & 8 != 0,
                };
                // Low degrees are the ones that unroll, so every other variant has them.
                let degrees = [4, MAX_DEGREE + 1][n / 2 % 2];
                let degrees = per_axis(&|axis| (n / 3 + 7 * axis) % degrees);
                let dimension = if wanted < 4 || axes == 1 {
                    1 + usize::from(wanted >= 4) + n % 7
                } else {
                    2 + n / 5 % 2
                };
                let class = Class { degrees, rational: n % 3 == 0 };
                let namings = [Naming::EachInTurn, Naming::InRow, Naming::Listed];
                let rules = [Outside::Clamp, Outside::Extend, Outside::Wrap, Outside::Nan];
                let request = Request {
                    form: Form::Numbers,
                    quantities,
                    input,
                    naming: namings[if is_grid { 0 } else { n % 7 % 3 }],
                    is_grid,
                    outside: rules[n / 5 % 4],
                    left_sides: [n % 11 < 4; 3],
                };
                let is_short = axes == 1 && dimension <= 3 && degrees[0] <= MAX_PIECE_DEGREE;
                let members = match n % 5 {
                    _ if is_short && wanted == 0 => Members::ShortCurve,
                    0 | 3 => Members::Mixed,
                    1 => Members::Alike,
                    _ => Members::One,
                };
                variants.push((Subject { precision, axes, dimension, class, members }, request));
            }
        }
    }
    variants
}

/// The kernels and the libraries of all variants.
fn every_shader(precision: Precision) -> Vec<String> {
    let (mut kernels, mut libraries) = (vec![Kernel::GridTriangles], Vec::new());
    for (subject, request) in variants(precision) {
        kernels.push(Kernel::Rows(Variant { subject, request }));
        if subject.axes == 2 && request.quantities.curvature && request.quantities.tangents {
            kernels.push(Kernel::Rows(Variant { subject, request: Request::of_mesh() }));
        }
        if subject.dimension <= 3 && request.input == Input::Even {
            libraries.push(with_prefix(&library_source(subject, 1, 2), "p_"));
        }
    }
    for (dimension, weights) in [(1, false), (1, true), (3, false), (7, true)] {
        kernels.push(Kernel::Move(Mover {
            precision,
            cell: Cell::of(dimension, weights),
            weights,
        }));
    }
    kernels.extend(Kernel::typical(precision));
    let sources = kernels.iter().map(|kernel| kernel.sources(&Tuning::default()));
    sources
        .flat_map(|sources| sources.tabulate.into_iter().chain([sources.main]))
        .chain(libraries)
        .collect()
}

#[test]
fn every_variant_validates_and_translates() {
    for precision in [Precision::F32, Precision::F64] {
        for source in every_shader(precision) {
            for entry in translated(&source, precision).entry_points {
                let Tuning { workgroup, strip_workgroup, .. } = Tuning::default();
                let sizes = [workgroup, strip_workgroup].map(|size| [size as u32, 1, 1]);
                assert!(sizes.contains(&entry.workgroup_size));
            }
        }
    }
}

/// WebGPU has no f64.
#[test]
#[ignore = "needs Chromium: scripts/test-tint runs it"]
fn tint_compiles_every_f32_variant() {
    tint::assert_compiles(every_shader(Precision::F32));
}

#[test]
fn stores_that_fxc_refuses_are_found() {
    let source = "
        struct Holder { list: array<vec2f, 4> }
        fn in_struct(i: u32) { var h: Holder; h.list[i].x = 1.0; }
        fn in_vector(i: u32) { var v: vec4f; if i > 0u { v[i] = 1.0; } }
        fn in_array(list: ptr<function, array<vec2f, 4>>, i: u32) { (*list)[i].x = 1.0; }
        fn by_callee(i: u32) { var h: Holder; in_array(&h.list, i); }
        fn at_constant(i: u32) { var h: Holder; h.list[1] = h.list[i]; }";
    let (module, info) = validated(source, Precision::F32);
    assert_eq!(fxc::offenders(&module, &info), ["in_struct", "in_vector", "by_callee"]);
}

#[test]
fn rust_and_wgsl_agree_on_layouts() {
    macro_rules! offsets {
        ($type:ty: $($field:ident)*) => { vec![$((stringify!($field).to_owned(), offset_of!($type, $field))),*] };
    }
    let job = offsets![JobUniform: sizes site_count first first_spline last spline_count
        input_start output_start input_stride indices_start turns];
    let source = |kernel: Kernel| kernel.sources(&Tuning::default()).main;
    assert_eq!(layout(&source(Kernel::GridTriangles), "Job"), (job, size_of::<JobUniform>()));
    let moving = offsets![Move: origin_rest run_count first_point point_count];
    assert_eq!(layout(&source(MOVER), "Move"), (moving, size_of::<Move>()));
    let fields = [offset_of!(Vertex, position), offset_of!(Vertex, normal), offset_of!(Vertex, uv)];
    let attributes = super::MeshBuffers::VERTEX_LAYOUT.attributes.iter().map(|a| a.offset as usize);
    assert_eq!(attributes.collect::<Vec<_>>(), fields);
    assert_eq!(fields, [0, 12, 24]);
}

#[test]
fn opengl_3_is_refused_whatever_limits_it_claims() {
    let check = |version: &str| {
        let card = wgpu::AdapterInfo::new(wgpu::DeviceType::Other, wgpu::Backend::Gl);
        let info = wgpu::AdapterInfo { driver_info: version.to_owned(), ..card };
        super::context::check_compute(&info, &wgpu::Limits::default())
    };
    assert!(matches!(check("3.3.0 NVIDIA 580.178.04"), Err(GpuError::OldOpenGl { .. })));
    assert_eq!([check("4.5 (Core Profile) Mesa"), check("OpenGL ES 3.2 Mesa")], [Ok(()), Ok(())]);
}

fn contexts() -> Vec<Context> {
    let mut adapters = adapters();
    adapters.retain(super::can_compute);
    assert!(!adapters.is_empty(), "{}", GpuError::NoAdapter { filter: String::new() });
    adapters.iter().map(|adapter| Context::on_adapter(adapter).unwrap()).collect()
}

/// Each fault is some text of a kernel, and what a compiler might make of it.
fn assert_caught(faults: &[(Kernel, &'static str, &'static str)]) {
    for context in contexts() {
        for &(kernel, right, wrong) in faults {
            let check = |replacement: &'static str| {
                let tuning = context.tuning().unwrap();
                let sources = move || {
                    kernel.sources(&tuning).map(|source| source.replace(right, replacement))
                };
                block_on(context.in_turns(checked(&context, kernel, sources)))
            };
            check(right).unwrap();
            let outcome = check(wrong);
            assert!(matches!(outcome, Err(GpuError::WrongAnswer { .. })), "{wrong}: {outcome:?}");
        }
    }
}

/// A typical kernel with another subject or request.
fn varied(kernel: Kernel, change: impl FnOnce(&mut Variant)) -> Kernel {
    let Kernel::Rows(mut variant) = kernel else { unreachable!() };
    change(&mut variant);
    Kernel::Rows(variant)
}

#[test]
fn a_miscompiled_kernel_fails_its_check() {
    let [curve, surface, vertices, triangles] = Kernel::typical(Precision::F32);
    let with_nan = varied(curve, |it| it.request.outside = Outside::Nan);
    assert_caught(&[
        (curve, "points[j + 1u];", "points[j];"),
        (with_nan, "(not_a_number())", "(0.0)"),
        (surface, "value -= (*jets)[m].w", "value += (*jets)[m].w"),
        (vertices, "vec4(n.yz, uv)", "vec4(n.zy, uv)"),
        (vertices, "i32(left >= divisor) - i32(left < 0)", "i32(guess / 8u)"),
        (triangles, "corner + 1u", "corner"),
        (MOVER, "coordinate] - origin", "coordinate]"),
    ]);
}

#[test]
fn the_check_has_the_manuals_bounds_a_pole_strips_and_an_offset() {
    let [curve, surface, vertices, _] = Kernel::typical(Precision::F32);
    let on_grid = |it: &mut Variant| {
        it.request =
            Request { is_grid: true, ..Request::plain(Input::Even, Quantities::default()) };
    };
    assert_caught(&[
        (curve, "point.xyz / point.w", "point.xyz / point.w * 1.000004"),
        (surface, "NUDGES[attempt]", "NUDGES[0]"),
        (vertices, "NUDGES[attempt]", "NUDGES[0]"),
        (curve, "first + turn * WORKGROUP_SIZE", "first"),
        (varied(curve, on_grid), "step_start.site.right - step", "step_start.site.right"),
        (
            varied(surface, on_grid),
            "(*layers)[i - 1u] = (*layers)[i]",
            "(*layers)[0] = (*layers)[i]; (*layers)[1] = Layer()",
        ),
        (curve, "job.output_start + ", "job.output_start / 2u + "),
    ]);
}

#[test]
fn a_kernel_that_loses_a_correction_fails_its_check() {
    let [curve, surface, vertices, _] = Kernel::typical(Precision::F32);
    let derivative = |degree| {
        varied(curve, |it| {
            it.subject.class.degrees[0] = degree;
            it.request.quantities.orders[0] = 1;
        })
    };
    let reassociated = |kernel| {
        let right = "(point.xyz - anchor.point) * anchor.one + (rest - anchor.rest)";
        (kernel, right, "(point.xyz + rest) - (anchor.point + anchor.rest)")
    };
    assert_caught(&[derivative(3), derivative(MAX_DEGREE), surface, vertices].map(reassociated));
    assert_caught(&[
        (curve, " * quad.z + quad.y", " * quad.z"),
        (curve, "right += end_correction(record, axis)", "right += 0.0"),
        (surface, "abscissa_of(bits))", "abscissa_of(bits & vec2(0xe0000000u, NONE)))"),
    ]);
}

#[test]
fn readback_makes_its_buffers_once() {
    for context in contexts() {
        let evaluator = Evaluator::new(&context, &Surface::sphere(1.0).unwrap()).unwrap();
        let kept_after = |size: usize| {
            evaluator
                .evaluate(&Batch::grid([size, 64]), &mut vec![[0.0f32; 3]; 64 * size])
                .unwrap();
            context.extension::<Spares>().kept().clone()
        };
        let first = kept_after(60);
        assert_eq!(first.iter().filter(|buffer| buffer.size() >= 60 * 64 * 12).count(), 2);
        assert_eq!([kept_after(60), kept_after(59)], [first.clone(), first]);
    }
}
