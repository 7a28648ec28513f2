//! A WebGPU device, and splines on it.

use deboor::gpu::{self, Context, Evaluator, GpuError};
use deboor::wgpu;
use wasm_bindgen::prelude::*;

use crate::arrays::{Floats, zeros};
use crate::failure::Result;
use crate::request::Query;
use crate::spline::{ByAxes, Spline, each};

#[wasm_bindgen]
pub struct Gpu {
    pub(crate) adapter: wgpu::Adapter,
    pub(crate) context: Context,
}

#[wasm_bindgen]
impl Gpu {
    pub async fn request() -> Result<Gpu> {
        let adapter = gpu::adapters_async().await.into_iter().next();
        let adapter = adapter.ok_or(GpuError::NoAdapter { filter: String::new() })?;
        Ok(Self { context: Context::on_adapter_async(&adapter).await?, adapter })
    }

    #[wasm_bindgen(js_name = adapterName)]
    pub fn adapter_name(&self) -> String {
        self.context.adapter_name()
    }

    pub async fn upload(&self, spline: &Spline) -> Result<GpuSpline> {
        let context = &self.context;
        Ok(GpuSpline(match &spline.0 {
            ByAxes::Curve(own) => {
                ByAxes::Curve(Evaluator::new_async(context, own.splines()).await?)
            }
            ByAxes::Surface(own) => {
                ByAxes::Surface(Evaluator::new_async(context, own.splines()).await?)
            }
            ByAxes::Volume(own) => {
                ByAxes::Volume(Evaluator::new_async(context, own.splines()).await?)
            }
        }))
    }

    pub fn destroy(&self) {
        self.context.device().destroy();
    }
}

#[wasm_bindgen]
pub struct GpuSpline(ByAxes<Evaluator<1>, Evaluator<2>, Evaluator<3>>);

#[wasm_bindgen]
impl GpuSpline {
    pub async fn evaluate(&self, query: Query) -> Result<JsValue> {
        let sites = query.sites()?;
        each!(&self.0, own => {
            let batch = query.batch(&sites)?;
            let [count, columns] = batch.shape(own.splines())?;
            let mut numbers = zeros::<f32>(count * columns)?;
            own.evaluate_async(&batch, &mut numbers).await?;
            // WebGPU has no f64, but a caller may have given a `Float64Array` to fill.
            let mut rows = Floats::F32(numbers);
            if !query.is_f32() {
                rows = rows.widened()?;
            }
            rows.hand_over(query.out())
        })
    }
}
