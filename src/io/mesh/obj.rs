//! Polygonal OBJ.

use std::io::Write;

use super::placed::{Placed, fits_f32, groups, placed};
use crate::io::error::Result;
use crate::io::escape::escape_obj;
use crate::io::text::{push_integer, push_numbers};
use crate::mesh::MeshedModel;

pub fn write(model: &MeshedModel, out: &mut impl Write) -> Result<()> {
    let is_single = fits_f32(model);
    // All triangles come first, so that one index serves for a position, its uv and its normal.
    let mut obj = Obj { out, line: Vec::new(), vertices: 0, group: None };
    for copy in placed(model).filter(|copy| !copy.mesh.triangles.is_empty()) {
        obj.object(&copy)?;
        obj.vertices(&copy, is_single)?;
        obj.triangles(&copy)?;
    }
    for copy in placed(model).filter(|copy| !copy.mesh.polylines.is_empty()) {
        obj.object(&copy)?;
        obj.polylines(&copy)?;
    }
    Ok(())
}

struct Obj<'a, W> {
    out: &'a mut W,
    line: Vec<u8>,
    vertices: usize,
    group: Option<String>,
}

impl<W: Write> Obj<'_, W> {
    #[inline]
    fn emit(&mut self) -> Result<()> {
        self.out.write_all(&self.line)?;
        self.line.clear();
        Ok(())
    }

    fn object(&mut self, copy: &Placed<'_>) -> Result<()> {
        Ok(copy.name().map_or(Ok(()), |name| writeln!(self.out, "o {}", escape_obj(name)))?)
    }

    fn group(&mut self, name: &Option<String>) -> Result<()> {
        if *name != self.group {
            self.group.clone_from(name);
            writeln!(self.out, "g {}", escape_obj(name.as_deref().unwrap_or("default")))?;
        }
        Ok(())
    }

    fn vertices(&mut self, copy: &Placed<'_>, is_single: bool) -> Result<()> {
        for vertex in &copy.mesh.vertices {
            if is_single {
                push_numbers(&mut self.line, "v", vertex.position.to_array());
            } else {
                push_numbers(&mut self.line, "v", copy.position(vertex).to_array());
            }
            push_numbers(&mut self.line, "vt", vertex.uv.to_array());
            push_numbers(&mut self.line, "vn", copy.normal(vertex).to_array());
            self.emit()?;
        }
        Ok(())
    }

    fn triangles(&mut self, copy: &Placed<'_>) -> Result<()> {
        let mut digits = itoa::Buffer::new();
        for group in groups(copy.mesh).iter().filter(|group| !group.triangles.is_empty()) {
            self.group(&group.name)?;
            for &triangle in &copy.mesh.triangles[group.triangles.clone()] {
                self.line.push(b'f');
                for index in copy.corners(triangle) {
                    let index = digits.format(self.vertices + index + 1).as_bytes();
                    for separator in *b" //" {
                        self.line.push(separator);
                        self.line.extend_from_slice(index);
                    }
                }
                self.line.push(b'\n');
                self.emit()?;
            }
        }
        self.vertices += copy.mesh.vertices.len();
        Ok(())
    }

    fn polylines(&mut self, copy: &Placed<'_>) -> Result<()> {
        for group in groups(copy.mesh).iter() {
            for polyline in
                copy.mesh.polylines[group.polylines.clone()].iter().filter(|line| line.len() > 1)
            {
                self.group(&group.name)?;
                for &point in polyline {
                    push_numbers(&mut self.line, "v", copy.point(point).to_array());
                    self.emit()?;
                }
                self.line.push(b'l');
                for _ in polyline {
                    self.vertices += 1;
                    self.line.push(b' ');
                    push_integer(&mut self.line, self.vertices);
                }
                self.line.push(b'\n');
                self.emit()?;
            }
        }
        Ok(())
    }
}
