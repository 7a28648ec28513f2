//! The entities of a file by their numbers. Their attributes are parsed only when they are needed.

use std::sync::OnceLock;

use super::lexer::Lexer;
use super::scan::{Record, Scan};
use super::schema::Kind;
use super::strings::{unescape, without_breaks};
use crate::io::error::Result;
use crate::io::note::Notes;
use crate::io::text::to_str;
use crate::io::{FileError, Place};
use crate::monitor::Monitor;
use crate::sort::Arrange;

/// Line ends are counted ahead for blocks of this many bytes, once a line is asked for.
const LINE_BLOCK: usize = 4096;
/// Numbers are looked up in a table unless they leave it emptier than one in this many.
const SPARSEST: u64 = 16;

enum Numbers {
    /// For each number, one more than the index of its record, or zero.
    Table(Vec<u32>),
    Sorted(Vec<(u64, u32)>),
}

pub struct Index<'a> {
    pub text: &'a [u8],
    pub records: Vec<Record>,
    numbers: Numbers,
    lines_before: OnceLock<Vec<u32>>,
    #[cfg(not(target_family = "wasm"))]
    code_page: super::code_page::GuessedCodePage,
}

impl<'a> Index<'a> {
    /// The exchange structure starts at byte `start` of `text`.
    pub fn new(text: &'a [u8], start: usize, notes: &mut Notes, monitor: &Monitor) -> Result<Self> {
        let Scan { records, numbers, strays, is_in_section, .. } = Scan::of(text, start, monitor)?;
        let mut index = Self {
            text,
            records,
            numbers: Numbers::Table(Vec::new()),
            lines_before: OnceLock::new(),
            #[cfg(not(target_family = "wasm"))]
            code_page: Default::default(),
        };
        for stray in strays {
            notes.place = Some(Place::Line(index.line(stray as usize)));
            notes.skipped("this is no entity: one starts like `#12=`");
        }
        if is_in_section {
            let error = "the file is cut short: it ends inside a section; copy or export it again";
            return Err(FileError::malformed(error).at(Place::Line(index.line(text.len()))));
        }
        index.number(&numbers, notes);
        Ok(index)
    }

    fn number(&mut self, numbers: &[u64], notes: &mut Notes) {
        let highest = numbers.iter().copied().max().unwrap_or(0);
        self.numbers = if highest / SPARSEST <= numbers.len() as u64 {
            let mut table = vec![0; highest as usize + 1];
            for (index, &number) in numbers.iter().enumerate().rev() {
                table[number as usize] = index as u32 + 1;
            }
            Numbers::Table(table)
        } else {
            let mut sorted: Vec<_> = numbers.iter().copied().zip(0..).collect();
            sorted.hot_sort();
            sorted.dedup_by_key(|entry| entry.0);
            Numbers::Sorted(sorted)
        };
        for (index, &number) in (0..).zip(numbers) {
            if self.find(number) != Some(index) {
                self.records[index as usize].kind = Kind::Unknown;
                notes.place = Some(self.place(index));
                notes.skipped("an earlier entity has the same number");
            }
        }
    }

    /// The record with an entity number.
    #[inline]
    pub fn find(&self, number: u64) -> Option<u32> {
        match &self.numbers {
            Numbers::Table(table) => table.get(usize::try_from(number).ok()?)?.checked_sub(1),
            Numbers::Sorted(sorted) => {
                sorted.binary_search_by_key(&number, |entry| entry.0).ok().map(|at| sorted[at].1)
            }
        }
    }

    /// The text between the quotes of a string. Many exporters write bytes beyond ASCII as they are.
    pub fn string(&self, raw: &[u8]) -> String {
        let bytes = without_breaks(raw);
        #[cfg(not(target_family = "wasm"))]
        if let Some(text) = self.code_page.decode(self.text, &bytes) {
            return unescape(&text);
        }
        unescape(&to_str(&bytes))
    }

    pub fn place(&self, record: u32) -> Place {
        let start = self.records[record as usize].start as usize;
        let number = Lexer { text: self.text, at: start + 1 }.entity_number().unwrap_or(0);
        Place::Numbered { number, line: self.line(start) }
    }

    fn line(&self, at: usize) -> u64 {
        let ends_line = |i: &usize| match self.text[*i..] {
            [b'\r', b'\r' | b'\n', ..] => false,
            [byte, ..] => byte == b'\r' || byte == b'\n',
            [] => false,
        };
        let count = |from: usize, to: usize| (from..to).filter(ends_line).count() as u32;
        let before = self.lines_before.get_or_init(|| {
            let blocks = (0..self.text.len() / LINE_BLOCK).map(|block| block * LINE_BLOCK);
            let totals = blocks.scan(0, |total, from| {
                *total += count(from, from + LINE_BLOCK);
                Some(*total)
            });
            [0].into_iter().chain(totals).collect()
        });
        u64::from(1 + before[at / LINE_BLOCK] + count(at - at % LINE_BLOCK, at))
    }
}
