// One dispatch's share of a batch. src/gpu/chunk.rs holds the same struct.

struct Job {
    // The number of sites along each axis of a grid.
    sizes: vec3u,
    invocations: u32,
    first_spline: u32,
    first_site: u32,
    // How many sites of each spline this dispatch covers.
    site_count: u32,
    // A binding starts on an aligned offset. These say how much later the data does.
    input_start: u32,
    output_start: u32,
}

@group(0) @binding(0) var<uniform> job: Job;

const WORKGROUP_SIZE = 64u;
