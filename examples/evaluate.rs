//! A million points of a curve in one batch: `cargo run --release --example evaluate`.

use deboor::{Batch, Curve, Knots, cpu};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let control_points = [[0.0, 0.0], [1.0, 2.0], [2.0, -1.0], [3.0, 2.0], [4.0, 0.0]];
    let curve = Curve::new(Knots::open_uniform(3, control_points.len())?, &control_points)?;
    let mut points = vec![[0.0f32; 2]; 1_000_001];
    // `gpu::evaluate` takes the same arguments.
    cpu::evaluate(&curve, &Batch::grid(points.len()), &mut points)?;
    println!("half way: {:?}", points[500_000]);
    Ok(())
}
