//! Meshes and polylines within a tolerance.
