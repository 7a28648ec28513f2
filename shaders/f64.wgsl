// What differs between the precisions: double. See f32.wgsl for the meanings.

alias Real = f64;
alias Word = f64;

fn word_as_real(word: Word) -> Real {
    return word;
}

const SPLIT_POINTS = false;
const ROUNDING: Real = 2e-14;
const MIN_SINE: Real = 1e-11;
const NUDGES = vec4<Real>(0.0, 1.0 / 67108864.0, 1.0 / 65536.0, 1.0 / 32.0);
