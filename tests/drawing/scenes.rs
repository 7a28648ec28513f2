//! Pictures of whole models, judged by their pixels.

use deboor::glam::{DAffine3, DVec2, DVec3};
use deboor::gpu::Context;
use deboor::model::{Face, Instance, Loop, Model, Shape};
use deboor::render::{Camera, Mode, Picture, RenderError, Renderer, Scene, Style};
use deboor::wgpu::TextureFormat;
use deboor::{Curve, Surface, demo};

use crate::{is_coarse_rasterizer, on_each_device, pixels_of, solids, texture};

pub const SIZE: u32 = 128;

pub fn style(mode: Mode) -> Style {
    let mut style = Style::default();
    (style.mode, style.background) = (mode, None);
    style
}

/// Looks straight down on the square from -`half` to `half`.
pub fn from_above(half: f64) -> Camera {
    let mut camera = Camera::default();
    camera.set_eye(DVec3::Z);
    camera.orthographic = true;
    camera.distance *= 2.0 * half / camera.height();
    camera
}

pub struct Studio<'a>(&'a Context, Renderer);

impl<'a> Studio<'a> {
    pub fn new(context: &'a Context) -> Self {
        Self(context, Renderer::new(context).unwrap())
    }

    pub fn shoot(&mut self, model: &Model, camera: Option<Camera>, style: &Style) -> Picture {
        let mut scene = Scene::new(self.0, model).unwrap();
        let camera = camera.unwrap_or_else(|| scene.camera());
        self.1.picture(&mut scene, &camera, style, [SIZE; 2]).unwrap()
    }
}

/// The pixel at a point whose coordinates run from -1 to 1.
pub fn pixel(picture: &Picture, x: f64, y: f64) -> [u8; 4] {
    let [column, row] = [x, -y].map(|at| ((0.5 + 0.5 * at) * f64::from(SIZE)) as usize);
    picture.pixels[row * SIZE as usize + column]
}

fn differing(a: &[[u8; 4]], b: &[[u8; 4]], by: u8) -> usize {
    a.iter().zip(b).filter(|(a, b)| a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > by)).count()
}

/// The surface with a round hole, placed in its domain scaled to the unit square.
fn pierced(surface: &Surface, center: DVec2, radius: f64) -> Face {
    let unit = surface.reparametrize(0, [0.0, 1.0]).unwrap().reparametrize(1, [0.0, 1.0]).unwrap();
    let mut face = Face::new(unit);
    face.holes.push(Loop::from_curves(&[Curve::circle(center, radius).unwrap()]).unwrap());
    face
}

pub fn tile() -> Surface {
    Surface::plane(DVec3::new(-0.4, -0.4, 0.0), 0.8 * DVec3::X, 0.8 * DVec3::Y).unwrap()
}

#[test]
fn a_curve_keeps_its_color_unless_the_background_has_it() {
    let (white, black) = (Some([[1.0; 3]; 2]), Some([[0.0; 3]; 2]));
    on_each_device(|context| {
        let mut studio = Studio::new(context);
        let mut green_of = |gray: f32, background| {
            let mut line = Shape::from(Curve::line(DVec3::NEG_X, DVec3::X).unwrap());
            line.color = Some([gray; 3]);
            let mut style = style(Mode::Shaded);
            style.background = background;
            let picture = studio.shoot(&Model::from_iter([line]), Some(from_above(1.0)), &style);
            pixel(&picture, 0.0, 0.0)[1]
        };
        assert!(green_of(1.0, white) < 60 && green_of(1.0, Style::default().background) < 60);
        assert!(green_of(0.0, black) > 100);
        assert!(green_of(1.0, black) > 250 && green_of(1.0, None) > 250);
        assert!(green_of(0.0, white) < 5 && green_of(0.0, None) < 5);
    });
}

