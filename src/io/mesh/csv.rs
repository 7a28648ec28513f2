//! Polylines as a table: the polyline's number, its shape's index, and a point.

use std::io::Write;

use super::placed::{groups, placed};
use crate::io::error::Result;
use crate::io::text::push_number;
use crate::mesh::MeshedModel;

pub fn write(model: &MeshedModel, out: &mut impl Write) -> Result<()> {
    writeln!(out, "polyline,shape,x,y,z")?;
    let (mut number, mut line) = (0, Vec::new());
    for copy in placed(model) {
        for group in groups(copy.mesh).iter() {
            for polyline in &copy.mesh.polylines[group.polylines.clone()] {
                let start = format!("{number},{}", group.shape);
                for &point in polyline {
                    line.clear();
                    line.extend_from_slice(start.as_bytes());
                    for coordinate in copy.point(point).to_array() {
                        line.push(b',');
                        push_number(&mut line, coordinate);
                    }
                    line.push(b'\n');
                    out.write_all(&line)?;
                }
                number += 1;
            }
        }
    }
    Ok(())
}
