use std::f64::consts::PI;

use deboor::glam::{DVec2, DVec3};

use super::Iges;
use super::builder::list;
use crate::common::assert_close;
use crate::measure::{area, assert_near};
use crate::{assert_says, face, read_noted};

#[test]
fn either_description_of_a_border_will_do() {
    for [flat, space] in [[1, 0], [0, 1], [1, 1]] {
        let mut file = Iges::new();
        let sheet = file.sheet();
        let outer = [(flat, [0.0, 1.0], [0.0, 0.5]), (space, [0.0, 2.0], [0.0, 1.5])];
        let outer = outer.map(|(used, x, y)| if used == 1 { file.rectangle(x, y) } else { 0 });
        let hole = [0, file.add("100,0,1,0.75,1.5,0.75,1.5,0.75")];
        file.trimmed(sheet, Some(outer), &[hole]);
        let model = file.read();
        assert_near(area(&model), 3.0 - PI / 4.0);
        let edges = face(&model, 0).outer.as_ref().unwrap().edges();
        assert_eq!(edges.iter().filter(|edge| edge.in_space().is_some()).count(), 4 * space);
    }
}

#[test]
fn without_an_outer_border_the_domain_serves() {
    let mut file = Iges::new();
    let (sheet, hole) = (file.sheet(), file.rectangle([0.25, 0.75], [0.25, 0.75]));
    file.trimmed(sheet, None, &[[hole, 0]]);
    assert_near(area(&file.read()), 4.5);
}

#[test]
fn bounded_surface_with_its_hole_first_and_a_curve_backwards() {
    let mut file = Iges::new();
    let (sheet, hole) = (file.sheet(), file.rectangle([0.1, 0.6], [0.1, 0.6]));
    let corners = [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [0.0, 3.0, 0.0]];
    let sides = [(0, 1, 1), (2, 1, 2), (2, 0, 1)]
        .map(|(from, to, sense)| format!("{},{sense},0", file.line(corners[from], corners[to])));
    let (hole, outer) = (
        file.add(format!("141,0,1,{sheet},1,{hole},1,0")),
        file.add(format!("141,0,1,{sheet},3,{}", list(sides))),
    );
    file.add(format!("143,0,{sheet},2,{hole},{outer}"));
    assert_near(area(&file.read()), 2.75);
}

#[test]
fn pieces_out_of_order_and_small_gaps_are_put_up_with() {
    let mut file = Iges::new();
    let sides =
        [[0.0, 0.0, 1.0, 0.0], [0.0, 1.0, 1.0, 1.0], [1.0, 1e-5, 1.0, 1.0], [0.0, 0.0, 0.0, 1.0]];
    let lines = sides.map(|[a, b, c, d]| file.line([a, b, 0.0], [c, d, 0.0]));
    let (sheet, border) = (file.sheet(), file.composite(&lines));
    file.trimmed(sheet, Some([border, 0]), &[]);
    assert_near(area(&file.read()), 6.0);
}

#[test]
fn of_two_descriptions_that_disagree_the_better_wins() {
    let mut file = Iges::new();
    let (sheet, flat, space) = (
        file.sheet(),
        file.rectangle([0.0, 0.2], [0.0, 0.2]),
        file.rectangle([0.0, 1.0], [0.0, 2.0]),
    );
    file.trimmed(sheet, Some([flat, space]), &[]);
    let (model, notes) = read_noted(file.text());
    assert_near(area(&model), 2.0);
    assert_says(&notes[0], &["type 144", "curves in space, which are used"]);

    file.entry(space).transform = file.matrix([DVec3::X, DVec3::Y, DVec3::Z, 5.0 * DVec3::Z]);
    assert_near(area(&file.read()), 0.24);
    file.entry(flat).data = "102,1,999;".into();
    assert_says(&read_noted(file.text()).1[1], &["skipped", "5.000e0 from its surface"]);
}

#[test]
fn a_projected_border_stays_on_its_curve() {
    let mut file = Iges::new();
    let (sphere, circle) = (
        file.analytic(196, &[5.0]),
        file.arc([0.0, 3.0, 0.0], [0.0, 0.0, 4.0], [1.0, 0.0, 0.0], 360.0),
    );
    file.trimmed(sphere, Some([0, circle]), &[]);
    let model = file.read();
    assert_near(area(&model), 2.0 * PI * 5.0 * 2.0);
    let edge = face(&model, 0).outer.as_ref().unwrap().edges()[0].on_surface();
    for step in 0..200 {
        let at: DVec2 = edge.point_as(f64::from(step) * PI / 100.0).unwrap();
        assert_close(&face(&model, 0).surface.point(at).unwrap()[1..2], &[3.0], 4e-6);
    }
}
