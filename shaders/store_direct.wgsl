// Rows that an invocation stores straight into the output. See store_staged.wgsl for the meanings.

@group(0) @binding(2) var<storage, read_write> output: array<Column>;

fn row_address(lane: u32, start: u32) -> u32 {
    return start;
}

fn store(address: u32, value: Column) {
    output[address] = value;
}

fn flush(lane: u32, start: u32) {}
