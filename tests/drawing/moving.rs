//! Control points and weights that are set together, from the host or from a buffer.

use deboor::glam::dcamera::rh::proj::directx;
use deboor::glam::{DAffine3, DVec2, DVec3, Vec3, Vec3A, Vec4};
use deboor::gpu::{Commands, Context, GpuError};
use deboor::model::Model;
use deboor::render::{RenderError, Tessellator, View};
use deboor::wgpu::util::DeviceExt;
use deboor::wgpu::{self, BufferUsages as Usage};
use deboor::{Knots, SplineError, Surface};

use crate::common::Random;
use crate::tessellator::{Frame, PIXELS, ROOM, error_of, view_of_all};
use crate::{looking, on_each_device, solids};

pub fn points_of(surfaces: &[Surface]) -> Vec<DVec3> {
    surfaces.iter().flat_map(|surface| surface.control_points_as::<DVec3>().unwrap()).collect()
}

pub fn turned_about(surfaces: &[Surface], middle: DVec3) -> Vec<Surface> {
    let map = DAffine3::from_translation(middle)
        * DAffine3::from_rotation_x(0.4)
        * DAffine3::from_scale(DVec3::new(1.0, 0.8, 1.2))
        * DAffine3::from_translation(-middle);
    surfaces.iter().map(|surface| surface.transform(map).unwrap()).collect()
}

fn buffer_of(context: &Context, values: &[f32], usage: Usage) -> wgpu::Buffer {
    let contents = bytemuck::cast_slice(values);
    let descriptor = wgpu::util::BufferInitDescriptor { label: None, contents, usage };
    context.device().create_buffer_init(&descriptor)
}

fn rounded(values: &[f64]) -> Vec<f32> {
    values.iter().map(|&value| value as f32).collect()
}

fn run(context: &Context, commands: &Commands) {
    let mut encoder = context.device().create_command_encoder(&Default::default());
    commands.record(&mut encoder);
    context.queue().submit([encoder.finish()]);
}

/// The greatest distance from a vertex to the nearest of the surfaces' points at its parameters.
fn distance_from(frame: &Frame, origin: DVec3, surfaces: &[Surface]) -> f64 {
    assert!(!frame.vertices.is_empty());
    let some = frame.vertices.iter().step_by((frame.vertices.len() / 1000) | 1);
    let distances = some.map(|vertex| {
        let distance = |surface: &Surface| {
            let at = [0, 1].map(|axis| {
                let [start, end] = surface.domain()[axis];
                (start + f64::from(vertex.uv[axis]) * (end - start)).min(end)
            });
            let point: DVec3 = surface.with_dimension(3).unwrap().point_as(at).unwrap();
            (point - origin).distance(vertex.position.as_dvec3())
        };
        surfaces.iter().map(distance).fold(f64::INFINITY, f64::min)
    });
    distances.fold(0.0, f64::max)
}

/// For surfaces of size 1. It covers the rounding of a vertex's parameters too.
const BOUND: f64 = 2e-5;

/// Even knots, so that rounded parameters stay close, with random points and perhaps weights.
fn random_surface(random: &mut Random, degrees: [usize; 2], is_rational: bool) -> Surface {
    let knots = degrees.map(|degree| Knots::open_uniform(degree, degree + 3).unwrap());
    let count = knots.iter().map(Knots::point_count).product();
    let points: Vec<DVec3> =
        (0..count).map(|_| DVec3::from_slice(&random.values(3, -1.0, 1.0))).collect();
    let surface = Surface::new(knots, &points).unwrap();
    if is_rational {
        surface.with_weights(random.values(count, 0.5, 2.0)).unwrap()
    } else {
        surface
    }
}

