//! How patches follow from control points, in the form that `extract.wgsl` reads.

use std::collections::HashMap;

use super::{CUBIC, Patches};

/// The words that each patch has before the operators start.
const RECIPE_WORDS: usize = 4;

impl Patches {
    /// A recipe for each patch, and then the extraction operators. Equal ones are stored once.
    pub fn recipes(&self) -> Vec<u32> {
        let mut words = vec![0; RECIPE_WORDS * self.count()];
        let mut addresses: HashMap<Vec<u32>, usize> = HashMap::new();
        for entry in &self.entries {
            let surface = &entry.sheet.surface;
            let mut store = |axis: usize, cell: usize| {
                let extraction = entry.cuts.extraction(surface, axis, cell, CUBIC);
                let factors = extraction.rows().flatten().map(|(_, it)| (it as f32).to_bits());
                let columns = extraction.columns();
                let operator = std::iter::once(columns.len() as u32).chain(factors).collect();
                let address = addresses.entry(operator).or_insert_with_key(|operator| {
                    words.extend(operator);
                    words.len() - operator.len()
                });
                (columns.start, *address)
            };
            let [rows, columns] = [0, 1].map(|axis| {
                (0..entry.cuts.sizes()[axis]).map(|cell| store(axis, cell)).collect::<Vec<_>>()
            });
            let stride = surface.sizes()[1];
            let mut recipes =
                words.as_chunks_mut::<RECIPE_WORDS>().0[entry.first_patch..].iter_mut();
            for &(row, along_u) in &rows {
                for (&(column, along_v), recipe) in columns.iter().zip(&mut recipes) {
                    let first = entry.first_control_point + row * stride + column;
                    *recipe = [first, stride, along_u, along_v].map(|word| word as u32);
                }
            }
        }
        words
    }
}
