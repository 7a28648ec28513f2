//! Real parts, at three zooms. `DEBOOR_FILES` picks those whose names contain any of its comma-separated words; by default every
//! eighth is taken.

use deboor::glam::DVec3;
use deboor::model::Model;
use deboor::render::{Camera, Edges, ModelVertex, Tessellator, View};
use deboor::tessellate::{Options, Plan};

use crate::common::{Random, corpus};
use crate::frame::{Frame, Judge, matrix_of};
use crate::paths::{contexts, take_turn};

const PIXELS: u32 = 900;
const ERROR: f64 = 0.5;

/// A camera that sees all of a model.
pub fn overview(model: &Model) -> Camera {
    let ([low, high], mut camera) = (model.bounds().unwrap(), Camera::default());
    (camera.target, camera.distance) = (low.midpoint(high), 2.0 * low.distance(high));
    camera
}

#[test]
fn real_parts_are_closed_and_within_the_error_at_every_zoom() {
    let Some(corpus) = corpus() else { return };
    let (_turn, context, wanted) =
        (take_turn(), &contexts()[0], std::env::var("DEBOOR_FILES").ok());
    let entries =
        ["step", "iges"].into_iter().flat_map(|folder| corpus.join(folder).read_dir().unwrap());
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| {
        wanted.as_deref().unwrap_or("").split(',').any(|part| path.to_string_lossy().contains(part))
    });
    paths.sort();
    let (mut faults, mut totals) = (Vec::new(), [0, 0]);
    for path in paths.iter().step_by(if wanted.is_some() { 1 } else { 8 }) {
        let (model, name) =
            (deboor::io::read_model(path).unwrap().0, path.file_name().unwrap().display());
        let (tessellator, whole) =
            (Tessellator::from_model(context, &model).unwrap(), overview(&model));
        let frame = |camera: &Camera| {
            let view =
                View::new(matrix_of(camera), [PIXELS; 2]).pixel_error(ERROR).edges(Edges::All);
            Frame::<ModelVertex>::of(context, &tessellator, view)
        };
        let (first, origin) = (frame(&whole), tessellator.origin());
        let tolerance = ERROR * whole.height() / f64::from(PIXELS);
        let plan = Plan::new(&model, &Options::new().tolerance(tolerance)).unwrap();
        let ratio = first.triangles.len() as f64 / plan.placed_triangle_count().max(1) as f64;
        totals = [totals[0] + first.triangles.len(), totals[1] + plan.placed_triangle_count()];
        let shells = (0..model.parts().len()).flat_map(|part| plan.topology(part).unwrap().shells);
        let is_open =
            shells.into_iter().all(|shell| shell.is_closed) && first.characteristic().is_none();

        let (mut random, mut judge, mut errors) = (Random(1), Judge::new(&model), Vec::new());
        let (mut coarsening, mut most) = (1.0f64, 0);
        for zoom in [1.0, 30.0, 30.0, 1000.0, 1000.0, 1000.0] {
            let mut camera = whole;
            if zoom > 1.0 {
                let [a, b] = first.segments[random.below(first.segments.len())];
                let ends =
                    [a, b].map(|end| first.vertices[end as usize].vertex.position.as_dvec3());
                camera.target =
                    origin + if zoom > 30.0 { ends[0] } else { DVec3::midpoint(ends[0], ends[1]) };
                camera.zoom(zoom);
            }
            let frame = frame(&camera);
            (coarsening, most) =
                (coarsening.max(frame.statistics.coarsening), most.max(frame.triangles.len()));
            errors.push(judge.error((&frame, origin), (&camera, PIXELS), (300, true)));
        }
        let line = format!(
            "{name}: {} triangles, {ratio:.2} of the CPU's, at most {most}; {errors:.2?}",
            first.triangles.len()
        );
        println!("{line}");
        let found = [
            (is_open, "open"),
            (coarsening > 1.0, "coarsened"),
            (errors.iter().any(|&(error, _)| error > ERROR), "too far"),
        ];
        faults.extend(
            found.into_iter().filter(|fault| fault.0).map(|(_, fault)| format!("{fault}: {line}")),
        );
    }
    println!("{} triangles against the CPU's {}", totals[0], totals[1]);
    assert!(totals[0] <= 3 * totals[1]);
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
