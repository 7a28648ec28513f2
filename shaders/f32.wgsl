// What differs between the precisions: single.

alias Real = f32;

const SIGN = 0x80000000u;

// The number whose highest word is `bits.y`. Infinity and NaN become large finite numbers.
fn real_of(bits: vec2u) -> Real {
    return bitcast<f32>(min(bits.y & ~SIGN, 0x7f7fffffu) | (bits.y & SIGN));
}

// Whether each coordinate and each knot has a second f32 that holds what rounding took from the first.
const HAS_RESTS = true;
// Relative differences below this may be rounding error.
const ROUNDING: Real = 2e-6;
// Derivatives at a smaller angle than this do not settle a normal.
const MIN_SINE: Real = 1e-4;
// The steps into a span that stand in for a limit, as fractions of its width.
const NUDGES = vec4<Real>(0.0, 1.0 / 131072.0, 1.0 / 1024.0, 1.0 / 32.0);
