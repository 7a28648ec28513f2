//! The choice of an instruction set.

use std::sync::LazyLock;

use fearless_simd::Level;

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
pub(super) fn best() -> Level {
    *BEST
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
