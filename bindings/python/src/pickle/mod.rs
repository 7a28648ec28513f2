//! Models and meshes as bytes, for pickles. No file format of ours holds all of either.

mod basic;
mod mesh;
mod model;

use self::basic::Pack;
pub use self::model::restore_topology;
use crate::failure::{Failure, Result};

/// The first byte. A change to what follows takes the next number.
const FORMAT: u8 = 1;

pub fn dump(value: &impl Pack) -> Vec<u8> {
    let mut bytes = vec![FORMAT];
    value.pack(&mut bytes);
    bytes
}

pub fn load<T: Pack>(bytes: &[u8]) -> Result<T> {
    let mut rest = bytes.strip_prefix(&[FORMAT]);
    let value = rest.as_mut().and_then(T::unpack).filter(|_| rest.is_some_and(<[u8]>::is_empty));
    value.ok_or_else(|| Failure::value("the pickle is damaged, or from a later version of deboor"))
}