#[test]
fn surfaces_of_any_degree_follow_their_points_and_weights_within_the_error() {
    on_each_device(|context| {
        let mut random = Random(3);
        for degrees in [[1, 1], [2, 3], [3, 3], [5, 2], [3, 7], [25, 25]] {
            let start = random_surface(&mut random, degrees, degrees[0] == 2);
            let goal = random_surface(&mut random, degrees, true);
            let mut tessellator = Tessellator::with_capacity(context, &start, ROOM).unwrap();
            tessellator.set_all_weights(goal.weights().unwrap()).unwrap();
            tessellator.set_all_control_points(&points_of(goal.as_ref())).unwrap();
            let fresh = Tessellator::with_capacity(context, &goal, ROOM).unwrap();

            let matrix = looking(DVec3::new(3.6, 0.0, 4.8), DVec3::ZERO, 1.0);
            let view = View::new(matrix, [PIXELS; 2]).pixel_error(1.0);
            let frame = Frame::of(context, &tessellator, view);
            let distance = distance_from(&frame, tessellator.origin(), goal.as_ref());
            let error = error_of(&frame, &goal, matrix) / frame.statistics.coarsening;
            let excess = frame.triangles.len() as f64
                / Frame::of(context, &fresh, view).triangles.len() as f64;
            println!("{degrees:?}: {distance:.1e}, {error:.2} pixels, {excess:.2} times as many");
            assert!(distance <= BOUND && error <= 1.0 && excess < 1.5, "{degrees:?}");
        }
    });
}

#[test]
fn solids_stay_closed_bit_for_bit() {
    on_each_device(|context| {
        for (name, solid, middle) in solids::all() {
            let moved = turned_about(&solid, middle);
            let mut tessellator = Tessellator::with_capacity(context, &solid, ROOM).unwrap();
            tessellator.set_all_control_points(&points_of(&moved)).unwrap();
            let frame = Frame::of(context, &tessellator, view_of_all(middle));
            assert_eq!(frame.characteristic(), Some(2), "{name}");
            assert!(distance_from(&frame, tessellator.origin(), &moved) <= BOUND, "{name}");
            assert!(frame.vertices.iter().all(|vertex| vertex.normal.is_normalized()), "{name}");
        }
    });
}

#[test]
fn commands_read_the_buffers_as_they_are_when_they_run() {
    on_each_device(|context| {
        let mut random = Random(4);
        // Far enough to have an origin, and near enough for f32 coordinates.
        let middle = DVec3::new(9.0, -7.0, 3.0);
        let mut three = |is_rational| {
            [[3, 2], [1, 4], [3, 3]].map(|degrees| {
                let surface = random_surface(&mut random, degrees, is_rational);
                surface.transform(DAffine3::from_translation(middle)).unwrap()
            })
        };
        let mut tessellator = Tessellator::with_capacity(context, &three(false), ROOM).unwrap();
        assert_ne!(tessellator.origin(), DVec3::ZERO);
        let count = points_of(&three(false)).len();
        let [points, weights] = [3 * count + 5, count]
            .map(|size| buffer_of(context, &vec![0.0; size], Usage::STORAGE | Usage::COPY_DST));
        let both = tessellator.control_point_commands(&points, Some(&weights)).unwrap();
        let only_points = tessellator.control_point_commands(&points, None).unwrap();
        let write = |buffer, values: &[f64]| {
            context.queue().write_buffer(buffer, 0, bytemuck::cast_slice(&rounded(values)));
        };
        let assert_shows = |tessellator: &Tessellator, goal: &[Surface]| {
            let frame = Frame::of(context, tessellator, view_of_all(middle).pixel_error(2.0));
            assert!(distance_from(&frame, tessellator.origin(), goal) <= BOUND);
        };

        let mut goal = three(true);
        write(&points, bytemuck::cast_slice(&points_of(&goal)));
        write(&weights, &goal.each_ref().map(|surface| surface.weights().unwrap()).concat());
        run(context, &both);
        assert_shows(&tessellator, &goal);

        for (surface, other) in goal.iter_mut().zip(three(false)) {
            surface.set_control_points(0, &points_of(other.as_ref())).unwrap();
        }
        write(&points, bytemuck::cast_slice(&points_of(&goal)));
        run(context, &only_points);
        assert_shows(&tessellator, &goal);

        let singles: Vec<Vec3> = points_of(&three(false)).iter().map(|it| it.as_vec3()).collect();
        tessellator.set_all_control_points(&singles).unwrap();
        let mut rest = &singles[..];
        let mut other = goal.clone();
        for surface in &mut other {
            surface
                .set_control_points(0, rest.split_off(..surface.point_count()).unwrap())
                .unwrap();
        }
        assert_shows(&tessellator, &other);
        run(context, &only_points);

        // The host never saw the points around these.
        for (index, first, count) in [(1, 0, 1), (2, 14, 2), (0, 3, 9), (2, 35, 1), (1, 3, 0)] {
            let moved: Vec<DVec3> = (0..count).map(|i| middle + 0.1 * f64::from(i)).collect();
            tessellator.set_control_points(index, first, &moved).unwrap();
            goal[index].set_control_points(first, &moved).unwrap();
            assert_shows(&tessellator, &goal);
        }
    });
}

