//! An entity, and a cursor over its attributes.

use super::index::Index;
use super::lexer::{END, Lexer};
use super::scan::{Record, partials};
use super::schema::Kind;
use crate::io::error::{Result, malformed};
use crate::io::escape::quoted;
use crate::io::text::{tidy_name, to_count, to_str};
use crate::io::{FileError, Place};

/// What exporters write where there is no name.
const NO_NAMES: [&str; 3] = ["NONE", "UNKNOWN", "Next assembly relationship"];

/// An entity's place among those of its file.
pub type Id = u32;

#[derive(Clone, Copy)]
pub struct Entity<'a> {
    index: &'a Index<'a>,
    pub id: Id,
}

impl<'a> Index<'a> {
    pub fn entity(&'a self, id: Id) -> Entity<'a> {
        Entity { index: self, id }
    }

    /// The entities of a kind or of its subtypes, in the file's order.
    pub fn all(&'a self, kind: Kind) -> impl Iterator<Item = Entity<'a>> {
        let is_wanted = kind.subtypes();
        let records = (0..).zip(&self.records);
        records
            .filter(move |(_, record)| is_wanted[record.kind as usize])
            .map(|(id, _)| self.entity(id))
    }
}

impl<'a> Entity<'a> {
    #[inline]
    fn record(self) -> Record {
        self.index.records[self.id as usize]
    }

    #[inline]
    pub fn kind(self) -> Kind {
        self.record().kind
    }

    #[inline]
    pub fn is_a(self, kind: Kind) -> bool {
        self.kind().is_a(kind)
    }

    /// The length of its text.
    pub fn size(self) -> usize {
        (self.record().end - self.record().start) as usize
    }

    pub fn place(self) -> Place {
        self.index.place(self.id)
    }

    #[inline]
    fn body(self) -> Lexer<'a> {
        let Record { body, end, .. } = self.record();
        Lexer { text: &self.index.text[..end as usize], at: body as usize }
    }

    /// Reads its attributes, those of its supertypes first. Errors name the entity.
    #[inline]
    pub fn read<T>(self, read: impl FnOnce(&mut Attributes<'a>) -> Result<T>) -> Result<T> {
        let mut attributes = Attributes { entity: self, lexer: self.body(), depth: 0, partials: 0 };
        if self.record().is_complex {
            attributes.partials = self.kind().lineage().count();
            attributes.enter_next_partial();
        }
        read(&mut attributes).map_err(|error| self.blame(error))
    }

    /// [`read`](Self::read) for an entity that must be of one kind, which the field calls `what`.
    #[inline]
    pub fn read_as<T>(
        self,
        kind: Kind,
        what: &str,
        read: impl FnOnce(&mut Attributes<'a>) -> Result<T>,
    ) -> Result<T> {
        if self.is_a(kind) { self.read(read) } else { Err(self.misused(what)) }
    }

    /// The attributes under one keyword of a complex entity.
    pub fn partial(self, keyword: &str) -> Option<Attributes<'a>> {
        let mut all = partials(self.body()).take_while(|_| self.record().is_complex);
        let (_, at) = all.find(|(own, _)| own.eq_ignore_ascii_case(keyword.as_bytes()))?;
        Some(Attributes { entity: self, lexer: Lexer { at, ..self.body() }, depth: 0, partials: 0 })
    }

    /// Its keyword as the file spells it, or the first of a complex entity.
    pub fn keyword(self) -> String {
        let mut lexer = Lexer { at: self.record().start as usize + 1, ..self.body() };
        let _ = (lexer.entity_number(), lexer.eat(b'='), lexer.eat(b'('));
        to_str(&lexer.word()).into_owned()
    }

    /// Another entity of the same file.
    pub fn other(self, id: Id) -> Self {
        Self { id, ..self }
    }

    /// Its first attribute, if that is a name.
    pub fn name(self) -> Option<String> {
        self.read(Attributes::text).ok().flatten()
    }

    #[cold]
    pub fn blame(self, error: FileError) -> FileError {
        if error.place().is_some() { error } else { error.at(self.place()) }
    }

    /// The error for an entity that stands where something else should.
    #[cold]
    pub fn misused(self, what: &str) -> FileError {
        let keyword = quoted(&self.keyword());
        self.blame(FileError::unsupported(format!("{keyword} is not read as {what}")))
    }
}

/// Attributes that are left out at the end read as unset.
#[derive(Clone, Copy)]
pub struct Attributes<'a> {
    entity: Entity<'a>,
    lexer: Lexer<'a>,
    /// How many lists it is inside.
    depth: u32,
    /// How many kinds of a complex entity's lineage are still to come.
    partials: usize,
}

impl<'a> Attributes<'a> {
    #[cold]
    fn enter_next_partial(&mut self) {
        while self.partials > 0 {
            self.partials -= 1;
            let kind = self.entity.kind().lineage().nth(self.partials);
            if let Some(next) = kind.and_then(|kind| self.entity.partial(kind.keyword())) {
                self.lexer = next.lexer;
                return;
            }
        }
    }

    #[inline]
    pub fn peek(&mut self) -> u8 {
        if self.partials > 0 {
            self.leave_ended_partials();
        }
        self.lexer.peek()
    }

    #[inline(never)]
    fn leave_ended_partials(&mut self) {
        while self.lexer.peek() == b')' && self.partials > 0 && self.depth == 0 {
            self.enter_next_partial();
        }
    }

    #[inline]
    fn finish<T>(&mut self, value: Option<T>, what: &str) -> Result<T> {
        match value {
            Some(value) if self.lexer.eat(b',') || self.lexer.peek() == b')' => Ok(value),
            _ => Err(self.expected(what)),
        }
    }

