//! Boxes with sides along the axes, in the parameter plane or in space.

use std::ops::{Add, Mul, Sub};

use glam::{BVec3, DAffine3, DVec2, DVec3};

/// What a box needs of its corners.
pub trait Corner:
    Copy + PartialEq + Add<Output = Self> + Sub<Output = Self> + Mul<f64, Output = Self>
{
    const ZERO: Self;
    const INFINITIES: [Self; 2];
    fn least(self, other: Self) -> Self;
    fn greatest(self, other: Self) -> Self;
    /// Whether no coordinate exceeds the other's.
    fn is_at_most(self, other: Self) -> bool;
}

macro_rules! corners {
    ($($vector:ty),*) => {$(
        impl Corner for $vector {
            const ZERO: Self = <$vector>::ZERO;
            const INFINITIES: [Self; 2] = [Self::NEG_INFINITY, Self::INFINITY];
            #[inline]
            fn least(self, other: Self) -> Self {
                self.min(other)
            }
            #[inline]
            fn greatest(self, other: Self) -> Self {
                self.max(other)
            }
            #[inline]
            fn is_at_most(self, other: Self) -> bool {
                self.cmple(other).all()
            }
        }
    )*};
}
corners!(DVec2, DVec3);

/// An axis-aligned bounding box, with its border. Collect one from points or from boxes.
///
/// The box around nothing is [`EMPTY`](Self::EMPTY): it holds no point, overlaps no box, adds
/// nothing to a union, and its size and center are zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aabb<V = DVec3> {
    pub low: V,
    pub high: V,
}

impl<V: Corner> Aabb<V> {
    pub const EMPTY: Self = Self { low: V::INFINITIES[1], high: V::INFINITIES[0] };

    #[inline]
    pub fn of_point(point: V) -> Self {
        Self { low: point, high: point }
    }

    pub fn is_empty(&self) -> bool {
        !self.low.is_at_most(self.high)
    }

    pub fn corners(&self) -> [V; 2] {
        [self.low, self.high]
    }

    /// The length of each side.
    pub fn size(&self) -> V {
        (self.high - self.low).greatest(V::ZERO)
    }

    pub fn center(&self) -> V {
        if self.is_empty() { V::ZERO } else { (self.low + self.high) * 0.5 }
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.least(other.low), high: self.high.greatest(other.high) }
    }

    #[inline]
    pub fn overlaps(&self, other: &Self) -> bool {
        self.low.greatest(other.low).is_at_most(self.high.least(other.high))
    }

    #[inline]
    pub fn contains(&self, point: V) -> bool {
        self.low.is_at_most(point) && point.is_at_most(self.high)
    }

    /// The point of the box that is nearest to a given one.
    #[inline]
    pub fn clamp(&self, point: V) -> V {
        point.greatest(self.low).least(self.high)
    }
}

impl Aabb<DVec2> {
    /// The four corners, anticlockwise from the lowest.
    pub fn outline(self) -> [DVec2; 4] {
        [self.low, self.high.with_y(self.low.y), self.high, self.low.with_y(self.high.y)]
    }
}

impl Aabb {
    pub fn diagonal(&self) -> f64 {
        self.size().length()
    }

    /// The largest coordinate, measured from `origin`.
    pub fn reach(&self, origin: DVec3) -> f64 {
        (origin - self.low).max(self.high - origin).max_element().max(0.0)
    }

    #[inline]
    pub fn padded(self, margin: f64) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    /// All eight corners, or none of an empty box.
    pub fn vertices(self) -> impl Iterator<Item = DVec3> {
        let mask = |i: u8| BVec3::new(i & 1 > 0, i & 2 > 0, i & 4 > 0);
        let count = if self.is_empty() { 0 } else { 8 };
        (0..count).map(move |i| DVec3::select(mask(i), self.low, self.high))
    }

    /// The box around this one's image.
    pub fn transformed(self, map: DAffine3) -> Self {
        self.vertices().map(|vertex| map.transform_point3(vertex)).collect()
    }

    /// The box in x and y.
    pub fn truncate(self) -> Aabb<DVec2> {
        Aabb { low: self.low.truncate(), high: self.high.truncate() }
    }
}

impl<V: Corner> From<[V; 2]> for Aabb<V> {
    fn from([low, high]: [V; 2]) -> Self {
        Self { low, high }
    }
}

impl<V: Corner> FromIterator<Self> for Aabb<V> {
    fn from_iter<I: IntoIterator<Item = Self>>(boxes: I) -> Self {
        boxes.into_iter().fold(Self::EMPTY, Self::union)
    }
}

impl<V: Corner> FromIterator<V> for Aabb<V> {
    fn from_iter<I: IntoIterator<Item = V>>(points: I) -> Self {
        points.into_iter().map(Self::of_point).collect()
    }
}

/// The outermost of some points in each of the six axis directions. Unlike the corners of their
/// box, these are still points of the shape after it is turned.
#[derive(Clone, Copy, Debug)]
pub struct Extremes {
    lowest: [DVec3; 3],
    highest: [DVec3; 3],
}

impl Extremes {
    pub const EMPTY: Self = Self { lowest: [DVec3::MAX; 3], highest: [DVec3::MIN; 3] };

    #[inline]
    pub fn add(&mut self, point: DVec3) {
        for axis in 0..3 {
            if point[axis] < self.lowest[axis][axis] {
                self.lowest[axis] = point;
            }
            if point[axis] > self.highest[axis][axis] {
                self.highest[axis] = point;
            }
        }
    }

    pub fn points(self) -> impl Iterator<Item = DVec3> {
        let count = if self.lowest[0].x <= self.highest[0].x { 6 } else { 0 };
        self.lowest.into_iter().chain(self.highest).take(count)
    }

    pub fn bounds(self) -> Aabb {
        self.points().collect()
    }
}

impl FromIterator<DVec3> for Extremes {
    fn from_iter<I: IntoIterator<Item = DVec3>>(points: I) -> Self {
        let mut extremes = Self::EMPTY;
        points.into_iter().for_each(|point| extremes.add(point));
        extremes
    }
}

/// The first three coordinates of a point, with zeros for those it lacks.
#[inline]
pub fn in_space(point: &[f64]) -> DVec3 {
    match *point {
        [x, y, z, ..] => DVec3::new(x, y, z),
        [x, y] => DVec3::new(x, y, 0.0),
        _ => DVec3::new(point.first().copied().unwrap_or(0.0), 0.0, 0.0),
    }
}
