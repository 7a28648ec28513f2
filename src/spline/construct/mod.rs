//! Splines made from what people have in mind: points, tangents, conics and swept shapes.

mod conic;
mod polygon;
mod quadric;
mod sweep;
