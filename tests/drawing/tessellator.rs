//! The tessellator's buffers, read back and held against the reference.

use std::collections::HashSet;

use deboor::glam::dcamera::rh::proj::directx;
use deboor::glam::{DAffine3, DMat4, DVec2, DVec3, Vec3Swizzles};
use deboor::gpu::{Context, can_compute};
use deboor::mesh::Vertex;
use deboor::render::{RenderError, Tessellator, View};
use deboor::{Knots, Surface, wgpu};

use crate::common::Random;
use crate::paths::{context_with, take_turn};
use crate::{looking, on_each_device, solids};

pub const ROOM: usize = 300_000;
pub const PIXELS: u32 = 200;

pub type Frame = crate::frame::Frame<Vertex>;

pub fn view_of_all(middle: DVec3) -> View {
    View::new(looking(middle + DVec3::new(2.0, -5.0, 3.0), middle, 0.1), [PIXELS; 2])
}

#[test]
fn solids_close_bit_for_bit() {
    let others = [("torus", 0), ("vase", 2)]
        .map(|(name, genus)| ((name, solids::surfaces_of(name), DVec3::Z), genus));
    let solids: Vec<_> = solids::all().into_iter().map(|solid| (solid, 2)).chain(others).collect();
    on_each_device(|context| {
        for ((name, surfaces, middle), characteristic) in &solids {
            let tessellator = Tessellator::with_capacity(context, surfaces, ROOM).unwrap();
            assert_eq!(tessellator.loose_edge_count(), 0, "{name}");
            for error in [0.2, 3.0] {
                let frame =
                    Frame::of(context, &tessellator, view_of_all(*middle).pixel_error(error));
                assert_eq!(frame.characteristic(), Some(*characteristic), "{name} at {error}");
                assert!(
                    frame.vertices.iter().all(|vertex| vertex.normal.is_normalized()),
                    "{name}"
                );
            }
        }
    });
}

#[test]
fn borders_that_keep_another_pace_are_reported() {
    on_each_device(|context| {
        assert!(
            Tessellator::with_capacity(context, &solids::tin(0.3), 0).unwrap().loose_edge_count()
                > 0
        );
    });
}

/// The largest distance in pixels between points of the triangles in view and of the surface.
pub fn error_of(frame: &Frame, surface: &Surface, matrix: DMat4) -> f64 {
    let in_view = |point: DVec3| {
        let clip = matrix * point.extend(1.0);
        (clip.x.abs().max(clip.y.abs()).max(clip.z) <= clip.w)
            .then(|| clip.truncate().xy() / clip.w)
    };
    let error_at = |corners: &[Vertex]| {
        let count = corners.len() as f64;
        let point = corners.iter().map(|corner| corner.position.as_dvec3()).sum::<DVec3>() / count;
        let found = in_view(point)?;
        let uv = corners.iter().map(|corner| corner.uv.as_dvec2()).sum::<DVec2>() / count;
        let at = [0, 1].map(|axis| {
            let [start, end] = surface.domain()[axis];
            (start + uv[axis] * (end - start)).min(end)
        });
        Some(0.5 * f64::from(PIXELS) * found.distance(in_view(surface.point_as(at).unwrap())?))
    };
    let some = frame.corners().step_by((frame.triangles.len() / 3000) | 1);
    some.flat_map(|all| [error_at(&all), error_at(&all[..2]), error_at(&all[1..])])
        .flatten()
        .fold(0.0, f64::max)
}

#[test]
fn random_surfaces_stay_within_the_error() {
    on_each_device(|context| {
        let mut random = Random(5);
        for degrees in [[1, 1], [2, 3], [3, 3], [5, 2], [3, 7], [12, 4], [25, 25]] {
            let mut surface =
                random.spline(degrees, degrees.map(|degree| degree + 2), 3, degrees[0] != 3);
            if degrees == [2, 3] {
                let weights = random.values(surface.point_count(), -2.0, 2.0);
                surface = surface
                    .with_weights(weights.iter().map(|&w| 10f64.powf(w)).collect::<Vec<_>>())
                    .unwrap();
            }
            let tessellator = Tessellator::with_capacity(context, &surface, ROOM).unwrap();
            let target: DVec3 = surface.point_as(random.parameters(&surface, 3)[2]).unwrap();
            for distance in [6.0, 0.3] {
                let matrix =
                    looking(target + distance * DVec3::new(0.6, 0.0, 0.8), target, 0.2 * distance);
                let frame = Frame::of(
                    context,
                    &tessellator,
                    View::new(matrix, [PIXELS; 2]).pixel_error(1.0),
                );
                let error = error_of(&frame, &surface, matrix) / frame.statistics.coarsening;
                println!("{degrees:?} from {distance}: {error:.2}, {:?}", frame.statistics);
                assert!(0.02 < error && error <= 1.0);
            }
        }
    });
}

