//! The traits that let plain numbers, arrays and glam vectors stand as arguments.

use bytemuck::Pod;
use glam::{DVec2, DVec3, DVec4, Vec2, Vec3, Vec4};

pub(crate) use sealed::{Scalars, ScalarsMut};

mod sealed {
    /// A slice whose precision is known at run time, so that kernels are compiled once.
    #[derive(Clone, Copy, Debug)]
    pub enum Scalars<'a> {
        F32(&'a [f32]),
        F64(&'a [f64]),
    }

    /// The mutable counterpart of [`Scalars`].
    #[derive(Debug)]
    pub enum ScalarsMut<'a> {
        F32(&'a mut [f32]),
        F64(&'a mut [f64]),
    }

    pub trait Scalar: Sized {
        fn narrow(value: f64) -> Self;
        fn erase(values: &[Self]) -> Scalars<'_>;
        fn erase_mut(values: &mut [Self]) -> ScalarsMut<'_>;
    }

    pub trait Point {}
    pub trait PerAxis<T, const N: usize> {}
}

/// `f32` or `f64`.
pub trait Scalar:
    sealed::Scalar + Point<Scalar = Self> + Into<f64> + Default + PartialOrd + std::fmt::Debug
{
}

/// Rounds an `f64` to the precision of `T`.
#[inline(always)]
pub(crate) fn narrow<T: Scalar>(value: f64) -> T {
    T::narrow(value)
}

/// A packed run of coordinates: a number, an array of numbers, or a glam vector.
pub trait Point: sealed::Point + Pod + Send + Sync {
    /// The type of one coordinate.
    type Scalar: Scalar;
    /// The number of coordinates.
    const DIMENSION: usize = size_of::<Self>() / size_of::<Self::Scalar>();
}

macro_rules! scalar {
    ($scalar:ty, $variant:ident, $($vector:ty),*) => {
        impl sealed::Scalar for $scalar {
            #[inline(always)]
            fn narrow(value: f64) -> Self {
                value as $scalar
            }
            fn erase(values: &[Self]) -> Scalars<'_> {
                Scalars::$variant(values)
            }
            fn erase_mut(values: &mut [Self]) -> ScalarsMut<'_> {
                ScalarsMut::$variant(values)
            }
        }
        impl Scalar for $scalar {}
        impl<const D: usize> sealed::Point for [$scalar; D] {}
        impl<const D: usize> Point for [$scalar; D] {
            type Scalar = $scalar;
        }
        $(
            impl sealed::Point for $vector {}
            impl Point for $vector {
                type Scalar = $scalar;
            }
        )*
    };
}
scalar!(f32, F32, f32, Vec2, Vec3, Vec4);
scalar!(f64, F64, f64, DVec2, DVec3, DVec4);

impl<'a> Scalars<'a> {
    pub(crate) fn of<P: Point>(points: &'a [P]) -> Self {
        <P::Scalar as sealed::Scalar>::erase(bytemuck::cast_slice(points))
    }

    #[inline]
    pub(crate) fn len(self) -> usize {
        match self {
            Self::F32(values) => values.len(),
            Self::F64(values) => values.len(),
        }
    }

    pub(crate) fn to_f64(self) -> Vec<f64> {
        match self {
            Self::F32(values) => values.iter().map(|&value| value.into()).collect(),
            Self::F64(values) => values.to_vec(),
        }
    }
}

impl<'a> ScalarsMut<'a> {
    pub(crate) fn of<P: Point>(points: &'a mut [P]) -> Self {
        <P::Scalar as sealed::Scalar>::erase_mut(bytemuck::cast_slice_mut(points))
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::F32(values) => values.len(),
            Self::F64(values) => values.len(),
        }
    }

    /// Overwrites the values from `start` on.
    #[inline(always)]
    pub(crate) fn write(&mut self, start: usize, values: &[f64]) {
        match self {
            Self::F32(out) => out[start..].iter_mut().zip(values).for_each(|(o, &v)| *o = v as f32),
            Self::F64(out) => out[start..][..values.len()].copy_from_slice(values),
        }
    }
}

/// One value for each of `N` parameter axes: an array, or for a curve the bare value.
///
/// So a curve takes `0.5` where a surface takes `[0.5, 0.25]`.
pub trait PerAxis<T, const N: usize>: sealed::PerAxis<T, N> {
    /// The values in axis order.
    fn per_axis(self) -> [T; N];
}

impl<T> sealed::PerAxis<T, 1> for T {}
impl<T> PerAxis<T, 1> for T {
    fn per_axis(self) -> [T; 1] {
        [self]
    }
}

impl<T, const N: usize> sealed::PerAxis<T, N> for [T; N] {}
impl<T, const N: usize> PerAxis<T, N> for [T; N] {
    fn per_axis(self) -> [T; N] {
        self
    }
}

macro_rules! vector_per_axis {
    ($vector:ty, $axes:literal) => {
        impl sealed::PerAxis<f64, $axes> for $vector {}
        impl PerAxis<f64, $axes> for $vector {
            fn per_axis(self) -> [f64; $axes] {
                self.to_array()
            }
        }
    };
}
vector_per_axis!(DVec2, 2);
vector_per_axis!(DVec3, 3);
