//! `deboor._native`, the compiled part of the Python package.
//!
//! It takes flat, contiguous arrays and calls the library. Shapes, defaults and documentation are
//! the business of the Python files in `python/deboor`, where `_native.pyi` describes this module.

mod algebra;
mod arguments;
mod bank;
mod calculus;
mod closest;
mod construct;
mod device;
mod evaluate;
mod failure;
mod files;
mod fit;
mod fork;
mod mesh;
mod model;
mod pickle;
mod render;
mod request;
mod splines;
mod threads;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        algebra::{join, make_compatible, operate},
        calculus::{ArcLength, continuity, integral, zeros},
        closest::{closest_in_model, closest_on_spline},
        construct::{from_polygon, loft, primitive},
        device::{adapter_name, adapters, has_float64},
        evaluate::{add_transposed, design_matrix, evaluate},
        files::{read, write_file, write_mesh, write_model},
        fit::{Samples, approximate, fit_scattered, interpolate_derivatives, parameters_along},
        fork::after_fork,
        mesh::{Mesh, tessellate},
        model::{Model, trim},
        render::{encode_png, render},
        splines::Splines,
        threads::{get_num_threads, set_num_threads},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