    #[cold]
    fn expected(&self, what: &str) -> FileError {
        let Lexer { text, at } = self.lexer;
        let near = to_str(&text[at.saturating_sub(12)..text.len().min(at + 12)]);
        FileError::malformed(format!("{what} is expected near {}", quoted(near.trim())))
    }

    #[inline]
    pub fn is_at_end(&mut self) -> bool {
        matches!(self.peek(), b')' | b';' | END)
    }

    /// Passes over a value that is unset or derived, and says whether it was.
    #[inline]
    pub fn is_unset(&mut self) -> bool {
        let is_unset = matches!(self.peek(), b')' | b';' | END | b'$' | b'*' | b',');
        if is_unset {
            self.skip(1);
        }
        is_unset
    }

    pub fn skip(&mut self, count: usize) -> &mut Self {
        for _ in 0..count {
            self.peek();
            loop {
                match self.lexer.peek() {
                    b')' | b';' | END => break,
                    b'\'' => _ = self.lexer.string(),
                    byte => {
                        self.lexer.at += 1;
                        match byte {
                            b'(' => self.lexer.skip_group(),
                            b',' => break,
                            _ => {}
                        }
                    }
                }
            }
        }
        self
    }

    /// Passes over the name, which a few writers leave out.
    #[inline]
    pub fn unnamed(&mut self) -> &mut Self {
        if matches!(self.peek(), b'\'' | b'$' | b'*' | b',') { self.skip(1) } else { self }
    }

    /// How many attributes are left.
    pub fn count_left(mut self) -> usize {
        std::iter::from_fn(|| (!self.is_at_end()).then(|| _ = self.skip(1))).count()
    }

    /// A string, unless it is unset, blank or only says that there is no name.
    pub fn text(&mut self) -> Result<Option<String>> {
        if self.is_unset() {
            return Ok(None);
        }
        let raw = (self.peek() == b'\'').then(|| self.lexer.string());
        let raw = self.finish(raw, "a string")?;
        let is_none =
            |text: &[u8]| NO_NAMES.iter().any(|none| none.as_bytes().eq_ignore_ascii_case(text));
        let index = self.entity.index;
        Ok(if raw.is_empty() || is_none(raw) { None } else { tidy_name(&index.string(raw)) })
    }

    /// A number, bare or inside a type such as `LENGTH_MEASURE(2.5)`.
    #[inline]
    pub fn number(&mut self) -> Result<f64> {
        let number = if self.peek().is_ascii_alphabetic() {
            self.lexer.word();
            let number = self.lexer.eat(b'(').then(|| self.lexer.number()).flatten();
            number.filter(|_| self.lexer.eat(b')'))
        } else {
            self.lexer.number()
        };
        self.finish(number, "a finite number")
    }

    pub fn count(&mut self, what: &str) -> Result<usize> {
        to_count(self.number()?, what)
    }

    /// An enumeration in upper case and without its dots; empty if it is unset.
    pub fn choice(&mut self) -> Result<String> {
        if self.is_unset() {
            return Ok(String::new());
        }
        let word = to_str(&self.lexer.word()).trim_matches('.').to_ascii_uppercase();
        self.finish(Some(word), "an enumeration")
    }

    /// A logical, which is true unless it is false.
    #[inline]
    pub fn flag(&mut self) -> Result<bool> {
        if self.is_unset() {
            return Ok(true);
        }
        let flag = match *self.lexer.word() {
            [b'.', b'F' | b'f', ..] => Some(false),
            [b'.', ..] => Some(true),
            _ => None,
        };
        self.finish(flag, "`.T.` or `.F.`")
    }

    #[inline]
    pub fn entity(&mut self) -> Result<Entity<'a>> {
        let number =
            (self.peek() == b'#' && self.lexer.eat(b'#')).then(|| self.lexer.entity_number());
        let (number, index) =
            (self.finish(number.flatten(), "an entity's number")?, self.entity.index);
        match index.find(number) {
            Some(id) => Ok(index.entity(id)),
            None => malformed!("it refers to #{number}, which is not in the file"),
        }
    }

    pub fn optional_entity(&mut self) -> Result<Option<Entity<'a>>> {
        if self.is_unset() { Ok(None) } else { self.entity().map(Some) }
    }

    /// Calls `item` for each item of a list, which it must consume. An unset list is empty.
    #[inline]
    pub fn each(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        if self.is_unset() {
            return Ok(());
        } else if !self.lexer.eat(b'(') {
            return Err(self.expected("a list"));
        }
        self.depth += 1;
        while !self.is_at_end() {
            item(self)?;
        }
        self.depth -= 1;
        let is_closed = self.lexer.eat(b')');
        self.finish(is_closed.then_some(()), "the end of a list")
    }

    #[inline]
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        self.each(|attributes| item(attributes).map(|item| items.push(item)))?;
        Ok(items)
    }

    pub fn entities(&mut self) -> Result<Vec<Entity<'a>>> {
        self.list(Self::entity)
    }

    /// The entities of a list whose items are independent, with an error in the place of each that
    /// is missing. Items that are no entities are passed over.
    pub fn members(&mut self) -> Result<Vec<Result<Entity<'a>>>> {
        let (mut members, owner) = (Vec::new(), self.entity);
        self.each(|list| {
            if list.peek() == b'#' {
                members.push(list.clone().entity().map_err(|error| owner.blame(error)));
            }
            list.skip(1);
            Ok(())
        })?;
        Ok(members)
    }
}
