// Finding the item of a scan that something counted belongs to.

fn total_of(kind: u32) -> u32 {
    return first_of(item_count(), kind);
}

// Of the items from `first` to `last`, the last that starts at or before a number. That passes over
// the empty ones.
fn item_between(first: u32, last: u32, kind: u32, number: u32) -> u32 {
    var low = first;
    var count = last - first + 1u;
    while count > 1u {
        let lower = count / 2u;
        low += select(0u, lower, first_of(low + lower, kind) <= number);
        count -= lower;
    }
    return low;
}

fn item_with(kind: u32, number: u32) -> u32 {
    return item_between(0u, item_count() - 1u, kind, number);
}
