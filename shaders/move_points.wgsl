// Takes control points, or their weights, from a buffer of the user's into the cells of a bank. One
// invocation writes one number of a cell.

// `Move` in src/gpu/moving.rs.
struct Move {
    // What rounding took from the origin, negated.
    origin_rest: vec3f,
    run_count: u32,
    first_point: u32,
    point_count: u32,
}

@group(0) @binding(0) var<uniform> job: Move;
@group(0) @binding(1) var<storage, read> source: array<Real>;
// Points that follow one another in both buffers: the first in the bank, and where it is in `source`.
@group(0) @binding(2) var<storage, read> runs: array<vec2u>;
@group(0) @binding(3) var<storage, read_write> words: array<u32>;
@group(0) @binding(4) var<storage, read_write> reals: array<Real>;

fn run_of(point: u32) -> vec2u {
    var low = 0u;
    var count = job.run_count;
    while count > 1u {
        let lower = count / 2u;
        low += select(0u, lower, runs[low + lower].x <= point);
        count -= lower;
    }
    return runs[low];
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(invocation: Invocation) {
    let item = first_item(invocation, 1u);
    if item >= job.point_count * PLANES * CELL_NUMBERS {
        return;
    }
    let number = job.first_point * PLANES * CELL_NUMBERS + item;
    let point = number / (PLANES * CELL_NUMBERS);
    let c = number % CELL_NUMBERS;
    let coordinate = number / CELL_NUMBERS % PLANES * 3u + c;
    let run = run_of(point);
    let address = 4u * words[POINTS_START] + number;
    if WEIGHTS && c == CELL_NUMBERS - 1u {
        reals[address] = source[run.y + point - run.x];
    } else if !WEIGHTS && c < 3u && coordinate < DIMENSION {
        // Near a rounded origin this difference is exact, so only the origin's own rounding is left.
        let origin = select(Real(0), reals[c], coordinate < 3u);
        reals[address] = source[run.y + (point - run.x) * DIMENSION + coordinate] - origin;
        if HAS_RESTS {
            words[4u * words[RESTS_START] + number] = bitcast<u32>(select(0.0, job.origin_rest[c], coordinate < 3u));
        }
    }
}
