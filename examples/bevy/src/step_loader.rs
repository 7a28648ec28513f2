//! Reading and tessellating STEP files for the asset server.

use std::f64::consts::FRAC_PI_2;

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, LoadContext};
use bevy::math::{DAffine3, DMat4, DVec3};
use bevy::prelude::*;
use bevy::tasks::AsyncComputeTaskPool;
use deboor::io::{self, ModelFormat};
use deboor::mesh::MeshedModel;
use deboor::tessellate::{Options, Plan};

use crate::primitives::Primitives;
use crate::step_asset::{Node, StepAsset};

/// The unit of a file that names none.
const MILLIMETRE: f64 = 1e-3;
/// The default tolerance alone leaves small holes with few sides.
const OPTIONS: Options = Options::new().angle(20f64.to_radians());

pub fn plugin(app: &mut App) {
    app.init_asset::<StepAsset>().register_asset_loader(StepLoader);
}

#[derive(TypePath)]
struct StepLoader;

#[derive(Debug, thiserror::Error)]
enum StepError {
    #[error(transparent)]
    Read(#[from] std::io::Error),
    #[error(transparent)]
    Parse(#[from] io::FileError),
    #[error(transparent)]
    Tessellate(#[from] deboor::tessellate::TessellateError),
}

impl AssetLoader for StepLoader {
    type Asset = StepAsset;
    type Settings = ();
    type Error = StepError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _settings: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<StepAsset, StepError> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).await?;
        // Loaders share the few I/O threads, so long work would hold up every other asset.
        let work = AsyncComputeTaskPool::get().spawn(async move { tessellate(&bytes) });
        let Tessellated { model, bounds, notes } = work.await?;
        for note in notes {
            warn!("{}: {}", context.path(), io::escape_terminal(&note));
        }
        Ok(asset(&model, bounds, context))
    }

    fn extensions(&self) -> &[&str] {
        &["step", "stp", "STEP", "STP"]
    }
}

struct Tessellated {
    model: MeshedModel,
    bounds: [DVec3; 2],
    /// What was skipped or repaired.
    notes: Vec<String>,
}

fn tessellate(bytes: &[u8]) -> Result<Tessellated, StepError> {
    let (model, notes) = io::parse_model(bytes, Some(ModelFormat::Step))?;
    let plan = Plan::new(&model, &OPTIONS)?;
    let shown = io::notes_that_show(&model, &notes, Some(plan.tolerance()));
    Ok(Tessellated {
        model: plan.mesh()?,
        bounds: model.bounds().unwrap_or_default(),
        notes: [io::summarize_notes(&shown), io::summarize_notes(plan.notes())].concat(),
    })
}

fn asset(model: &MeshedModel, [low, high]: [DVec3; 2], context: &mut LoadContext) -> StepAsset {
    let metres = DVec3::splat(model.metres_per_unit.unwrap_or(MILLIMETRE));
    let y_up = DAffine3::from_rotation_x(-FRAC_PI_2) * DAffine3::from_scale(metres);
    let centred = y_up * DAffine3::from_translation(-low.midpoint(high));

    let assemblies = model.assemblies.iter().map(|assembly| Node {
        name: assembly.name.clone(),
        parent: assembly.parent,
        transform: Transform::IDENTITY,
        primitives: Vec::new(),
    });
    let mut primitives = Primitives::new(context);
    let instances = model.instances.iter().map(|instance| {
        let part = &model.meshes[instance.part];
        // Multiplied in f64, so that a model far from its origin keeps its detail.
        let placed = centred * instance.transform * DAffine3::from_translation(part.origin);
        Node {
            name: instance.name.clone().or_else(|| part.name.clone()),
            parent: instance.assembly,
            transform: Transform::from_matrix(DMat4::from(placed).as_mat4()),
            primitives: primitives.of(instance, part),
        }
    });
    let size = y_up.transform_vector3(high - low).abs().as_vec3();
    StepAsset { nodes: assemblies.chain(instances).collect(), size }
}
