//! Numbers, containers and splines as little-endian bytes.

use std::ops::Range;

use deboor::glam::{DAffine3, DVec3, Vec2, Vec3};
use deboor::{Knots, Spline};

use crate::bank::assemble;

pub trait Pack: Sized {
    fn pack(&self, out: &mut Vec<u8>);
    /// Takes a value off the front of the bytes, unless they hold none.
    fn unpack(bytes: &mut &[u8]) -> Option<Self>;
}

pub fn take<T: Pack>(bytes: &mut &[u8]) -> Option<T> {
    T::unpack(bytes)
}

/// Packs a slice as a `Vec` is packed.
pub fn pack_all<T: Pack>(items: &[T], out: &mut Vec<u8>) {
    items.len().pack(out);
    items.iter().for_each(|item| item.pack(out));
}

/// Packs a borrowed value as an `Option` of it is packed.
pub fn pack_option<T: Pack>(value: Option<&T>, out: &mut Vec<u8>) {
    value.is_some().pack(out);
    value.iter().for_each(|value| value.pack(out));
}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl Pack for $number {
            fn pack(&self, out: &mut Vec<u8>) {
                out.extend(self.to_le_bytes());
            }

            fn unpack(bytes: &mut &[u8]) -> Option<Self> {
                let (own, rest) = bytes.split_first_chunk()?;
                *bytes = rest;
                Some(Self::from_le_bytes(*own))
            }
        }
    )*};
}
numbers!(u8, u32, u64, f32, f64);

/// Packs each type as another one: `type as other: to that, from that;`.
macro_rules! packed_as {
    ($($type:ty as $other:ty: $to:expr, $from:expr;)*) => {$(
        impl Pack for $type {
            fn pack(&self, out: &mut Vec<u8>) {
                let to: fn(&Self) -> $other = $to;
                to(self).pack(out);
            }

            fn unpack(bytes: &mut &[u8]) -> Option<Self> {
                let from: fn($other) -> Option<Self> = $from;
                from(Pack::unpack(bytes)?)
            }
        }
    )*};
}

packed_as! {
    bool as u8: |&flag| flag.into(), |byte| Some(byte != 0);
    usize as u64: |&count| count as u64, |count| count.try_into().ok();
    Range<usize> as [usize; 2]: |range| [range.start, range.end], |[start, end]| Some(start..end);
    String as Vec<u8>: |text| text.clone().into(), |bytes| String::from_utf8(bytes).ok();
    Vec2 as [f32; 2]: Vec2::to_array, |array| Some(array.into());
    Vec3 as [f32; 3]: Vec3::to_array, |array| Some(array.into());
    DVec3 as [f64; 3]: DVec3::to_array, |array| Some(array.into());
    DAffine3 as [f64; 12]: DAffine3::to_cols_array, |array| Some(DAffine3::from_cols_array(&array));
}

/// Packs the public fields of each struct, which are set again on a blank one.
macro_rules! records {
    ($($type:ty = $blank:expr => $($field:ident),*;)*) => {$(
        impl Pack for $type {
            fn pack(&self, out: &mut Vec<u8>) {
                $(self.$field.pack(out);)*
            }

            #[allow(clippy::field_reassign_with_default, reason = "most are non-exhaustive")]
            fn unpack(bytes: &mut &[u8]) -> Option<Self> {
                let mut record: Self = $blank;
                $(record.$field = Pack::unpack(bytes)?;)*
                Some(record)
            }
        }
    )*};
}
pub(super) use records;

impl<T: Pack> Pack for Vec<T> {
    fn pack(&self, out: &mut Vec<u8>) {
        pack_all(self, out);
    }

    fn unpack(bytes: &mut &[u8]) -> Option<Self> {
        (0..take::<usize>(bytes)?).map(|_| take(bytes)).collect()
    }
}

impl<T: Pack> Pack for Option<T> {
    fn pack(&self, out: &mut Vec<u8>) {
        pack_option(self.as_ref(), out);
    }

    fn unpack(bytes: &mut &[u8]) -> Option<Self> {
        Some(if take(bytes)? { Some(take(bytes)?) } else { None })
    }
}

impl<T: Pack + Copy + Default, const N: usize> Pack for [T; N] {
    fn pack(&self, out: &mut Vec<u8>) {
        self.iter().for_each(|item| item.pack(out));
    }

    fn unpack(bytes: &mut &[u8]) -> Option<Self> {
        let mut items = [T::default(); N];
        for item in &mut items {
            *item = take(bytes)?;
        }
        Some(items)
    }
}

impl Pack for Knots {
    fn pack(&self, out: &mut Vec<u8>) {
        self.degree().pack(out);
        pack_all(self.values(), out);
    }

    fn unpack(bytes: &mut &[u8]) -> Option<Self> {
        Self::new(take(bytes)?, take::<Vec<f64>>(bytes)?).ok()
    }
}

impl<const N: usize> Pack for Spline<N> {
    fn pack(&self, out: &mut Vec<u8>) {
        pack_all(self.knots(), out);
        self.dimension().pack(out);
        pack_all(self.coordinates(), out);
        self.weights().map(<[f64]>::to_vec).pack(out);
    }

    fn unpack(bytes: &mut &[u8]) -> Option<Self> {
        let knots = take::<Vec<Knots>>(bytes)?.try_into().ok()?;
        let (dimension, coordinates) = (take(bytes)?, take::<Vec<f64>>(bytes)?);
        assemble(knots, dimension, coordinates, take::<Option<Vec<f64>>>(bytes)?.as_deref()).ok()
    }
}
