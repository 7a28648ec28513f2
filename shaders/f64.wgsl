// What differs between the precisions: double. See f32.wgsl for the meanings.

alias Real = f64;

const SIGN = 0x80000000u;

// WGSL cannot bitcast to f64, but every step here is exact.
fn real_of(bits: vec2u) -> Real {
    let field = min((bits.y & ~SIGN) >> 20u, 2046u);
    let high = (bits.y & 0xfffffu) | (u32(field > 0u) << 20u);
    let significand = (Real(high) + Real(bits.x) * (1.0 / 4294967296.0)) * (1.0 / 1048576.0);
    // The exponent is 16 q + r, and f32 can hold both 2^q and 2^r.
    let exponent = max(field, 1u) + 1u;
    let sign_and_rest = bitcast<f32>((((exponent & 15u) + 127u) << 23u) | (bits.y & SIGN));
    let root = Real(bitcast<f32>(((exponent >> 4u) + 63u) << 23u));
    let fourth = (root * root) * (root * root);
    return (significand * Real(sign_and_rest) * (fourth * fourth)) * (fourth * fourth);
}

const HAS_RESTS = false;
const ROUNDING: Real = 2e-14;
const MIN_SINE: Real = 1e-11;
const NUDGES = vec4<Real>(0.0, 1.0 / 67108864.0, 1.0 / 65536.0, 1.0 / 32.0);
