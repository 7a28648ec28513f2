//! The flags of `deboor view`.

use crate::device::DeviceArgs;
use crate::input::ModelArgs;
use crate::render::options::{self, CameraArgs, StyleArgs};

/// Show a model in a window, and reload it when its file changes
///
/// The title shows the triangles drawn and the time that a frame takes.
#[derive(clap::Args)]
#[command(after_help = "\
Controls:
  click                 name the face
  drag                  orbit about the point under the cursor
  right or middle drag  pan; also Shift and drag
  wheel, + and -        zoom
  arrows                orbit in steps
  1 to 6                shaded, wireframe, normal, curvature, gaussian, zebra
  N, I, O               control net, iso-curves, orthographic
  E                     edges on or off
  S; comma and period   section across x, y, z or none; move it
  H, U                  hide the instance under the cursor, show all
  [ and ]               finer, coarser
  F, R                  frame the model, reset the camera
  P                     print the camera and the section as flags for `deboor render`
  Q, Escape             quit

Examples:
  deboor view demo:vase
  deboor view bracket.igs --mode zebra --up y")]
pub struct Args {
    #[command(flatten)]
    pub(super) input: ModelArgs,

    /// The window's size in pixels
    #[arg(long, value_name = "WxH", default_value = "1200x900", value_parser = options::size)]
    pub(super) size: [u32; 2],

    #[command(flatten)]
    pub(super) device: DeviceArgs,

    #[command(flatten)]
    pub(super) style: StyleArgs,

    #[command(flatten)]
    pub(super) camera: CameraArgs,
}
