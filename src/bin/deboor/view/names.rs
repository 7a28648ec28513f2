//! What a click is told of the face under it.

use deboor::model::Model;
use deboor::render::Pick;

/// One line. Names come from files, so they are quoted and escaped.
pub fn describe(model: &Model, pick: &Pick) -> String {
    let named = |name: Option<&String>| name.map(|name| format!(" {name:?}")).unwrap_or_default();
    let (instance, shape) = (&model.instances()[pick.instance], &model.shapes()[pick.shape]);
    let kind = shape.geometry.kind_name();
    let what = match pick.is_on_cap {
        true => "section".to_owned(),
        false => format!("shape {}{} ({kind})", pick.shape, named(shape.name.as_ref())),
    };
    let owner = named(instance.name.as_ref().or(model.parts()[instance.part].name.as_ref()));
    let parameters =
        pick.parameters.map(|[u, v]| format!(", parameters {},{}", u as f32, v as f32));
    let [x, y, z] = pick.point.to_array();
    format!(
        "{what} of instance {}{owner} at {x},{y},{z}{}",
        pick.instance,
        parameters.unwrap_or_default()
    )
}
