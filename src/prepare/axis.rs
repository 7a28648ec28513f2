//! The tables by which a shader locates a parameter along one axis, as [`bank`](super::bank) lays
//! them out.

use super::{Numbers, Precision};
use crate::{BatchError, Knots, Side};

pub const AXIS_WORDS: usize = 4;
pub const HALVING_BITS: usize = 5;
pub const EXACT_KNOTS: usize = 2;

/// Enough that one comparison nearly always settles the span.
const BUCKETS_PER_SPAN: usize = 8;
/// With more, f32 could not tell which bucket a parameter is in.
const MAX_BUCKETS: usize = 1 << 20;
/// How far off, as a fraction of the domain, a shader may place a parameter among the buckets.
const BUCKET_SLACK: f64 = 4.0 * f32::EPSILON as f64;

/// The spans of the domain, empty ones included.
pub fn span_count(knots: &Knots) -> usize {
    knots.point_count() - knots.degree()
}

pub fn word_count(knots: &Knots) -> usize {
    AXIS_WORDS + bucket_count(knots) + 2 * (EXACT_KNOTS + span_count(knots) + 1)
}

pub fn quad_count(knots: &Knots) -> usize {
    1 + span_count(knots) * (1 + knots.degree().max(1).div_ceil(2))
}

fn bucket_count(knots: &Knots) -> usize {
    ((span_count(knots) - 1) * BUCKETS_PER_SPAN).clamp(1, MAX_BUCKETS)
}

pub fn domain_quad(knots: &Knots, precision: Precision) -> [f64; 4] {
    let [start, end] = knots.domain();
    let scale = precision.round(bucket_count(knots) as f64 / (end - start));
    [start, end, precision.round_up(start), scale]
}

/// Appends an axis's spans, buckets and exact knots, and gives its header fields.
pub fn write(
    knots: &Knots,
    words: &mut Vec<u32>,
    quads: &mut Numbers,
) -> Result<[u32; AXIS_WORDS], BatchError> {
    let (degree, buckets) = (knots.degree(), bucket_count(knots));
    let [start, end, origin, scale] = domain_quad(knots, quads.precision);
    quads.precision.check_range([start, end, scale])?;
    let last = knots.span(end, Side::Left) - degree;
    let fields = [quads.quad_count(), last, words.len(), buckets].map(|field| field as u32);
    for span in degree..knots.point_count() {
        write_span(knots, span, quads)?;
    }

    // Both cursors only move forward, so this is linear in the spans and buckets.
    let (slack, starts) = (BUCKET_SLACK * buckets as f64, &knots.values()[degree..]);
    let position = |first: usize| (starts[first] - origin) * scale;
    let (mut low, mut high) = (knots.span(start, Side::Right) - degree, 0);
    for bucket in 0..buckets {
        while bucket > 0 && low < last && position(low + 1) < bucket as f64 - slack {
            low += 1;
        }
        while high < last
            && (bucket + 1 == buckets || position(high + 1) <= (bucket + 1) as f64 + slack)
        {
            high += 1;
        }
        let halvings = usize::BITS - high.saturating_sub(low).leading_zeros();
        words.push((low as u32) << HALVING_BITS | halvings);
    }
    for exact in [origin, end - start].iter().chain(&starts[..last + 2]) {
        words.extend([exact.to_bits() as u32, (exact.to_bits() >> 32) as u32]);
    }
    Ok(fields)
}

fn write_span(knots: &Knots, span: usize, quads: &mut Numbers) -> Result<(), BatchError> {
    let (degree, values, precision) = (knots.degree(), knots.values(), quads.precision);
    let (start, end) = (values[span], values[span + 1]);
    // An empty span is only ever compared with.
    let inverse = if start < end { 1.0 / (end - start) } else { 1.0 };
    let (above, below) = (precision.round_up(start), precision.round_down(end));
    precision
        .check_range([inverse, (values[span + degree] - values[span + 1 - degree]) * inverse])?;
    quads.push_quad([above, (above - start) * inverse, inverse, below]);
    for j in 1..degree {
        quads.push((start - values[span - j]) * inverse);
        quads.push((values[span + 1 + j] - end) * inverse);
    }
    quads.push((end - below) * inverse);
    let padding = if degree.max(1) % 2 == 1 { 3 } else { 1 };
    (0..padding).for_each(|_| quads.push(0.0));
    Ok(())
}
