//! What a CAD viewer shows, judged by its pixels: outlines, edges, glass, sections and picks.

use deboor::glam::{DAffine3, DVec2, DVec3};
use deboor::model::{Appearance, Instance, Model, Override};
use deboor::render::{Camera, Edges, Mode, Picture, Renderer, Scene, Section, Style};

use crate::models::beads;
use crate::on_each_device;
use crate::scenes::{SIZE, Studio, from_above, pixel, style, tile};
use crate::trimmed::{BORE, bead};

/// The point of the plane z = 0 under the middle of a pixel, for a camera straight above.
fn under(camera: &Camera, index: usize) -> DVec2 {
    let place = [index % SIZE as usize, index / SIZE as usize].map(|at| at as f64 + 0.5);
    camera.ray(place, [SIZE; 2]).0.truncate()
}

#[test]
fn silhouettes_and_borders_are_within_the_error_at_every_zoom() {
    // A pixel's samples lie within 0.4 of its middle, and are snapped by up to a sixteenth.
    const SAMPLES: f64 = 0.47;
    let (model, mut style) = (bead(), style(Mode::Shaded));
    (style.edges, style.pixel_error) = (Edges::None, 0.25);
    on_each_device(|context| {
        let (mut scene, mut renderer) =
            (Scene::new(context, &model).unwrap(), Renderer::new(context).unwrap());
        // This is 900 pixels for the whole bead, of which a part is drawn.
        for (zoom, radius, angle) in [1.0, 30.0, 1000.0].into_iter().flat_map(|zoom| {
            [(zoom, 1.0, 0.2), (zoom, 1.0, 2.0), (zoom, BORE, 0.3), (zoom, BORE, 4.1)]
        }) {
            let size = 2.0 / (900.0 * zoom);
            let mut camera = from_above(0.5 * size * f64::from(SIZE));
            camera.target = (radius * DVec2::from_angle(angle)).extend(0.0);
            let picture = renderer.picture(&mut scene, &camera, &style, [SIZE; 2]).unwrap();
            let (mut worst, mut covered) = (0.0f64, 0);
            for (index, [.., alpha]) in picture.pixels.iter().enumerate() {
                let distance = under(&camera, index).length();
                let inside = (1.0 - distance).min(distance - BORE) / size;
                worst = worst.max(if *alpha < 255 { inside } else { 0.0 }).max(if *alpha > 0 {
                    -inside
                } else {
                    0.0
                });
                covered += usize::from(*alpha == 255);
            }
            assert!(worst <= style.pixel_error + SAMPLES, "{worst} at {zoom}, {radius}, {angle}");
            assert!((0.4..0.6).contains(&(covered as f64 / picture.pixels.len() as f64)));
        }
    });
}

#[test]
fn edges_are_unbroken_and_hidden_ones_stay_hidden() {
    let mut camera = from_above(1.05);
    camera.elevation = 0.9;
    let place = |point: DVec3| (camera.axes().transpose() * point).truncate() / 1.05;
    let rim = |height: f64| {
        (0..90).map(move |step| (BORE * DVec2::from_angle(0.07 * f64::from(step))).extend(height))
    };
    let mut white = bead();
    white.shapes_mut().iter_mut().for_each(|shape| shape.color = Some([1.0; 3]));
    on_each_device(|context| {
        let mut studio = Studio::new(context);
        let [with, without] = [Edges::Auto, Edges::None].map(|edges| {
            let mut style = style(Mode::Shaded);
            style.edges = edges;
            studio.shoot(&white, Some(camera), &style)
        });
        let darkening = |at: DVec2| {
            let around = [-1.0, 0.0, 1.0]
                .into_iter()
                .flat_map(|x| [-1.0, 0.0, 1.0].map(|y| at + DVec2::new(x, y) / 64.0));
            around
                .map(|at| {
                    pixel(&without, at.x, at.y)[1].saturating_sub(pixel(&with, at.x, at.y)[1])
                })
                .max()
                .unwrap()
        };
        assert!(rim(0.8).all(|point| darkening(place(point)) > 35));
        let changed =
            with.pixels.iter().zip(&without.pixels).enumerate().filter(|(_, (a, b))| a != b);
        let to_rim = |index: usize| {
            let at = (DVec2::new((index % 128) as f64, (index / 128) as f64) + 0.5 - 64.0)
                / DVec2::new(64.0, -64.0);
            rim(0.8).map(|point| place(point).distance(at)).fold(f64::MAX, f64::min)
        };
        assert!(
            changed.into_iter().all(|(index, _)| to_rim(index) < 0.04),
            "a seam or the far rim shows"
        );
    });
}