#[test]
fn colors_holes_and_instances_reach_the_picture() {
    let mut model = Model::new();
    let mut red = Shape::from(pierced(&tile(), DVec2::new(0.25, 0.5), 0.15));
    red.color = Some([1.0, 0.0, 0.0]);
    let parts = [model.add_part(None, [red]), model.add_part(None, [tile()])];
    for (part, y) in parts.into_iter().zip([0.5, -0.5]) {
        for (x, color) in [(1.0, [0.0, 1.0, 0.0]), (-1.0, [0.0, 0.0, 1.0])] {
            let mirror = DAffine3::from_scale(DVec3::new(x, 1.0, 1.0));
            let mut instance =
                Instance::new(part, mirror * DAffine3::from_translation(DVec3::new(0.5, y, 0.0)));
            instance.color = Some(color);
            model.add_instance(instance).unwrap();
        }
    }
    on_each_device(|context| {
        let mut studio = Studio::new(context);
        let [shaded, normals] = [Mode::Shaded, Mode::Normal]
            .map(|mode| studio.shoot(&model, Some(from_above(1.0)), &style(mode)));
        for (x, y, channel) in [(0.7, 0.5, 0), (-0.7, 0.5, 0), (0.5, -0.5, 1), (-0.5, -0.5, 2)] {
            let found = pixel(&shaded, x, y);
            assert!(found[channel] > 190 && found[(channel + 1) % 3] < 80, "{found:?} at {x}, {y}");
            assert_eq!(differing(&[pixel(&normals, x, y)], &[[128, 128, 255, 255]], 1), 0);
        }
        assert_eq!([0.3, -0.3, 0.0].map(|x| pixel(&shaded, x, 0.5)[3]), [0; 3]);
    });
}

#[test]
fn every_mode_shows_trimmed_and_whole_faces_alike() {
    let torus = Surface::torus(0.65, 0.3).unwrap();
    let models = [Face::new(torus.clone()), pierced(&torus, DVec2::splat(0.6), 1e-3)]
        .map(|face| Model::from_iter([face]));
    on_each_device(|context| {
        let mut studio = Studio::new(context);
        let mut both = |mode, iso_curves| {
            let mut style = style(mode);
            (style.iso_curves, style.pixel_error) =
                (iso_curves, if mode == Mode::Wireframe { 2.0 } else { 0.02 });
            models.each_ref().map(|model| studio.shoot(model, Some(from_above(1.0)), &style))
        };
        let plain = both(Mode::Shaded, 0);
        let modes = [Mode::Shaded, Mode::Normal, Mode::Curvature, Mode::Gaussian, Mode::Zebra];
        for (mode, iso_curves) in modes.into_iter().zip([5, 0, 0, 0, 0]) {
            let [whole, trimmed] = both(mode, iso_curves);
            let [first, second] = [&whole, &trimmed].map(|picture| {
                // On an outline that is snapped coarsely, a back face may take a sample.
                let is_unsure = |alpha| is_coarse_rasterizer(context) && alpha < 255;
                let sure = |&[r, g, b, a]: &[u8; 4]| {
                    if is_unsure(a) { [0, 0, 0, a] } else { [r, g, b, a] }
                };
                picture.pixels.iter().map(sure).collect::<Vec<_>>()
            });
            assert!(differing(&first, &second, 70) < 40, "{mode:?}");
            assert!(differing(&whole.pixels, &plain[0].pixels, 30) > 300, "{mode:?}");
        }
        for picture in both(Mode::Gaussian, 0) {
            let [outer, inner] = [0.85, 0.42].map(|x| pixel(&picture, x, 0.0));
            assert!(outer[0] > outer[2] + 30 && inner[2] > inner[0] + 30, "{outer:?} {inner:?}");
        }
        for picture in both(Mode::Wireframe, 0) {
            let opaque = |shades: std::ops::Range<u8>| {
                picture.pixels.iter().filter(|p| p[3] == 255 && shades.contains(&p[1])).count()
            };
            assert!(opaque(0..120) > 300 && opaque(160..255) > 1000);
        }
    });
}

#[test]
fn size_and_distance_from_zero_do_not_change_the_picture() {
    let maps = [(1e-9, 0.0), (1e9, 0.0), (1.0, 1e7)].map(|(scale, shift)| {
        DAffine3::from_translation(DVec3::splat(shift)) * DAffine3::from_scale(DVec3::splat(scale))
    });
    on_each_device(|context| {
        let mut studio = Studio::new(context);
        for name in ["volume", "plate", "knot"] {
            let model = demo::model(name).unwrap();
            let expected = studio.shoot(&model, None, &style(Mode::Curvature));
            let covered = |index: u32| expected.pixels[index as usize][3] > 0;
            let across = |stride: u32| {
                (0..SIZE)
                    .filter(|line| {
                        (0..SIZE).any(|i| covered(line * stride + i * (SIZE + 1 - stride)))
                    })
                    .count()
            };
            assert!((108..=120).contains(&across(1).max(across(SIZE))), "{name} is not framed");
            for map in maps {
                let mut moved = model.clone();
                moved.shapes_mut()[0].geometry = model.shapes()[0].geometry.transform(map).unwrap();
                let found = studio.shoot(&moved, None, &style(Mode::Curvature));
                assert!(differing(&found.pixels, &expected.pixels, 70) < 40, "{name} under {map}");
            }
        }
    });
}

