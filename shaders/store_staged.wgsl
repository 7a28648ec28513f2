// Rows that go to the output by way of workgroup memory, so that neighbouring invocations store
// neighbouring columns. When each stores a long row of its own, every store fills only a part of the
// memory's sectors, and the output takes more than twice as long.

@group(0) @binding(2) var<storage, read_write> output: array<Column>;

var<workgroup> tile: array<Column, WORKGROUP_SIZE * COLUMNS>;
var<workgroup> row_starts: array<u32, WORKGROUP_SIZE>;

// Where a lane stores the first column of the row that starts at `start` in the output.
fn row_address(lane: u32, start: u32) -> u32 {
    return lane * COLUMNS;
}

fn store(address: u32, value: Column) {
    tile[address] = value;
}

// All invocations call it at the end of a turn. `start` is NONE for one that had no row.
fn flush(lane: u32, start: u32) {
    row_starts[lane] = start;
    workgroupBarrier();
    // #unroll
    for (var round = 0u; round < COLUMNS; round++) {
        let address = round * WORKGROUP_SIZE + lane;
        let row_start = row_starts[address / COLUMNS];
        if row_start != NONE {
            output[row_start + address % COLUMNS] = tile[address];
        }
    }
    workgroupBarrier();
}
