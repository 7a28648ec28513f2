//! Finding where each entity of a file stands, in parallel.
//!
//! Only a scan from the start can tell an entity from its look-alike in a string or a comment. So
//! each stretch is scanned from a guess, and counts if the one before it ends just there.

use std::ops::Range;

use super::lexer::{END, Lexer};
use super::schema::Kind;
use crate::monitor::{Cancelled, Monitor, Stage};
use crate::parallel;

/// The bytes of one stretch.
const STRETCH: usize = 1 << 16;

#[derive(Clone, Copy)]
pub struct Record {
    /// Where its `#` is, and its first attribute or, if it is complex, its first keyword.
    pub start: u32,
    pub body: u32,
    pub end: u32,
    pub kind: Kind,
    pub is_complex: bool,
}

#[derive(Default)]
pub struct Scan {
    pub records: Vec<Record>,
    /// The entity number of each record.
    pub numbers: Vec<u64>,
    /// Where statements among the entities start that are none.
    pub strays: Vec<u32>,
    pub is_in_section: bool,
    /// Where the last whole statement ends.
    at: usize,
    is_finished: bool,
}

impl Scan {
    /// The exchange structure starts at byte `start` of `text`.
    pub fn of(text: &[u8], start: usize, monitor: &Monitor) -> Result<Self, Cancelled> {
        monitor.begin(Stage::Reading, text.len())?;
        let cuts = (start..text.len()).step_by(STRETCH).skip(1);
        let guesses =
            cuts.filter_map(|cut| statement_end(text, cut..text.len().min(cut + STRETCH)));
        let starts: Vec<usize> = [start].into_iter().chain(guesses).chain([text.len()]).collect();
        let scans = parallel::try_map(starts.array_windows(), 1, |&[from, to]| {
            let mut scan = Self { at: from, is_in_section: true, ..Self::default() };
            scan.advance(&text[..to], to);
            monitor.advance(to - from).map(|()| scan)
        })?;

        let count = scans.iter().map(|scan| scan.records.len()).sum();
        let (records, numbers) = (Vec::with_capacity(count), Vec::with_capacity(count));
        let mut whole =
            Self { records, numbers, at: start, is_in_section: true, ..Self::default() };
        for (scan, &[from, to]) in scans.into_iter().zip(starts.array_windows()) {
            // What a stretch makes of anything before its first entity depends on what came before.
            let first = || from + text[from..to].iter().take_while(|&&byte| byte <= b' ').count();
            let leads = |record: &Record| from == start || record.start as usize == first();
            if whole.at == from && !whole.is_finished && scan.records.first().is_some_and(leads) {
                whole.append(scan);
            }
            whole.advance(text, to);
            whole.is_finished |= whole.at < to;
            monitor.check()?;
        }
        Ok(whole)
    }

    fn append(&mut self, mut next: Self) {
        self.records.append(&mut next.records);
        self.numbers.append(&mut next.numbers);
        self.strays.append(&mut next.strays);
        (self.is_in_section, self.at, self.is_finished) =
            (next.is_in_section, next.at, next.is_finished);
    }

    /// Goes on by whole statements until it reaches `goal`, or the text has no more.
    fn advance(&mut self, text: &[u8], goal: usize) {
        let mut lexer = Lexer { text, at: self.at };
        while self.at < goal && !self.is_finished {
            let is_cut_short = lexer.peek() == END || !self.take_statement(&mut lexer);
            if is_cut_short {
                return;
            }
            self.at = lexer.at;
        }
    }

    /// Says whether the statement has an end.
    #[inline]
    fn take_statement(&mut self, lexer: &mut Lexer<'_>) -> bool {
        let start = lexer.at;
        if let Some((number, record)) = record(lexer) {
            self.is_in_section = true;
            if !lexer.skip_statement() {
                return false;
            }
            self.numbers.push(number);
            self.records.push(Record { end: lexer.at as u32, ..record });
            return true;
        }
        lexer.at = start;
        let (keyword, has_entities) = (lexer.word().to_ascii_uppercase(), !self.numbers.is_empty());
        let mut is_stray = false;
        if keyword == b"END-ISO-10303-21" && has_entities {
            (self.is_in_section, self.is_finished) = (false, true);
        } else if keyword == b"ENDSEC" || keyword == b"DATA" {
            self.is_in_section = keyword == b"DATA";
        } else {
            is_stray = self.is_in_section && has_entities && lexer.text[start] != b';';
        }
        lexer.at = start + 1;
        let has_end = lexer.skip_statement();
        self.strays.extend((is_stray && has_end).then_some(start as u32));
        has_end
    }
}

/// Just after a semicolon in a range of the text that is followed by a `#`.
fn statement_end(text: &[u8], range: Range<usize>) -> Option<usize> {
    let (start, text) = (range.start, &text[range]);
    let is_before_entity = |end: &usize| text[*end..].trim_ascii_start().starts_with(b"#");
    memchr::memchr_iter(b';', text).map(|at| at + 1).find(is_before_entity).map(|end| start + end)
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
