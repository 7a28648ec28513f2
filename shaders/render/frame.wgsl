// The buffers that the stages of a frame share.

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<storage, read> patches: array<Patch>;
@group(0) @binding(2) var<storage, read> heap: array<vec4u>;
@group(0) @binding(3) var<storage, read_write> states: array<State>;