#[test]
fn zooming_into_a_patch_stays_smooth_and_takes_no_more_triangles() {
    let sphere = Surface::sphere(1.0).unwrap().bezier_pieces().remove(0);
    let at = sphere.domain().map(|[start, end]| start + 0.45 * (end - start));
    let target: DVec3 = sphere.point_as(at).unwrap();
    on_each_device(|context| {
        let tessellator = Tessellator::with_capacity(context, &sphere, ROOM).unwrap();
        let frame = |matrix| Frame::of(context, &tessellator, View::new(matrix, [PIXELS; 2]));
        let whole = frame(looking(2.0 * target, target, 0.1)).statistics.triangle_count;
        for height in [0.1, 1e-2, 1e-3] {
            let matrix = looking((1.0 + height) * target, target, 0.1 * height);
            let close = frame(matrix);
            assert!(error_of(&close, &sphere, matrix) <= 0.5 && close.statistics.coarsening == 1.0);
            assert!(
                (1..whole).contains(&close.statistics.triangle_count),
                "{:?}",
                close.statistics
            );
        }
        assert_eq!(frame(looking(3.0 * target, 4.0 * target, 0.1)).statistics.triangle_count, 0);
    });
}

#[test]
fn overflow_coarsens_says_so_and_stays_closed() {
    on_each_device(|context| {
        let solid = solids::surfaces_of("solid");
        let frames = [ROOM, 4000, 1000, 0].map(|room| {
            let tessellator = Tessellator::with_capacity(context, &solid, room).unwrap();
            let frame =
                Frame::of(context, &tessellator, view_of_all(DVec3::ZERO).pixel_error(0.03));
            assert!(frame.triangles.len() <= room.max(2 * tessellator.patch_count()));
            assert_eq!(frame.characteristic(), Some(2));
            frame.statistics.coarsening
        });
        assert!(frames[0] == 1.0 && frames.is_sorted_by(|a, b| a < b), "{frames:?}");
    });
}

#[test]
fn moved_points_give_the_bytes_of_a_fresh_start() {
    on_each_device(|context| {
        let mut random = Random(9);
        let mut surfaces =
            [[3, 2], [2, 3]].map(|degrees| random.spline(degrees, [9, 8], 3, degrees[0] == 2));
        let mut tessellator = Tessellator::with_capacity(context, &surfaces, ROOM).unwrap();
        let view = view_of_all(DVec3::ZERO).pixel_error(2.0);
        for (index, first, count) in [(1, 0, 1), (0, 35, 2), (1, 14, 20), (0, 71, 1), (1, 3, 0)] {
            let points: Vec<DVec3> =
                (0..count).map(|_| DVec3::from_slice(&random.values(3, -1.0, 1.0))).collect();
            tessellator.set_control_points(index, first, &points).unwrap();
            surfaces[index].set_control_points(first, &points).unwrap();
            let fresh = Tessellator::with_capacity(context, &surfaces, ROOM).unwrap();
            assert!(Frame::of(context, &tessellator, view) == Frame::of(context, &fresh, view));
        }
    });
}

#[test]
fn borders_stay_joined_only_while_they_move_together() {
    on_each_device(|context| {
        let solid = solids::surfaces_of("solid");
        let mut tessellator = Tessellator::with_capacity(context, &solid, ROOM).unwrap();
        let map = DAffine3::from_rotation_x(0.4) * DAffine3::from_scale(DVec3::new(1.0, 0.5, 1.2));
        for (index, side) in solid.iter().enumerate() {
            let moved: Vec<DVec3> = side.transform(map).unwrap().control_points_as().unwrap();
            tessellator.set_control_points(index, 0, &moved).unwrap();
            let frame = Frame::of(context, &tessellator, view_of_all(DVec3::ZERO));
            assert_eq!(frame.characteristic(), (index == 5).then_some(2));
        }
    });
}

