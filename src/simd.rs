//! The choice of an instruction set, and vectors for code that takes one point at a time.

use std::sync::LazyLock;

use fearless_simd::{Level, Simd, SimdBase, f64x4};
use glam::DVec4;

static BEST: LazyLock<Level> = LazyLock::new(|| {
    let best = Level::new();
    #[cfg(target_arch = "x86_64")]
    let best = match std::env::var("DEBOOR_SIMD").map(|name| name.to_ascii_lowercase()).as_deref() {
        Ok("avx2") => best.as_avx2().map_or(best, Level::Avx2),
        Ok("sse2") => best.as_sse2().map_or(best, Level::Sse2),
        _ => best,
    };
    best
});

#[inline]
pub fn best() -> Level {
    *BEST
}

/// Runs an expression that works on one point at a time, four numbers to a vector. AVX-512 has nothing
/// to add to that, so it shares the copy for AVX2. Without `mul_add`, every copy gives the same bits.
macro_rules! with_quads {
    ($simd:pat => $work:expr) => {{
        #[cfg(target_arch = "x86_64")]
        let result = {
            use fearless_simd::Simd as _;
            let level = $crate::simd::best();
            if let Some(simd) = level.as_avx2() {
                simd.vectorize(#[inline(always)] || { let $simd = simd; $work })
            } else {
                let simd = level.as_sse2().expect("every x86-64 processor has SSE2");
                $crate::simd::seldom(|| { let $simd = simd; $work })
            }
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = fearless_simd::dispatch!($crate::simd::best(), $simd => $work);
        result
    }};
}
pub(crate) use with_quads;

/// Keeps work apart, so that its stack frame is not set up on the way to another copy.
#[cfg(target_arch = "x86_64")]
#[cold]
#[inline(never)]
pub fn seldom<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// Whether enough processors run an instruction set to repay copies with unrolled loops.
#[inline(always)]
pub fn is_usual<S: Simd>(_: S) -> bool {
    cfg!(not(target_arch = "x86_64")) || S::f64s::LEN > 2
}

#[inline(always)]
pub fn to_quad<S: Simd>(simd: S, point: &DVec4) -> f64x4<S> {
    f64x4::load_array_ref(simd, point.as_ref())
}

/// The sum of no terms. Adding a negative zero changes no number, so it costs no instruction.
#[inline(always)]
pub fn nothing<S: Simd>(simd: S) -> f64x4<S> {
    f64x4::splat(simd, -0.0)
}

/// The name of the instruction set in use, such as `AVX2`.
///
/// On x86-64, the environment variable `DEBOOR_SIMD` holds it down to `avx2` or `sse2`, so that
/// unlike machines can run the same code. It is read once.
pub fn instruction_set() -> &'static str {
    #[cfg(target_arch = "x86_64")]
    return match best() {
        level if level.as_avx512().is_some() => "AVX-512",
        level if level.as_avx2().is_some() => "AVX2",
        _ => "SSE2",
    };
    #[cfg(not(target_arch = "x86_64"))]
    if cfg!(target_feature = "neon") {
        "NEON"
    } else if cfg!(target_feature = "simd128") {
        "SIMD128"
    } else {
        "portable"
    }
}
