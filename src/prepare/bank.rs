//! The two buffers from which shaders read the splines of one degree class.
//!
//! Splines with the same knots share a header and its tables. `words` holds integers, in fours:
//!
//! | Words | Content |
//! |---|---|
//! | 4 | the index of the first spline, how many follow, and the quads at which points and rests start |
//! | 2 a spline | unless all share a header, the directory: its header, or `NONE`, and its first point |
//! | 4 a header | the number of points, and the sizes along v and w |
//! | 4 an axis | where its spans start, its last span, where its buckets start, and their number |
//! | 1 a bucket | its first span, and in the low bits how many halvings find the right one |
//! | 4 an axis | two doubles: the start from which buckets count, and the domain's length |
//! | 2 a knot | the knots of the domain, as doubles |
//! | in f32, a cell a point and plane | the rests: what rounding took from the coordinates |
//!
//! `quads` holds vectors of four numbers:
//!
//! | Quads | Content |
//! |---|---|
//! | 1 | the origin, and NaN |
//! | 1 an axis | the domain's ends, its start rounded up, and buckets per unit |
//! | 1 a span | its start rounded up, the correction for that, its inverse width, and its end rounded down |
//! | ½ a degree, a span | the gaps to the next knots on the left and right; last, the correction for the end |
//! | a [cell](super::cells) a point and plane | up to three coordinates less the origin, and the weight |
//!
//! Gaps and corrections are in units of the span's width, so neither the number of spans nor the
//! offset of the knots costs any accuracy.

use std::collections::HashMap;
use std::hash::{Hash, Hasher};

use super::axis::{self, AXIS_WORDS, EXACT_KNOTS, HALVING_BITS};
use super::cells::{Cell, Encoding, Part, Points};
use super::{Numbers, Precision};
use crate::batch::Splines;
use crate::{BatchError, Knots};

pub const NONE: u32 = u32::MAX;
/// The quads at the start of each buffer that describe a bank with one header.
pub const HEAD_WORD_QUADS: usize = 5;
pub const HEAD_QUADS: usize = 4;

/// The names by which the shaders know this layout.
pub const LAYOUT: [(&str, usize); 17] = [
    ("HEAD_WORD_QUADS", HEAD_WORD_QUADS),
    ("HEAD_QUADS", HEAD_QUADS),
    ("FIRST_SPLINE", 0),
    ("SPLINE_COUNT", 1),
    ("POINTS_START", 2),
    ("RESTS_START", 3),
    ("POINT_COUNT", 0),
    ("SIZE_V", 1),
    ("SIZE_W", 2),
    ("AXIS_SPANS", 0),
    ("AXIS_LAST_SPAN", 1),
    ("AXIS_BUCKETS", 2),
    ("AXIS_BUCKET_COUNT", 3),
    ("HALVING_BITS", HALVING_BITS),
    ("EXACT_BUCKET_ORIGIN", 0),
    ("EXACT_LENGTH", 1),
    ("EXACT_KNOTS", EXACT_KNOTS),
];

/// What a shader is specialised for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Class {
    pub degrees: [usize; 3],
    pub rational: bool,
}

/// Splines of one class that fit one binding together.
#[derive(Debug)]
pub struct Bank {
    pub class: Class,
    /// Their indices, in order.
    pub members: Vec<usize>,
    /// For each distinct set of knots, the first spline that has it.
    knot_sets: Vec<usize>,
    /// Which of those each member has.
    knot_set_of: Vec<usize>,
    /// Room enough for `words`, but for the directory, and for `quads`.
    bytes: [usize; 2],
}

/// What a bank's buffers hold.
pub struct Contents {
    pub words: Vec<u32>,
    pub quads: Numbers,
    /// The first point of each member among the bank's, and then their number.
    pub first_points: Vec<usize>,
    /// The byte of `quads` at which the points start, and that of `words` at which their rests do.
    pub points_offset: usize,
    pub rests_offset: usize,
}

#[derive(PartialEq)]
struct KnotSet<'a>(&'a [Knots]);

/// Knots are never NaN.
impl Eq for KnotSet<'_> {}

impl Hash for KnotSet<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.iter().for_each(|knots| state.write(bytemuck::cast_slice(knots.values())));
    }
}

/// The bank of a class that may still grow, and its sets of knots.
struct Open<'a> {
    bank: usize,
    knot_sets: HashMap<KnotSet<'a>, usize>,
}

impl Bank {
    /// Sorts splines into banks of at most `limit` bytes. A larger spline has a bank to itself.
    pub fn all(splines: &dyn Splines, encoding: &Encoding, limit: usize) -> Vec<Self> {
        let mut banks = Vec::<Self>::new();
        let mut open = HashMap::<Class, Open<'_>>::new();
        let size = encoding.precision.size();
        for index in 0..splines.count() {
            let spline = splines.view(index);
            let rational = encoding.all_rational || spline.weights.is_some();
            let class = Class { degrees: spline.degrees(), rational };
            let points = Cell::of(spline.dimension, rational).per_point() * spline.point_count();
            let rests = if encoding.precision == Precision::F32 { points } else { 0 };
            let words: usize = spline.knots.iter().map(axis::word_count).sum();
            let quads: usize = spline.knots.iter().map(axis::quad_count).sum();
            let shared = [4 * rests, size * points];
            let own = [shared[0] + 4 * (words + 2 * AXIS_WORDS), shared[1] + 4 * size * quads];

            let joins = open.get(&class).and_then(|open| {
                let knot_set = open.knot_sets.get(&KnotSet(spline.knots)).copied();
                let more = if knot_set.is_some() { shared } else { own };
                (banks[open.bank].bytes_with(index, more) <= limit).then_some(knot_set)
            });
            if joins.is_none() {
                open.insert(class, Open { bank: banks.len(), knot_sets: HashMap::new() });
                banks.push(Self::empty(class, size));
            }
            let open = open.get_mut(&class).expect("the class has an open bank");
            let (bank, known) = (&mut banks[open.bank], joins.flatten());
            if known.is_none() {
                open.knot_sets.insert(KnotSet(spline.knots), bank.knot_sets.len());
                bank.knot_sets.push(index);
            }
            let more = if known.is_some() { shared } else { own };
            bank.bytes = [bank.bytes[0] + more[0], bank.bytes[1] + more[1]];
            bank.members.push(index);
            bank.knot_set_of.push(known.unwrap_or(bank.knot_sets.len() - 1));
        }
        banks
    }

