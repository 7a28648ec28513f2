//! Built-in models, made by code.
