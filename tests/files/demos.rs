//! The built-in models.

use std::f64::consts::PI;

use deboor::demo::{model, names};

use crate::measure::{area, assert_near, volume};

#[test]
fn every_name_has_a_model() {
    assert!(names().all(|name| model(name).is_some_and(|model| !model.shapes().is_empty())));
    assert_eq!(model("teapot"), None);
}

#[test]
fn closed_models_face_outward() {
    assert_near(area(&model("sphere").unwrap()), 4.0 * PI);
    assert_near(volume(&model("torus").unwrap()), 2.0 * PI * PI * 0.38 * 0.38);
    assert!(volume(&model("vase").unwrap()) > 0.1);
    let block = model("solid").unwrap();
    assert!((0..6).all(|side| crate::measure::area_and_volume(crate::face(&block, side)).y > 0.1));
}
