//! NumPy's array format: a Python dictionary, then the values as they lie in memory.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};

use crate::io::FileError;
use crate::io::error::{Result, malformed};
use crate::io::escape::quoted;
use crate::io::limits::check_limit;

pub const MAGIC: &[u8] = b"\x93NUMPY";

/// NumPy itself refuses a longer header.
const MAX_HEADER_BYTES: u64 = 10_000;

/// The length of the headers we write. It holds any row count, so that it can be patched.
const WRITTEN_HEADER_BYTES: usize = 128;

/// The header of a C-ordered array of floats of `size` bytes, in this machine's byte order.
pub fn header(size: usize, rows: u64, columns: usize) -> Vec<u8> {
    let order = if cfg!(target_endian = "big") { '>' } else { '<' };
    let fields = format!(
        "{{'descr': '{order}f{size}', 'fortran_order': False, 'shape': ({rows}, {columns}), }}"
    );
    let length = WRITTEN_HEADER_BYTES - MAGIC.len() - 4;
    let text = format!("{fields:<0$}\n", length - 1);
    [MAGIC, &[1, 0], &(length as u16).to_le_bytes(), text.as_bytes()].concat()
}

/// Turns stored values into every `stride`-th number of a slice.
type Convert = fn(&[u8], &mut [f64], usize);

#[derive(Clone, Copy)]
struct Element {
    size: usize,
    convert: Convert,
    /// Whether the stored bytes already are this machine's f64.
    is_native: bool,
    is_f32: bool,
}

impl Element {
    fn parse(descr: &str) -> Result<Self> {
        let native_is_big = cfg!(target_endian = "big");
        let big = descr.starts_with('>') || (native_is_big && !descr.starts_with('<'));
        let code = descr.trim_start_matches(['<', '>', '|', '=']);
        macro_rules! by_code {
            ($($code:literal => $type:ty),*) => {
                match (code, big) {
                    $(
                        ($code, false) => by_code!(@ $type, from_le_bytes),
                        ($code, true) => by_code!(@ $type, from_be_bytes),
                    )*
                    _ => return Err(FileError::unsupported(format!(
                        "the array holds values of type {}; save it with `.astype(float)`", quoted(descr)
                    ))),
                }
            };
            (@ $type:ty, $from:ident) => {
                (size_of::<$type>(), (|bytes, out, stride| {
                    for (value, bytes) in out.iter_mut().step_by(stride).zip(bytes.as_chunks().0) {
                        *value = <$type>::$from(*bytes) as f64;
                    }
                }) as Convert)
            };
        }
        let (size, convert) = by_code!(
            "f8" => f64, "f4" => f32, "i8" => i64, "i4" => i32, "i2" => i16, "i1" => i8,
            "u8" => u64, "u4" => u32, "u2" => u16, "u1" => u8
        );
        Ok(Self {
            size,
            convert,
            is_f32: code == "f4",
            is_native: code == "f8" && big == native_is_big,
        })
    }
}

/// Where the values come from.
pub enum Source {
    File(File),
    Stream(Box<dyn Read + Send>),
}

impl Read for Source {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => file.read(out),
            Self::Stream(stream) => stream.read(out),
        }
    }
}

/// An array of one or two dimensions that is being read.
pub struct Array {
    source: Source,
    element: Element,
    /// Where the first column starts, if the file holds one column after another.
    columns_start: Option<u64>,
    bytes: Vec<u8>,
    pub rows: u64,
    pub columns: usize,
    /// The rows of the last chunk.
    pub chunk: std::ops::Range<u64>,
}

impl Array {
    pub fn is_f32(&self) -> bool {
        self.element.is_f32
    }