#[test]
fn a_hundred_thousand_patches_are_covered_once() {
    let sizes = [403, 253];
    let point =
        |i: usize| DVec3::new((i / sizes[1]) as f64, (i % sizes[1]) as f64, (i as f64).sin());
    let points: Vec<DVec3> = (0..sizes[0] * sizes[1]).map(point).collect();
    let sheet = Surface::new(sizes.map(|size| Knots::uniform(3, size).unwrap()), &points).unwrap();
    on_each_device(|context| {
        let [large, small] =
            [sheet.clone(), Surface::plane(DVec3::ZERO, DVec3::X, DVec3::Y).unwrap()]
                .map(|surface| Tessellator::with_capacity(context, &surface, 2 * ROOM).unwrap());
        assert_eq!(large.patch_count(), 100_000);
        let view =
            View::new(directx::orthographic(-2.0, 404.0, -2.0, 254.0, -9.0, 9.0), [400, 250]);
        let frame = Frame::of(context, &large, view);
        let area = |[a, b, c]: [DVec2; 3]| 0.5 * (b - a).perp_dot(c - a);
        let covered: f64 =
            frame.corners().map(|all| area(all.map(|one| one.position.xy().as_dvec2()))).sum();
        assert!((covered - 400.0 * 250.0).abs() < 0.1, "{covered}");
        assert_eq!(Frame::of(context, &small, view).triangles.len(), 2);
    });
}

#[test]
fn timing_runs_the_frame_and_names_each_stage_once() {
    let _turn = take_turn();
    let sphere = Surface::sphere(1.0).unwrap();
    // The first has timestamps if the adapter does, and the second has none.
    let makers: [fn(&wgpu::Adapter) -> Context; 2] = [
        |adapter| Context::on_adapter(adapter).unwrap(),
        |adapter| context_with(adapter, wgpu::Limits::downlevel_defaults()).unwrap(),
    ];
    for make in makers {
        for context in deboor::gpu::adapters().iter().filter(|it| can_compute(it)).map(make) {
            let tessellator = Tessellator::with_capacity(&context, &sphere, ROOM).unwrap();
            let [fine, coarse] = [0.2, 2.0].map(|it| view_of_all(DVec3::ZERO).pixel_error(it));
            let expected =
                [fine, coarse].map(|it| Frame::of(&context, &tessellator, it).statistics);
            assert_ne!(expected[0], expected[1]);

            tessellator.set_view(&fine).unwrap();
            tessellator.commands().time(&context).unwrap();
            assert_eq!(tessellator.statistics().unwrap(), expected[0]);
            tessellator.set_view(&coarse).unwrap();
            let stages = tessellator.commands().time_stages(&context).unwrap();
            assert_eq!(tessellator.statistics().unwrap(), expected[1]);
            let names: HashSet<&str> = stages.iter().map(|(name, _)| *name).collect();
            assert_eq!(names.len(), tessellator.dispatch_count());
        }
    }
}

#[test]
fn bad_input_and_excess_are_errors_that_leave_the_device_usable() {
    let _turn = take_turn();
    // On OpenGL, dropping a device stops the others of its adapter from drawing.
    for adapter in deboor::gpu::adapters().iter().filter(|it| can_compute(it)) {
        let limits = wgpu::Limits {
            max_storage_buffer_binding_size: 1 << 16,
            ..wgpu::Limits::downlevel_defaults()
        };
        let context = &context_with(adapter, limits).unwrap();
        let refusal = |surfaces: &[Surface]| Tessellator::new(context, surfaces).unwrap_err();
        assert_eq!(refusal(&[]), RenderError::Empty);
        assert!(matches!(
            refusal(&solids::surfaces_of("vase")),
            RenderError::TooMany { count: 360, .. }
        ));
        assert!(matches!(refusal(&[Surface::sphere(1e60).unwrap()]), RenderError::Invalid { .. }));

        let mut sphere = Tessellator::new(context, &Surface::sphere(1.0).unwrap()).unwrap();
        let good = view_of_all(DVec3::ZERO);
        let views = [DMat4::NAN, DMat4::ZERO].map(|matrix| View::new(matrix, [9, 9]));
        for view in
            views.into_iter().chain([good.pixel_error(0.0), View::new(DMat4::IDENTITY, [0, 9])])
        {
            assert!(matches!(sphere.set_view(&view), Err(RenderError::Invalid { .. })));
        }
        for (surface, first, x) in [(1, 0, 0.0), (0, 999, 0.0), (0, 0, f64::NAN), (0, 0, 1e40)] {
            assert!(sphere.set_control_points(surface, first, &[[x; 3]]).is_err());
        }
        assert_eq!(Frame::of(context, &sphere, good).characteristic(), Some(2));
        context.device().destroy();
        assert!(matches!(sphere.statistics(), Err(RenderError::Gpu(_))));
    }
}