#[test]
fn overrides_and_transparency_reach_the_picture() {
    let mut model = Model::new();
    let part = model.add_part(None, [tile()]);
    for (x, z, color, transparency) in
        [(0.2, 0.1, [1.0, 0.0, 0.0], 0.5), (-0.2, 0.0, [0.0, 0.0, 1.0], 0.0)]
    {
        let mut instance = Instance::new(part, DAffine3::from_translation(DVec3::new(x, 0.0, z)));
        instance.overrides.push(Override::new(0..1, Appearance::new(Some(color), transparency)));
        model.add_instance(instance).unwrap();
    }
    on_each_device(|context| {
        let picture =
            Studio::new(context).shoot(&model, Some(from_above(1.0)), &style(Mode::Shaded));
        let [blue, both, glass] = [-0.4, 0.0, 0.4].map(|x| pixel(&picture, x, 0.0));
        assert!(blue[0] < 80 && blue[2] > 190 && blue[3] == 255, "{blue:?}");
        assert!(both[0] > 130 && both[2] > 130 && both[3] == 255, "{both:?}");
        assert!(glass[0] > 190 && glass[3].abs_diff(128) <= 1, "{glass:?}");
    });
}

#[test]
fn a_section_caps_solids_and_picks_find_what_shows() {
    let (model, camera, mut style) = (bead(), from_above(1.05), style(Mode::Normal));
    on_each_device(|context| {
        let (mut scene, mut renderer) =
            (Scene::new(context, &model).unwrap(), Renderer::new(context).unwrap());
        let mut style = style;
        let mut pick = |style: &Style, column| {
            renderer.pick(&scene, &camera, style, [SIZE; 2], [column, 50]).unwrap()
        };
        let exact = under(&camera, 50 * SIZE as usize + 112);
        let on_ball = pick(&style, 112).unwrap();
        assert!(
            on_ball.point.distance(exact.extend((1.0 - exact.length_squared()).sqrt())) < 1e-9
                && !on_ball.is_on_cap
        );
        let deboor::model::Geometry::Face(face) = &model.shapes()[on_ball.shape].geometry else {
            panic!()
        };
        assert!(
            face.surface
                .point_as::<DVec3>(on_ball.parameters.unwrap())
                .unwrap()
                .distance(on_ball.point)
                < 1e-12
        );
        assert_eq!(pick(&style, 64), None);

        style.section = Some(Section::new(0.3 * DVec3::Z, DVec3::Z));
        let on_cap = pick(&style, 112).unwrap();
        assert!(on_cap.is_on_cap && on_cap.point.distance(exact.extend(0.3)) < 1e-5);
        let picture = renderer.picture(&mut scene, &camera, &style, [SIZE; 2]).unwrap();
        for (index, &[red, _, blue, alpha]) in picture.pixels.iter().enumerate() {
            // Caps are warm, and the ball around them has normals that point up a little.
            match under(&camera, index).length() {
                ..0.57 | 1.02.. => assert_eq!(alpha, 0),
                0.64..0.9 => assert!(alpha == 255 && red >= blue, "{:?}", picture.pixels[index]),
                _ => {}
            }
        }
        // From the side that is kept, it looks whole.
        style.section = Some(Section::new(-0.3 * DVec3::Z, DVec3::NEG_Z));
        assert!(
            !renderer
                .pick(&scene, &camera, &style, [SIZE; 2], [112, 50])
                .unwrap()
                .unwrap()
                .is_on_cap
        );
    });
    style.section = Some(Section::new(DVec3::ZERO, DVec3::ZERO));
    on_each_device(|context| {
        let refusal = Renderer::new(context).unwrap().picture(
            &mut Scene::new(context, &model).unwrap(),
            &camera,
            &style,
            [1, 1],
        );
        assert!(refusal.unwrap_err().to_string().contains("a section"));
    });
}

#[test]
fn proxies_show_hide_and_pick_like_cells() {
    const HALF: f64 = 97.3;
    let (model, style) = (beads(60), style(Mode::Normal));
    let mut camera = from_above(HALF);
    camera.target = DVec3::new(88.5, 88.5, 0.0);
    on_each_device(|context| {
        let (mut scene, mut renderer) =
            (Scene::new(context, &model).unwrap(), Renderer::new(context).unwrap());
        // These pixels lie on the rings of the first two beads in the top row.
        let (size, scale) = ([512; 2], 256.0 / HALF);
        let rings = [0.8, 3.8].map(|x| [x - 88.5, -88.5].map(|at| (256.0 + scale * at) as u32));
        scene.set_visible(59 * 60, false).unwrap();
        let Picture { pixels, .. } = renderer.picture(&mut scene, &camera, &style, size).unwrap();
        let statistics = scene.statistics().unwrap();
        assert!(
            statistics.proxy_triangle_count > 0 && statistics.coarsening == 1.0,
            "{statistics:?}"
        );
        let area: f64 =
            pixels.iter().map(|&[.., alpha]| f64::from(alpha) / 255.0 / (scale * scale)).sum();
        assert!(
            (area / (3599.0 * std::f64::consts::PI * (1.0 - BORE * BORE)) - 1.0).abs() < 0.04,
            "{area}"
        );
        assert!(
            pixels.iter().all(|pixel| pixel[3] < 255 || pixel[2] > 110),
            "a mirrored bead is inside out"
        );
        let picked = rings.map(|ring| {
            renderer.pick(&scene, &camera, &style, size, ring).unwrap().map(|pick| pick.instance)
        });
        assert_eq!(picked, [None, Some(59 * 60 + 1)]);
    });
}
