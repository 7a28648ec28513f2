//! Interpolation and approximation.