#[test]
fn points_of_any_layout_are_taken() {
    on_each_device(|context| {
        let mut random = Random(6);
        let [start, goal] = [(); 2].map(|()| random_surface(&mut random, [2, 3], false));
        let points = points_of(goal.as_ref());
        let check = |dimension, set: &dyn Fn(&mut Tessellator) -> Result<(), RenderError>| {
            let [start, goal] = [&start, &goal].map(|it| it.with_dimension(dimension).unwrap());
            let mut tessellator = Tessellator::with_capacity(context, &start, ROOM).unwrap();
            set(&mut tessellator).unwrap();
            let frame = Frame::of(context, &tessellator, view_of_all(DVec3::ZERO));
            assert!(distance_from(&frame, tessellator.origin(), goal.as_ref()) <= BOUND);
        };
        let flat: Vec<DVec2> = points.iter().map(|point| point.truncate()).collect();
        let wide: Vec<Vec4> = points.iter().map(|point| point.as_vec3().extend(1e30)).collect();
        let padded: Vec<Vec3A> =
            wide.iter().map(|it| Vec3A::from_vec4(it.with_w(f32::NAN))).collect();
        check(2, &|tessellator| tessellator.set_all_control_points(&flat));
        check(3, &|tessellator| tessellator.set_all_control_points(&padded));
        check(4, &|tessellator| tessellator.set_all_control_points(&wide));
    });
}

#[test]
fn more_patches_than_a_row_of_workgroups_all_move() {
    let sizes = [163, 128];
    let net = |lift: f32| -> Vec<Vec3> {
        let point = |i: usize| Vec3::new((i / sizes[1]) as f32, (i % sizes[1]) as f32, lift);
        (0..sizes[0] * sizes[1]).map(point).collect()
    };
    let sheet =
        Surface::new(sizes.map(|size| Knots::uniform(3, size).unwrap()), &net(0.0)).unwrap();
    on_each_device(|context| {
        let mut tessellator = Tessellator::with_capacity(context, &sheet, 0).unwrap();
        tessellator.set_all_control_points(&net(4.0)).unwrap();
        let view = View::new(directx::orthographic(-2.0, 164.0, -2.0, 130.0, -9.0, 9.0), [99, 99]);
        let frame = Frame::of(context, &tessellator, view);
        assert_eq!(frame.triangles.len(), 2 * 160 * 125);
        assert!(frame.vertices.iter().all(|vertex| (vertex.position.z - 4.0).abs() < 1e-6));
    });
}