    /// Reads the header that follows [`MAGIC`].
    pub fn new(mut source: Source) -> Result<Self> {
        let header = read_header(&mut source)?;
        let descr = field(&header, "descr")?;
        let element = Element::parse(
            descr.split(['\'', '"']).nth(1).filter(|_| !descr.starts_with('[')).unwrap_or("record"),
        )?;
        let (rows, columns) = parse_shape(field(&header, "shape")?)?;
        let by_column = field(&header, "fortran_order")?.starts_with("True") && columns > 1;
        if by_column && let Source::Stream(stream) = &mut source {
            // A row has a value in each column, so a stream must first come to rest.
            let mut file = tempfile::tempfile()?;
            io::copy(stream, &mut file)?;
            file.rewind()?;
            source = Source::File(file);
        }
        let mut columns_start = None;
        if let Source::File(file) = &mut source {
            let start = file.stream_position()?;
            let held = file.metadata()?.len().saturating_sub(start) / element.size as u64;
            if rows.saturating_mul(columns as u64) > held {
                malformed!(
                    "the header promises {rows} x {columns} values, and the file holds {held}"
                );
            }
            columns_start = by_column.then_some(start);
        }
        Ok(Self { source, element, columns_start, bytes: Vec::new(), rows, columns, chunk: 0..0 })
    }

    pub fn read(&mut self, out: &mut [f64]) -> Result<usize> {
        let rows = (self.rows - self.chunk.end).min((out.len() / self.columns) as u64);
        self.chunk = self.chunk.end..self.chunk.end + rows;
        match self.fill(&mut out[..rows as usize * self.columns]) {
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
                malformed!("the data ends before the {} rows that the header promises", self.rows)
            }
            result => Ok(result.map(|()| rows as usize)?),
        }
    }

    fn fill(&mut self, out: &mut [f64]) -> io::Result<()> {
        let Element { size, convert, is_native, .. } = self.element;
        match (&mut self.source, self.columns_start) {
            _ if out.is_empty() => {}
            (Source::File(file), Some(start)) => {
                self.bytes.resize(out.len() / self.columns * size, 0);
                for column in 0..self.columns {
                    let before = column as u64 * self.rows + self.chunk.start;
                    file.seek(SeekFrom::Start(start + before * size as u64))?;
                    file.read_exact(&mut self.bytes)?;
                    convert(&self.bytes, &mut out[column..], self.columns);
                }
            }
            (source, _) if is_native => source.read_exact(bytemuck::cast_slice_mut(out))?,
            (source, _) => {
                self.bytes.resize(out.len() * size, 0);
                source.read_exact(&mut self.bytes)?;
                convert(&self.bytes, out, 1);
            }
        }
        Ok(())
    }
}

fn read_header(source: &mut Source) -> Result<String> {
    let mut take = |count: u64| {
        let mut bytes = Vec::new();
        if source.take(count).read_to_end(&mut bytes)? as u64 != count {
            malformed!("the file ends inside its .npy header");
        }
        Ok(bytes)
    };
    let length = match take(2)?[0] {
        1 => take(2)?,
        2 | 3 => take(4)?,
        version => {
            return Err(FileError::unsupported(format!(".npy version {version} is not read")));
        }
    };
    let length = length.iter().rev().fold(0, |length, &byte| length << 8 | u64::from(byte));
    check_limit("bytes of .npy header", length, MAX_HEADER_BYTES)?;
    Ok(String::from_utf8_lossy(&take(length)?).into_owned())
}

/// The header's text from the value of a key on.
fn field<'a>(header: &'a str, key: &str) -> Result<&'a str> {
    match header.split_once(key).and_then(|(_, rest)| rest.split_once(':')) {
        Some((_, value)) => Ok(value.trim_start()),
        None => malformed!("the .npy header has no `{key}`"),
    }
}

fn parse_shape(text: &str) -> Result<(u64, usize)> {
    let inside = text.strip_prefix('(').and_then(|text| text.split_once(')'));
    let sizes = inside.and_then(|(inside, _)| {
        // Python 2 wrote long integers with an L.
        let sizes = inside.split(',').map(|size| size.trim().trim_end_matches('L'));
        sizes
            .filter(|size| !size.is_empty())
            .map(|size| size.parse().ok())
            .collect::<Option<Vec<u64>>>()
    });
    match sizes.as_deref() {
        None => malformed!("the .npy header's shape {} is not a tuple of sizes", quoted(text)),
        Some([]) => Ok((1, 1)),
        Some(&[rows]) => Ok((rows, 1)),
        Some(&[rows, columns @ (1..)]) => {
            Ok((rows, usize::try_from(columns).unwrap_or(usize::MAX)))
        }
        Some(sizes) => Err(FileError::unsupported(format!(
            "the array has shape {sizes:?}; reshape it to (rows,) or (rows, columns)"
        ))),
    }
}