#[test]
fn curves_and_holes_are_round_for_a_close_camera_with_no_preparing() {
    let shapes = [
        Shape::from(Curve::circle(DVec2::ZERO, 0.2).unwrap()),
        pierced(&tile(), DVec2::splat(0.5), 0.25).into(),
    ];
    let (direction, style) = (DVec2::from_angle(0.3), style(Mode::Shaded));
    let mut camera = from_above(2e-3);
    camera.target = (0.2 * direction).extend(0.0);
    on_each_device(|context| {
        for (shape, expected) in shapes.iter().zip([[0, 0], [0, 255]]) {
            let mut scene = Scene::new(context, &Model::from_iter([shape.clone()])).unwrap();
            assert!(scene.is_prepared(&camera, &style, [SIZE; 2]));
            let picture = Renderer::new(context)
                .unwrap()
                .picture(&mut scene, &camera, &style, [SIZE; 2])
                .unwrap();
            let alpha =
                |offset: f64| pixel(&picture, offset * direction.x, offset * direction.y)[3];
            assert_eq!([alpha(-0.06), alpha(0.06)], expected);
            assert!(expected[1] > 0 || alpha(0.0) > 200);
        }
    });
}

#[test]
fn control_points_show_where_they_are() {
    let (circle, mut style) =
        (Model::from_iter([Curve::circle(DVec2::ZERO, 0.8).unwrap()]), style(Mode::Shaded));
    style.control_net = true;
    on_each_device(|context| {
        let picture = Studio::new(context).shoot(&circle, Some(from_above(1.0)), &style);
        let [corner, leg, gap] =
            [(0.8, 0.8), (0.5, 0.8), (0.68, 0.68)].map(|(x, y)| pixel(&picture, x, y));
        assert!(
            corner[0] > 200 && corner[3] == 255 && leg[3] > 100 && gap[3] == 0,
            "{corner:?} {leg:?} {gap:?}"
        );
    });
}

#[test]
fn a_part_with_loose_edges_is_closed_by_the_mesher() {
    let tin = Model::from_iter(solids::tin(0.3));
    let mut style = style(Mode::Normal);
    style.pixel_error = 3.0;
    on_each_device(|context| {
        // From above, a crack at the rim would show the bottom, whose normal points down.
        let picture = Studio::new(context).shoot(&tin, Some(from_above(1.05)), &style);
        assert!(picture.pixels.iter().all(|pixel| pixel[3] < 255 || pixel[2] > 120));
    });
}

#[test]
fn tiles_and_an_applications_texture_show_the_same() {
    let (model, mut style) = (demo::model("torus").unwrap(), Style::default());
    style.control_net = true;
    on_each_device(|context| {
        let (mut scene, mut renderer) =
            (Scene::new(context, &model).unwrap(), Renderer::new(context).unwrap());
        let (camera, target) =
            (scene.camera(), texture(context, [SIZE; 2], TextureFormat::Rgba8Unorm));
        let wide = renderer.picture(&mut scene, &camera, &style, [2304, SIZE]).unwrap();
        let middle: Vec<_> = wide
            .pixels
            .chunks(2304)
            .flat_map(|row| &row[1088..][..SIZE as usize])
            .copied()
            .collect();
        let own = pixels_of(context, &target, |encoder| {
            let depths = texture(context, [SIZE; 2], TextureFormat::Depth32Float);
            assert!(renderer.record(encoder, &depths, &scene, &camera, &style).is_err());
            renderer.record(encoder, &target, &scene, &camera, &style).unwrap();
        });
        assert!(differing(&own, &middle, 70) < 40 && differing(&own, &middle, 6) < own.len() / 4);
    });
}

#[test]
fn what_cannot_be_drawn_is_named() {
    on_each_device(|context| {
        assert_eq!(Scene::new(context, &Model::new()).unwrap_err(), RenderError::Empty);
        let mut scene =
            Scene::new(context, &Model::from_iter([tile().with_dimension(4).unwrap()])).unwrap();
        assert!(scene.notes()[0].to_string().contains("more than three coordinates"));
        let (mut renderer, mut camera) = (Renderer::new(context).unwrap(), scene.camera());
        for size in [[0, 1], [16_385, 1], [9000, 9000], [u32::MAX; 2]] {
            let refused = renderer.picture(&mut scene, &camera, &Style::default(), size);
            assert!(matches!(refused, Err(RenderError::PictureSize { .. })));
        }
        camera.azimuth = f64::NAN;
        let refused = renderer.picture(&mut scene, &camera, &Style::default(), [1, 1]);
        assert!(matches!(refused, Err(RenderError::Invalid { .. })));
    });
}
