//! Finding where each entity of a file stands. Its attributes are parsed only when they are needed.

use std::sync::OnceLock;

use super::lexer::{END, Lexer};
use super::schema::Kind;
use crate::io::error::Result;
use crate::io::note::Notes;
use crate::io::{FileError, Place};
use crate::monitor::{Monitor, Stage};
use crate::sort::Arrange;

/// Line ends are counted ahead for blocks of this many bytes, once a line is asked for.
const LINE_BLOCK: usize = 4096;
/// Progress is reported about this often, in bytes.
const REPORTED_BYTES: usize = 1 << 20;
/// Numbers are looked up in a table unless they leave it emptier than one in this many.
const SPARSEST: u64 = 16;

#[derive(Clone, Copy)]
pub struct Record {
    /// Where its `#` is, and its first attribute or, if it is complex, its first keyword.
    pub start: u32,
    pub body: u32,
    pub end: u32,
    pub kind: Kind,
    pub is_complex: bool,
}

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
}

impl<'a> Index<'a> {
    /// The exchange structure starts at byte `start` of `text`.
    pub fn new(text: &'a [u8], start: usize, notes: &mut Notes, monitor: &Monitor) -> Result<Self> {
        let (numbers, lines_before) = (Numbers::Table(Vec::new()), OnceLock::new());
        let mut index = Self { text, records: Vec::new(), numbers, lines_before };
        let (mut lexer, mut numbers) = (Lexer { text, at: start }, Vec::new());
        let (mut is_in_section, mut reported) = (true, 0);
        monitor.begin(Stage::Reading, text.len())?;
        while lexer.peek() != END {
            let start = lexer.at;
            if let Some((number, record)) = record(&mut lexer) {
                numbers.push(number);
                index.records.push(record);
                is_in_section = true;
            } else {
                lexer.at = start;
                let keyword = lexer.word().to_ascii_uppercase();
                if keyword == b"END-ISO-10303-21" && !numbers.is_empty() {
                    is_in_section = false;
                    break;
                } else if keyword == b"ENDSEC" || keyword == b"DATA" {
                    is_in_section = keyword == b"DATA";
                } else if is_in_section && !numbers.is_empty() && text[start] != b';' {
                    notes.place = Some(Place::Line(index.line(start)));
                    notes.skipped("this is no entity: one starts like `#12=`");
                }
                lexer.at = start + 1;
            }
            if !lexer.skip_statement() {
                break;
            }
            if let Some(last) = index.records.last_mut().filter(|last| last.start == start as u32) {
                last.end = lexer.at as u32;
            }
            if lexer.at > reported + REPORTED_BYTES {
                monitor.advance(lexer.at - std::mem::replace(&mut reported, lexer.at))?;
            }
        }
        if is_in_section {
            let error = "the file is cut short: it ends inside a section; copy or export it again";
            return Err(FileError::malformed(error).at(Place::Line(index.line(text.len()))));
        }
        index.records.shrink_to_fit();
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

/// Reads up to the first attribute of an entity.
#[inline]
fn record(lexer: &mut Lexer<'_>) -> Option<(u64, Record)> {
    let start = lexer.at as u32;
    let number = lexer.eat(b'#').then(|| lexer.entity_number())??;
    lexer.eat(b'=').then_some(())?;
    let is_complex = lexer.eat(b'(');
    let kind = if is_complex {
        let kinds = partials(*lexer).map(|(keyword, _)| Kind::of(&keyword));
        // The most special kind stands for them all.
        let rank = |kind: &Kind| (*kind != Kind::Unknown, kind.lineage().count(), *kind as u8);
        kinds.max_by_key(rank).unwrap_or(Kind::Unknown)
    } else {
        Some(Kind::of(&lexer.word())).filter(|_| lexer.eat(b'(')).unwrap_or(Kind::Unknown)
    };
    let body = lexer.at as u32;
    Some((number, Record { start, body, end: body, kind, is_complex }))
}

/// The keywords of a complex entity, each with where its attributes start.
pub fn partials(mut lexer: Lexer<'_>) -> impl Iterator<Item = (std::borrow::Cow<'_, [u8]>, usize)> {
    let mut is_inside = false;
    std::iter::from_fn(move || {
        if std::mem::replace(&mut is_inside, true) {
            lexer.skip_group();
            lexer.eat(b',');
        }
        let keyword = lexer.word();
        lexer.eat(b'(').then_some((keyword, lexer.at))
    })
}
