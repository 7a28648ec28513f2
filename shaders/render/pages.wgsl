// Finding a slot by way of the pages that `locate` wrote.

fn slot_with(kind: u32, number: u32) -> u32 {
    let page = number / PAGE;
    return item_between(states[page].page_slots[kind], states[page + 1u].page_slots[kind], kind, number);
}
