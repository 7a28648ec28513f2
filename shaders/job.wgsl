// One dispatch's share of a batch. src/gpu/chunk.rs holds the same struct.

struct Job {
    // The sites of each spline make a block of this size. Scattered ones lie along its first axis.
    sizes: vec3u,
    site_count: u32,
    // Where the block starts in an even grid, and that grid's last index.
    first: vec3u,
    first_spline: u32,
    last: vec3u,
    spline_count: u32,
    // A binding starts on an aligned offset. These say how much later the data does.
    input_start: u32,
    output_start: u32,
    // The words from one spline's parameters to the next one's: none if they share them.
    input_stride: u32,
    // The word at which a list of splines' indices starts.
    indices_start: u32,
    // How many turns an invocation takes, with a row or a cell in each.
    turns: u32,
}

@group(0) @binding(0) var<uniform> job: Job;
