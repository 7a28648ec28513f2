//! Control points on the device, and the work that makes patches of them there.

mod incoming;
pub(in crate::render) mod kernels;
pub(in crate::render) mod known_answer;
pub(in crate::render) mod net;

pub use self::incoming::Incoming;
pub use self::kernels::NetKernels;
pub use self::net::{Change, ControlNet, Targets};
