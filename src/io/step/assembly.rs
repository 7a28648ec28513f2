//! From the product tree to a model: its parts, read in parallel, and their instances.

use std::collections::HashMap;
use std::ops::Range;

use super::body::Body;
use super::entity::Id;
use super::index::Index;
use super::products::{Content, Node, Products, Source};
use super::reader::Reader;
use super::schema::Kind;
use super::styles::StyleInContext;
use crate::io::error::Result;
use crate::io::hierarchy::Hierarchy;
use crate::io::note::Notes;
use crate::model::{Model, Override};
use crate::monitor::Stage;
use crate::parallel;
use crate::sort::Arrange;

/// A part of the model, with the shapes that came of each entity, sorted by entity.
struct Placed {
    part: usize,
    items: Vec<(Id, Range<usize>)>,
}

impl<'a> Reader<'a> {
    pub fn model(
        self,
        index: &'a Index<'a>,
        products: Products<'a>,
        metres: Option<f64>,
        notes: &mut Notes,
    ) -> Result<Model> {
        let is_shown = shown_contents(&products);
        let Products { nodes, contents, roots } = products;
        self.monitor.begin(Stage::Trimming, index.all(Kind::Face).count())?;
        let read = |(content, is_shown): (&Content<'a>, bool)| {
            content.sources.iter().filter(|_| is_shown).try_fold(
                Body::default(),
                |mut body, source| {
                    body.append(self.body(source, metres)?);
                    Ok(body)
                },
            )
        };
        let bodies: Vec<Result<Body>> = parallel::map(contents.iter().zip(is_shown), 1, read);

        let mut model = Model::new();
        model.reserve_shapes(bodies.iter().flatten().map(|body| body.shapes.len()));
        let mut parts = Vec::with_capacity(contents.len());
        for (content, body) in contents.into_iter().zip(bodies) {
            let Body { shapes, topology, mut items, notes: own } = body?;
            notes.append(own);
            items.arrange_by_key(|item| item.0);
            let part = (!shapes.is_empty()).then(|| model.add_part(content.name, shapes));
            part.map(|part| model.set_topology(part, topology)).transpose()?;
            parts.push(part.map(|part| Placed { part, items }));
        }

        let mut hierarchy = Hierarchy::default();
        for Node { name, content, children } in nodes {
            let part = content.and_then(|content| Some(parts[content].as_ref()?.part));
            hierarchy.add(&model, name, part, children)?;
        }
        let mut by_occurrence: HashMap<Id, Vec<&StyleInContext>> = HashMap::new();
        for style in &self.styles.in_context {
            by_occurrence.entry(style.occurrences[0]).or_default().push(style);
        }
        let (parts, ranges): (Vec<_>, Vec<_>) = parts
            .into_iter()
            .flatten()
            .map(|placed| (placed.items, model.parts()[placed.part].shapes.clone()))
            .unzip();
        let overrides = |path: &[Id], part: usize| {
            // An outer occurrence has the last word.
            let styles = path.iter().rev().filter_map(|step| by_occurrence.get(step)).flatten();
            let met =
                styles.filter(|style| style.occurrences.iter().all(|step| path.contains(step)));
            let found: Vec<_> = met
                .filter_map(|style| overridden(index, style, &parts[part], &ranges[part]))
                .collect();
            self.budget.check(
                path.iter().filter_map(|step| by_occurrence.get(step)).map(Vec::len).sum(),
            )?;
            if !found.is_empty() {
                self.budget.spend(found.len())?;
            }
            Ok(found)
        };
        roots.into_iter().try_for_each(|root| hierarchy.place(&mut model, root, &overrides))?;
        Ok(model)
    }

    fn body(
        self,
        &Source { representation, units, ref items }: &Source<'a>,
        metres: Option<f64>,
    ) -> Result<Body> {
        let reader = Self { radians: units.radians, ..self };
        let mut body = reader.items(representation, items.iter().copied().map(Ok).collect())?;
        let style = self.styles.style(representation, &mut body.notes);
        body.dress(representation.id, 0..body.shapes.len(), None, style);
        let factor = units.scale_to(metres);
        if factor != 1.0 {
            body.shapes.iter_mut().try_for_each(|shape| shape.geometry.scale(factor))?;
            body.topology.scale(factor)?;
            body.notes.scale(factor);
        }
        Ok(body)
    }
}

/// Whether each content is that of a root, or of something that a root places.
fn shown_contents(products: &Products<'_>) -> Vec<bool> {
    let (mut is_shown, mut contents) =
        (vec![false; products.nodes.len()], vec![false; products.contents.len()]);
    products.roots.iter().for_each(|&root| is_shown[root] = true);
    for (index, node) in products.nodes.iter().enumerate().rev() {
        if is_shown[index] {
            node.children.iter().for_each(|&(_, child)| is_shown[child] = true);
            node.content.into_iter().for_each(|content| contents[content] = true);
        }
    }
    contents
}

/// What a style changes in a part: its item's shapes, or all of them if it is given to a placement.
fn overridden(
    index: &Index<'_>,
    style: &StyleInContext,
    items: &[(Id, Range<usize>)],
    part: &Range<usize>,
) -> Option<Override> {
    let shapes = match items.binary_search_by_key(&style.item, |item| item.0) {
        Ok(at) => part.start + items[at].1.start..part.start + items[at].1.end,
        Err(_) => {
            let item = index.entity(style.item);
            (item.is_shapeless() || item.is_a(Kind::Representation)).then(|| part.clone())?
        }
    };
    let appearance = style.style.of(false);
    (appearance != Default::default()).then(|| Override::new(shapes, appearance))
}
