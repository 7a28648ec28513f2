//! Shells: each edge is read once, and then each face is trimmed by its edges.

use std::sync::Arc;

use glam::DVec3;

use super::body::Body;
use super::bounds::{Bound, EdgeKey, FaceOutline, bits, from_bits};
use super::carrier::Carrier;
use super::entity::Entity;
use super::reader::Reader;
use crate::Curve;
use crate::heal::{Border, FaceBuilder, Healed, Support, frame};
use crate::io::FileError;
use crate::io::error::Result;
use crate::io::note::Notes;
use crate::model::{Analytic, Face, Geometry, Outline, SharedEdge, Shell};
use crate::parallel;
use crate::sort::Arrange;
use crate::spatial::around;

/// Reading fewer faces or edges than this is not worth another thread. Trimming one face may be.
const MIN_TASK: usize = 8;
/// Faces are trimmed this many at a time, so that few wait for their place in the shell.
const CHUNK: usize = 2048;
/// The other way round a closed curve is clearly the shorter if it is below this share.
const SHORT_WAY: f64 = 0.9;
/// A loop round all but this fraction of a surface's domain trims nothing.
const UNTRIMMED: f64 = 1e-7;

/// The edges of one shell, in the order of their keys.
struct Edges {
    keys: Vec<EdgeKey>,
    /// `None` for one that could not be read.
    all: Vec<Option<Edge>>,
}

/// An edge's vertices, and its curve from the first to the second.
type Edge = ([DVec3; 2], Arc<Curve>);

impl Edges {
    fn number(&self, key: &EdgeKey) -> usize {
        self.keys.binary_search(key).expect("every use has its key")
    }

    /// The edges that join up with their neighbors in a bound only if they are turned round.
    fn backwards(&self, bound: &Bound) -> impl Iterator<Item = usize> {
        let ends = |(key, is_forwards): &(EdgeKey, bool)| {
            let number = self.number(key);
            let [start, end] = self.all[number].as_ref()?.0;
            Some((number, if *is_forwards { [start, end] } else { [end, start] }))
        };
        let uses: Vec<_> = bound.iter().map(ends).collect::<Option<_>>().unwrap_or_default();
        (0..if uses.len() > 2 { uses.len() } else { 0 }).filter_map(move |index| {
            let [(_, [_, before]), (number, [start, end]), (_, [after, _])] =
                [0, 1, 2].map(|i| uses[(index + i) % uses.len()]);
            (start != end && [end, start] == [before, after]).then_some(number)
        })
    }
}

