//! The object behind curves, surfaces and volumes.

use deboor::{Knots, cpu};
use wasm_bindgen::prelude::*;

use crate::arrays::{Floats, with_floats};
use crate::failure::Result;
use crate::model::Model;
use crate::request::{Query, per_axis};

#[wasm_bindgen]
extern "C" {
    /// `Axis` in `spline.ts`.
    pub type Axis;
    #[wasm_bindgen(method, getter)]
    fn degree(this: &Axis) -> usize;
    #[wasm_bindgen(method, getter)]
    fn knots(this: &Axis) -> Option<Vec<f64>>;
    #[wasm_bindgen(method, getter)]
    fn size(this: &Axis) -> usize;
}

/// One of three types, by the number of axes.
pub enum ByAxes<C, S, V> {
    Curve(C),
    Surface(S),
    Volume(V),
}

/// Runs code on the value, whatever its axes.
macro_rules! each {
    ($any:expr, $own:ident => $body:expr) => {
        match $any {
            $crate::spline::ByAxes::Curve($own) => $body,
            $crate::spline::ByAxes::Surface($own) => $body,
            $crate::spline::ByAxes::Volume($own) => $body,
        }
    };
}
#[cfg(feature = "full")]
pub(crate) use each;

#[wasm_bindgen]
pub struct Spline(pub(crate) ByAxes<cpu::Evaluator<1>, cpu::Evaluator<2>, cpu::Evaluator<3>>);

#[wasm_bindgen]
impl Spline {
    #[wasm_bindgen(constructor)]
    pub fn new(
        axes: Vec<Axis>,
        dimension: usize,
        points: Vec<f64>,
        weights: Option<Vec<f64>>,
    ) -> Result<Self> {
        let knots_of = |axis: &Axis| match axis.knots() {
            Some(values) => Knots::new(axis.degree(), values),
            None => Knots::open_uniform(axis.degree(), axis.size()),
        };
        let knots: Vec<Knots> =
            axes.iter().map(|axis| Ok(knots_of(axis)?)).collect::<Result<_>>()?;
        Ok(Self(match knots.len() {
            1 => ByAxes::Curve(evaluator(knots, dimension, points, weights)?),
            2 => ByAxes::Surface(evaluator(knots, dimension, points, weights)?),
            _ => ByAxes::Volume(evaluator(knots, dimension, points, weights)?),
        }))
    }

    /// The start and the end of each axis in turn.
    pub fn domain(&self) -> Vec<f64> {
        each!(&self.0, own => own.splines()[0].domain().as_flattened().to_vec())
    }

    pub fn evaluate(&self, query: &Query) -> Result<JsValue> {
        let sites = query.sites()?;
        each!(&self.0, own => {
            let batch = query.batch(&sites)?;
            let mut rows = Floats::zeros(query.is_f32(), batch.shape(own.splines())?)?;
            with_floats!(&mut rows, numbers => own.evaluate(&batch, numbers))?;
            rows.hand_over(query.out())
        })
    }

    pub fn model(&self) -> Model {
        each!(&self.0, own => Model::of(own.splines().iter().cloned().collect()))
    }
}

fn evaluator<const N: usize>(
    knots: Vec<Knots>,
    dimension: usize,
    points: Vec<f64>,
    weights: Option<Vec<f64>>,
) -> Result<cpu::Evaluator<N>> {
    let knots = per_axis::<_, N>("knots", knots)?;
    let mut spline = deboor::Spline::<N>::from_coordinates(knots, dimension, points)?;
    if let Some(weights) = weights {
        spline = spline.with_weights(weights)?;
    }
    Ok(cpu::Evaluator::new(&spline))
}