#[test]
fn bad_input_is_an_error_and_changes_nothing() {
    on_each_device(|context| {
        let solid = solids::surfaces_of("solid");
        let mut tessellator = Tessellator::with_capacity(context, &solid, ROOM).unwrap();
        let good = points_of(&turned_about(&solid, DVec3::ZERO));
        let last = good.len() - 1;
        // Before the control points are on the device, and after.
        for _ in 0..2 {
            let before = Frame::of(context, &tessellator, view_of_all(DVec3::ZERO));
            let mut refusal = |x: f64| {
                let mut points = good.clone();
                points[last].y = x;
                tessellator.set_all_control_points(&points).unwrap_err()
            };
            for x in [f64::NAN, f64::NEG_INFINITY] {
                let RenderError::Spline(SplineError::InvalidPoint { index, .. }) = refusal(x)
                else {
                    panic!("{x} is no coordinate")
                };
                assert_eq!(index, last);
            }
            assert!(matches!(refusal(1e19), RenderError::Invalid { .. }));
            let mut refusal = |weight: f64| {
                let mut weights = vec![2.0; good.len()];
                weights[last] = weight;
                tessellator.set_all_weights(&weights).unwrap_err()
            };
            for weight in [0.0, -1.0, f64::NAN, f64::INFINITY] {
                let error = refusal(weight);
                assert!(matches!(error, RenderError::Spline(SplineError::InvalidWeight { .. })));
            }
            assert!(matches!(refusal(1e-30), RenderError::Invalid { .. }));
            for error in [
                tessellator.set_all_control_points(&good[1..]),
                tessellator.set_all_weights(&[1.0]),
            ] {
                assert!(matches!(error, Err(RenderError::Spline(SplineError::WrongCount { .. }))));
            }
            assert_eq!(
                tessellator.set_all_control_points(&vec![DVec2::ZERO; good.len()]),
                Err(SplineError::WrongPointType { expected: 2, found: 3 }.into())
            );
            let fit = buffer_of(context, &vec![0.0; 3 * good.len()], Usage::STORAGE);
            let short = buffer_of(context, &vec![0.0; last], Usage::STORAGE);
            let unusable = buffer_of(context, &vec![0.0; 3 * good.len()], Usage::VERTEX);
            for (points, weights) in [(&short, None), (&unusable, None), (&fit, Some(&short))] {
                let error = tessellator.control_point_commands(points, weights).unwrap_err();
                assert!(matches!(error, RenderError::Gpu(GpuError::UnfitBuffer { .. })));
            }
            assert!(Frame::of(context, &tessellator, view_of_all(DVec3::ZERO)) == before);
            tessellator.set_all_control_points(&points_of(&solid)).unwrap();
        }

        let mixed = [solid[0].clone(), solid[1].with_dimension(2).unwrap()];
        let points = vec![DVec3::ZERO; mixed.iter().map(Surface::point_count).sum()];
        let of_model = Tessellator::from_model(context, &Model::from_iter(solid[..2].to_vec()));
        for tessellator in [Tessellator::with_capacity(context, &mixed, 0), of_model] {
            let error = tessellator.unwrap().set_all_control_points(&points);
            assert!(matches!(error, Err(RenderError::Invalid { .. })));
        }
    });
}

#[test]
fn wild_numbers_in_a_buffer_give_a_sound_mesh_and_leave_no_trace() {
    on_each_device(|context| {
        let sphere = Surface::sphere(1.0).unwrap();
        let tessellator = Tessellator::with_capacity(context, &sphere, 20_000).unwrap();
        let frame_with = |points: &[f32], weights: &[f32]| {
            let [points, weights] =
                [points, weights].map(|it| buffer_of(context, it, Usage::STORAGE));
            run(context, &tessellator.control_point_commands(&points, Some(&weights)).unwrap());
            Frame::of(context, &tessellator, view_of_all(DVec3::ZERO))
        };
        let points = rounded(sphere.coordinates());
        let weights = rounded(sphere.weights().unwrap());
        let before = frame_with(&points, &weights);
        for wild in [f32::NAN, f32::INFINITY, f32::MAX, f32::MIN, 0.0] {
            let mut spoilt = [points.clone(), weights.clone()];
            spoilt
                .iter_mut()
                .for_each(|values| values.iter_mut().step_by(7).for_each(|x| *x = wild));
            let frame = frame_with(&spoilt[0], &spoilt[1]);
            assert!(frame.corners().flatten().all(|vertex| vertex.position.is_finite()), "{wild}");
            assert!(!frame.triangles.is_empty(), "{wild}");
        }
        assert!(frame_with(&points, &weights) == before);
    });
}
