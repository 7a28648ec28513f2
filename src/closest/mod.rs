//! The nearest point of a model.