impl<'a> Reader<'a> {
    /// A shell of faces, which `owner` lists.
    pub fn shell(
        self,
        owner: Entity<'a>,
        faces: Vec<Result<Entity<'a>>>,
        is_closed: bool,
    ) -> Result<Body> {
        let mut body = Body::default();
        let outline = |face: Result<Entity<'a>>| match face {
            Ok(face) => self.outline(face).map(|outline| (face, outline)).map_err(|e| (face, e)),
            Err(error) => Err((owner, error)),
        };
        let named = |face: Result<Entity<'a>>| {
            (face.as_ref().ok().and_then(|own| own.name()), outline(face))
        };
        let found = parallel::map(faces, MIN_TASK, named);
        let (mut outlines, mut names) = (Vec::with_capacity(found.len()), Vec::new());
        for (name, outline) in found {
            match outline {
                // A face that is hidden in a closed shell is still part of what that encloses.
                Ok((face, _)) if !is_closed && self.styles.hides(face) => {}
                Ok(outline) => {
                    outlines.push(outline);
                    names.push(name);
                }
                Err((face, error)) => body.notes.skip(face.place(), error)?,
            }
        }
        let edges = self.edges(owner, &outlines, &mut body.notes)?;
        drop_if_numbering(&mut names);
        body.shapes.reserve_exact(outlines.len());
        for (outlines, names) in outlines.chunks(CHUNK).zip(names.chunks(CHUNK)) {
            let trim = |(face, outline): &(Entity<'a>, FaceOutline<'a>)| {
                let mut notes = Notes::default();
                let faces = self.face(*face, outline, &edges, &mut notes);
                (faces, self.styles.style(*face, &mut notes), notes)
            };
            let trimmed = parallel::map(outlines.iter(), 1, trim);
            for (((face, _), name), (faces, style, notes)) in
                outlines.iter().zip(names).zip(trimmed)
            {
                let first = body.shapes.len();
                body.notes.append(notes.about(|| face.place()));
                match faces {
                    Ok(faces) => body.shapes.extend(faces.into_iter().map(Into::into)),
                    Err(error) => body.notes.skip(face.place(), error)?,
                }
                body.dress(face.id, first..body.shapes.len(), name.as_deref(), style);
            }
        }
        join(&mut body, edges, is_closed);
        Ok(body)
    }

    fn edges(
        self,
        owner: Entity<'a>,
        outlines: &[(Entity<'a>, FaceOutline<'a>)],
        notes: &mut Notes,
    ) -> Result<Edges> {
        let uses = outlines.iter().flat_map(|(_, outline)| outline.bounds.iter().flatten());
        let mut keys: Vec<EdgeKey> = uses.map(|(key, _)| key.clone()).collect();
        keys.hot_sort();
        keys.dedup();
        let read = |key: &EdgeKey| {
            let mut notes = Notes::default();
            let edge = match self.keyed_edge(owner, key, &mut notes) {
                Err(error) if error.is_fatal() => return Err(error),
                edge => edge.ok().map(|(ends, curve)| (ends, Arc::new(curve))),
            };
            let place =
                || if let EdgeKey::Entity(id) = key { owner.other(*id) } else { owner }.place();
            Ok((edge, (!notes.is_empty()).then(|| Box::new(notes.about(place)))))
        };
        let read = parallel::map(&keys, MIN_TASK, read);
        let mut all = Vec::with_capacity(keys.len());
        for edge in read {
            let (edge, own) = edge?;
            all.push(edge);
            own.into_iter().for_each(|own| notes.append(*own));
        }
        let mut edges = Edges { keys, all };
        let bounds = outlines.iter().flat_map(|(_, outline)| &outline.bounds);
        let mut backwards: Vec<_> =
            parallel::map(bounds, MIN_TASK, |bound| edges.backwards(bound).collect::<Vec<_>>())
                .concat();
        backwards.hot_sort();
        backwards.dedup();
        // Either the loops have the wrong sense, or the edge has its vertices in the wrong order and
        // goes the long way round a closed curve.
        for number in backwards {
            if let (EdgeKey::Entity(id), Some((_, given))) =
                (&edges.keys[number], &edges.all[number])
                && let Ok((ends, curve)) = self.edge(owner.other(*id), true, &mut Notes::default())
                && curve.polygon_length() < SHORT_WAY * given.polygon_length()
            {
                notes.place = Some(owner.other(*id).place());
                notes.repaired(
                    "its vertices are in the wrong order for its loops, and are exchanged",
                );
                edges.all[number] = Some((ends, Arc::new(curve)));
            }
        }
        Ok(edges)
    }

    fn keyed_edge(
        self,
        any: Entity<'a>,
        key: &EdgeKey,
        notes: &mut Notes,
    ) -> Result<([DVec3; 2], Curve)> {
        match key {
            EdgeKey::Entity(id) => self.edge(any.other(*id), false, notes),
            EdgeKey::Side(ends) => {
                let ends @ [start, end] = ends.map(from_bits);
                Ok((ends, Curve::line(start, end)?))
            }
        }
    }

    fn face(
        self,
        face: Entity<'a>,
        outline: &FaceOutline<'a>,
        edges: &Edges,
        notes: &mut Notes,
    ) -> Result<Vec<Face>> {
        self.monitor.advance(1)?;
        // Borders are made as they run seen from the surface's front, which turns no curve twice.
        let mut is_reversed = outline.surface.is_some() && !outline.has_surface_sense;
        let (mut borders, mut points) = (Vec::with_capacity(outline.bounds.len()), 0);
        for bound in &outline.bounds {
            let mut border = Border::new();
            for index in 0..bound.len() {
                let (key, is_forwards) =
                    &bound[if is_reversed { bound.len() - 1 - index } else { index }];
                let number = edges.number(key);
                match &edges.all[number] {
                    Some((_, curve)) => {
                        points += curve.point_count();
                        self.budget.check(points)?;
                        border.share_edge(number, curve.clone(), *is_forwards != is_reversed)?;
                    }
                    // Each of its two faces tells why.
                    None => _ = self.keyed_edge(face, key, notes)?,
                }
            }
            borders.push(border);
        }
        self.budget.spend(points)?;
        let carrier = match outline.surface {
            Some(surface) => self.carrier(surface, &borders, notes)?,
            None => plane_through(&borders)?,
        };
        let builder = FaceBuilder::on(carrier.support).oriented(true).reversed(carrier.is_flipped);
        let mut faces = self.heal(borders.into_iter().fold(builder, FaceBuilder::border), notes)?;
        is_reversed ^= outline.is_turned;
        for face in &mut faces {
            face.reversed ^= is_reversed;
            face.forget_curves_of_shared_edges();
        }
        Ok(faces)
    }

    pub fn heal(self, builder: FaceBuilder, notes: &mut Notes) -> Result<Vec<Face>> {
        let Healed { faces, repairs } = builder.build()?;
        repairs.into_iter().for_each(|repair| notes.healed(repair));
        self.budget.spend(faces.iter().map(|face| face.surface.point_count()).sum())?;
        Ok(faces)
    }
}

