// Finding the item of a scan that something counted belongs to.

fn total_of(kind: u32) -> u32 {
    return first_of(item_count(), kind);
}

// The last item that starts at or before a number, which passes over the empty ones.
fn item_with(kind: u32, number: u32) -> u32 {
    var low = 0u;
    var count = item_count();
    while count > 1u {
        let lower = count / 2u;
        low += select(0u, lower, first_of(low + lower, kind) <= number);
        count -= lower;
    }
    return low;
}