    fn empty(class: Class, number_bytes: usize) -> Self {
        Self {
            class,
            members: Vec::new(),
            knot_sets: Vec::new(),
            knot_set_of: Vec::new(),
            bytes: [16 * HEAD_WORD_QUADS, 4 * number_bytes * HEAD_QUADS],
        }
    }

    /// Room enough for either buffer, with more bytes in each and a directory up to a spline.
    fn bytes_with(&self, last: usize, more: [usize; 2]) -> usize {
        let directory = 8 * (last - self.members[0] + 1);
        (self.bytes[0] + more[0] + directory).max(self.bytes[1] + more[1])
    }

    /// Room enough for either buffer.
    pub fn bytes(&self) -> usize {
        self.bytes_with(self.members[self.members.len() - 1], [0; 2])
    }

    /// Whether the members have the same knots, and no other spline comes between them.
    pub fn has_one_header(&self) -> bool {
        self.knot_sets.len() == 1 && self.spline_count() == self.members.len()
    }

    fn spline_count(&self) -> usize {
        self.members[self.members.len() - 1] - self.members[0] + 1
    }

    pub fn write(
        &self,
        splines: &dyn Splines,
        encoding: &Encoding,
    ) -> Result<Contents, BatchError> {
        let (precision, first) = (encoding.precision, self.members[0]);
        let directory = if self.has_one_header() { 0 } else { 2 * self.spline_count() };
        let mut words = vec![NONE; 4 + directory];
        let mut quads = Numbers::with_capacity(precision, self.bytes[1] / precision.size());
        quads.push_quad(encoding.origin.extend(f64::NAN).to_array());
        let header = |&index| write_header(splines, index, &mut words, &mut quads);
        let headers = self.knot_sets.iter().map(header).collect::<Result<Vec<_>, _>>()?;

        let mut rests = Numbers::with_capacity(Precision::F32, 0);
        let mut first_points = vec![0];
        let (points_offset, rests_offset) =
            (quads.bytes.len(), 4 * words.len().next_multiple_of(4));
        for (member, &index) in self.members.iter().enumerate() {
            let (spline, first_point) = (splines.view(index), first_points[member]);
            if directory > 0 {
                let entry = [headers[self.knot_set_of[member]], first_point as u32];
                words[4 + 2 * (index - first)..][..2].copy_from_slice(&entry);
            }
            first_points.push(first_point + spline.point_count());
            precision.check_range(spline.coordinates.iter().copied())?;
            precision.check_weights(spline.weights.unwrap_or_default())?;
            let points = Points::of(spline, self.class.rational);
            let cells = 0..spline.point_count() * points.cell.planes;
            encoding.append(points, Part::Rounded, cells.clone(), &mut quads);
            if precision == Precision::F32 {
                encoding.append(points, Part::Rest, cells, &mut rests);
            }
        }
        let starts = [points_offset / (4 * precision.size()), rests_offset / 16];
        let head = [first, self.spline_count(), starts[0], starts[1]];
        words[..4].copy_from_slice(&head.map(|word| word as u32));
        words.resize(rests_offset / 4, 0);
        words.extend(rests.bytes.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes)));
        words.resize(words.len().next_multiple_of(4).max(4 * HEAD_WORD_QUADS), 0);
        let quad = 4 * precision.size();
        quads.bytes.resize(quads.bytes.len().next_multiple_of(quad).max(quad * HEAD_QUADS), 0);
        Ok(Contents { words, quads, first_points, points_offset, rests_offset })
    }
}

/// Appends the tables of a spline's knots, and gives the quad of `words` at which its header starts.
fn write_header(
    splines: &dyn Splines,
    index: usize,
    words: &mut Vec<u32>,
    quads: &mut Numbers,
) -> Result<u32, BatchError> {
    let (spline, header) = (splines.view(index), words.len().next_multiple_of(4));
    words.resize(header + AXIS_WORDS * (1 + spline.knots.len()), 0);
    let size = |axis| spline.knots.get(axis).map_or(1, Knots::point_count);
    let sizes = [spline.point_count(), size(1), size(2)];
    words[header..][..3].copy_from_slice(&sizes.map(|size| size as u32));
    for knots in spline.knots {
        quads.push_quad(axis::domain_quad(knots, quads.precision));
    }
    for (index, knots) in spline.knots.iter().enumerate() {
        let fields = axis::write(knots, words, quads)?;
        words[header + AXIS_WORDS * (index + 1)..][..AXIS_WORDS].copy_from_slice(&fields);
    }
    Ok(header as u32 / 4)
}