/// Drops the faces' names if they only number them.
fn drop_if_numbering(names: &mut [Option<String>]) {
    let is_like = |[a, b]: &[Option<String>; 2]| {
        let is_in_stem = |byte: &u8| !byte.is_ascii_digit();
        let (Some(a), Some(b)) = (a, b) else { return false };
        a.bytes().filter(is_in_stem).eq(b.bytes().filter(is_in_stem))
    };
    if names.len() > 2 && names.array_windows().all(is_like) {
        names.fill(None);
    }
}

/// The plane of a polygon, by Newell's sum.
fn plane_through(borders: &[Border]) -> Result<Carrier> {
    let corners = |border: &Border| border.curves().map(|side| side.ends()[0]).collect::<Vec<_>>();
    let polygons: Vec<Vec<DVec3>> = borders.iter().map(corners).collect();
    let origin = polygons.iter().flatten().next().copied().unwrap_or_default();
    let area = |polygon: &Vec<DVec3>| {
        around(polygon).map(|[a, b]| (a - origin).cross(b - origin)).sum::<DVec3>()
    };
    let normal = polygons.iter().map(area).max_by(|a, b| a.length().total_cmp(&b.length()));
    let frame = normal.and_then(|normal| frame(origin, normal, None));
    let frame = frame.ok_or_else(|| FileError::malformed("it has no surface, and no area"))?;
    Ok(Support::Analytic(Analytic::Plane { frame }).into())
}

/// Gives a body of faces its topology.
fn join(body: &mut Body, Edges { all, .. }: Edges, is_closed: bool) {
    if let ([shape], false) = (&mut body.shapes[..], is_closed)
        && let Geometry::Face(face) = &mut shape.geometry
        && is_whole(face)
    {
        face.outer = None;
        return;
    }
    let mut ends = Vec::with_capacity(2 * all.len());
    for (number, edge) in all.iter().enumerate() {
        if let Some(([start, end], _)) = edge {
            ends.extend([(bits(*start), 2 * number), (bits(*end), 2 * number + 1)]);
        }
    }
    ends.hot_sort_by(|a, b| a.0.cmp(&b.0));
    let topology = &mut body.topology;
    // With no vertex there is no edge that a face could use.
    let edges = all.into_iter().take(if ends.is_empty() { 0 } else { usize::MAX });
    let curves = edges.map(|edge| edge.map(|edge| Arc::unwrap_or_clone(edge.1)));
    topology.edges = curves.map(|curve| SharedEdge::new([0; 2], curve)).collect();
    for at_vertex in ends.chunk_by(|a, b| a.0 == b.0) {
        for &(_, end) in at_vertex {
            topology.edges[end / 2].vertices[end % 2] = topology.vertices.len();
        }
        topology.vertices.push(from_bits(at_vertex[0].0));
    }
    topology.shells.push(Shell { faces: Vec::with_capacity(body.shapes.len()), is_closed });
    for (index, shape) in body.shapes.iter().enumerate() {
        topology.add_face(0, index, shape);
    }
}

/// Whether a face's only loop runs round its whole surface.
fn is_whole(face: &Face) -> bool {
    let domain = face.surface.domain_box();
    let covers = |outer| Outline::of(outer).area_within(domain) / domain.size().element_product();
    face.holes.is_empty()
        && face.outer.as_ref().is_some_and(|outer| covers(outer) > 1.0 - UNTRIMMED)
}
