//! The manual's Bevy code cannot be a doctest, so it must come from the example, which is compiled.

const PAGE: &str = include_str!("../docs/embedding.md");
const SOURCE: &str = include_str!("../examples/bevy/src/mesher.rs");

fn unindented(code: &str) -> Vec<&str> {
    code.lines().map(str::trim).collect()
}

#[test]
fn every_excerpt_stands_in_the_example() {
    let blocks = PAGE.split("```rust,ignore").skip(1).map(|rest| rest.split("```").next().unwrap());
    let excerpts: Vec<_> = blocks.map(|block| unindented(block.trim())).collect();
    assert!(!excerpts.is_empty());
    let source = unindented(SOURCE);
    for excerpt in excerpts {
        let stands = source.windows(excerpt.len()).any(|lines| lines == excerpt);
        assert!(stands, "this is not in the example:\n{}", excerpt.join("\n"));
    }
}
