//! What needs the shaders' text: validation, translation, layouts and a miscompiling driver.

use std::mem::offset_of;

use super::chunk::{JobUniform, WORKGROUP_SIZE};
use super::kernel::{Input, Kernel, Request, Subject, library_source};
use super::translation::{layout, translated, validated};
use super::wgsl::{Wgsl, with_prefix};
use super::{Context, GpuError, Precision, adapters};
use crate::batch::Quantities;
use crate::mesh::Vertex;
use crate::prepare::bank::Class;
use crate::{MAX_DEGREE, Outside};

fn translate(kernel: &Kernel, precision: Precision) {
    let module = translated(&kernel.source(), precision);
    assert_eq!(module.entry_points[0].workgroup_size, [WORKGROUP_SIZE as u32, 1, 1]);
}

/// Every combination of the choices that select code. Degrees, dimensions and flags only change
/// constants, and cycle so that each value comes up with many of those combinations.
fn variants() -> Vec<(Subject, Request)> {
    let mut variants = Vec::new();
    for precision in [Precision::F32, Precision::F64] {
        for axes in 1..=3 {
            for input in [Input::Located, Input::Grid, Input::Buffer] {
                for wanted in 0..if axes == 3 { 4 } else { 16 } {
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
                    let degrees = per_axis(&|axis| (n / 3 + 7 * axis) % (MAX_DEGREE + 1));
                    let dimension = if wanted < 4 || axes == 1 {
                        1 + usize::from(wanted >= 4) + n % 7
                    } else {
                        2 + n / 5 % 2
                    };
                    let class = Class { degrees, rational: n % 3 == 0 };
                    let outside =
                        [Outside::Clamp, Outside::Extend, Outside::Wrap, Outside::Nan][n / 5 % 4];
                    variants.push((
                        Subject { precision, axes, dimension, class, many: n % 5 < 2 },
                        Request {
                            quantities,
                            input,
                            indexed: n % 7 < 3,
                            outside,
                            left_sides: [n % 11 < 4; 3],
                        },
                    ));
                }
            }
        }
    }
    variants
}

#[test]
fn every_variant_validates_and_translates() {
    for (subject, request) in variants() {
        translate(&Kernel::Evaluate(subject, request), subject.precision);
        if subject.axes == 2 && request.quantities.curvature && request.quantities.tangents {
            translate(&Kernel::GridVertices(subject), subject.precision);
        }
        if subject.dimension <= 3 && request.input == Input::Buffer {
            validated(&with_prefix(&library_source(subject, 1, 2), "p_"), subject.precision);
        }
    }
    translate(&Kernel::GridTriangles, Precision::F32);
}

#[test]
fn rust_and_wgsl_agree_on_layouts() {
    macro_rules! offsets {
        ($($field:ident),*) => { vec![$((stringify!($field).to_owned(), offset_of!(JobUniform, $field))),*] };
    }
    let job = offsets![
        sizes,
        invocations,
        first_spline,
        first_site,
        site_count,
        input_start,
        output_start
    ];
    assert_eq!(layout(&Kernel::GridTriangles.source(), "Job"), (job, size_of::<JobUniform>()));
    assert_eq!(layout(&Kernel::GridTriangles.source(), "Cell").1, size_of::<[[u32; 3]; 2]>());

    assert_eq!(
        layout(&Kernel::typical(Precision::F32)[2].source(), "Vertex").1,
        size_of::<Vertex>()
    );
    let fields = [offset_of!(Vertex, position), offset_of!(Vertex, normal), offset_of!(Vertex, uv)];
    let attributes = super::MeshBuffers::VERTEX_LAYOUT.attributes.iter().map(|a| a.offset as usize);
    assert_eq!(attributes.collect::<Vec<_>>(), fields);
    assert_eq!(fields, [0, 12, 24]);
}

#[test]
fn short_loops_unroll_and_long_ones_stay() {
    let triangle = "for (var i = 1u; i < N; i++) {\n    for (var j = 0u; j < N - i; j++) {\n        work();\n    }\n}";
    let unrolled = |n| {
        let mut wgsl = Wgsl::default();
        wgsl.number("N", n);
        wgsl.code(triangle);
        let text = wgsl.finish();
        (text.matches("work()").count(), text.matches("for (").count())
    };
    assert_eq!([1, 4, 26].map(unrolled), [(0, 0), (6, 0), (1, 2)]);
}

#[test]
fn a_miscompiled_kernel_fails_its_check() {
    let adapters = adapters();
    assert!(!adapters.is_empty(), "{}", GpuError::NoAdapter { filter: String::new() });
    let faults = [
        ("points[j + 1u];", "points[j];"),
        ("value -= (*jets)[m].w", "value += (*jets)[m].w"),
        ("vec4(n.yz, uv)", "vec4(n.zy, uv)"),
        ("corner + 1u", "corner"),
    ];
    for adapter in adapters {
        let context = Context::on_adapter(&adapter).unwrap();
        for (kernel, (right, wrong)) in Kernel::typical(Precision::F32).iter().zip(faults) {
            context.checked(kernel, &kernel.source()).unwrap();
            let error =
                context.checked(kernel, &kernel.source().replace(right, wrong)).unwrap_err();
            assert!(matches!(error, GpuError::WrongAnswer { .. }), "{kernel}: {error}");
        }
    }
}
