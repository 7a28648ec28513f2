//! Specialising WGSL text: constants go in front, and loops over them are unrolled.
//!
//! The files under `shaders/` are plain WGSL. But wgpu adds a counter to every loop, which keeps
//! drivers from unrolling it, and a local array indexed in a loop cannot live in registers.

use std::fmt::Write;

/// A loop is unrolled if that gives at most this many copies of its innermost body. Larger
/// kernels compile slowly and run out of registers.
const MAX_COPIES: usize = 40;
/// Inside a loop, a comment that starts like this says how many copies a call there stands for.
const WEIGHT_COMMENT: &str = "// Counts as: ";

/// A shader that is being put together.
#[derive(Default)]
pub(crate) struct Wgsl {
    text: String,
    known: Vec<(String, usize)>,
    /// Added to the end of each loop that stays.
    disguise: &'static str,
}

impl Wgsl {
    pub fn number(&mut self, name: &str, value: usize) {
        let _ = writeln!(self.text, "const {name} = {value}u;");
        self.known.push((name.to_owned(), value));
    }

    pub fn flag(&mut self, name: &str, value: bool) {
        let _ = writeln!(self.text, "const {name} = {value};");
    }

    /// Appends code, unrolling each `for (var i = A; i < B; i++) {` whose bounds are sums and
    /// products of literals, of the numbers declared so far, and of unrolled counters.
    pub fn code(&mut self, source: &str) {
        let lines: Vec<&str> = source.lines().collect();
        let (text, _) = self.unroll(&lines);
        self.text += &text;
    }

    /// Keeps the driver from unrolling the loops that stay, by adding a term to their ends that is
    /// zero at run time.
    pub fn disguise_loops(&mut self, term: &'static str) {
        self.disguise = term;
    }

    pub fn finish(self) -> String {
        self.text
    }

    /// Gives the text, and the most copies that it holds of any one body.
    fn unroll(&mut self, mut lines: &[&str]) -> (String, usize) {
        let (mut text, mut most) = (String::new(), 1);
        while let [line, rest @ ..] = lines {
            lines = rest;
            if let Some(weight) = line.trim_start().strip_prefix(WEIGHT_COMMENT) {
                most = most.max(self.value(weight).unwrap_or(1));
            }
            let Some((counter, start, end)) = loop_header(line) else {
                let _ = writeln!(text, "{line}");
                continue;
            };
            let indent = &line[..line.len() - line.trim_start().len()];
            let length = rest.iter().position(|l| l.strip_prefix(indent) == Some("}")).unwrap_or(0);
            let body;
            (body, lines) = (&rest[..length], &rest[length + 1..]);
            let (expanded, copies) =
                self.copies(counter, start, end, body, indent).unwrap_or_else(|| {
                    let (body, copies) = self.unroll(body);
                    let line =
                        line.replace(&format!("< {end};"), &format!("< {end}{};", self.disguise));
                    (format!("{line}\n{body}{indent}}}\n"), copies)
                });
            text += &expanded;
            most = most.max(copies);
        }
        (text, most)
    }

    fn copies(
        &mut self,
        counter: &str,
        start: &str,
        end: &str,
        body: &[&str],
        indent: &str,
    ) -> Option<(String, usize)> {
        let (mut text, mut total) = (String::new(), 0);
        for (index, value) in (self.value(start)?..self.value(end)?).enumerate() {
            self.known.push((counter.to_owned(), value));
            let (body, copies) = self.unroll(body);
            self.known.pop();
            total += copies;
            if index > 0 && total > MAX_COPIES {
                return None;
            }
            let _ = write!(
                text,
                "{indent}{{\n{indent}    const {counter} = {value}u;\n{body}{indent}}}\n"
            );
        }
        Some((text, total))
    }

    /// The value of terms and factors separated by spaces, as in `POINTS - level * 2u`.
    fn value(&self, expression: &str) -> Option<usize> {
        let (mut sum, mut term) = (0isize, 1isize);
        for token in expression.split(' ') {
            match token {
                "*" => {}
                "+" => (sum, term) = (sum + term, 1),
                "-" => (sum, term) = (sum + term, -1),
                _ => {
                    let named =
                        self.known.iter().rfind(|(name, _)| name == token).map(|known| known.1);
                    term *= named.or_else(|| token.strip_suffix('u')?.parse().ok())? as isize;
                }
            }
        }
        usize::try_from(sum + term).ok()
    }
}

/// The counter, start and end of a loop that counts up by one.
fn loop_header(line: &str) -> Option<(&str, &str, &str)> {
    let (counter, rest) = line.trim_start().strip_prefix("for (var ")?.split_once(" = ")?;
    let (start, rest) = rest.split_once("; ")?;
    let (end, step) = rest.strip_prefix(counter)?.strip_prefix(" < ")?.split_once("; ")?;
    (step.strip_prefix(counter)? == "++) {").then_some((counter, start, end))
}

/// Puts `prefix` before every name that `source` declares at module scope.
pub(super) fn with_prefix(source: &str, prefix: &str) -> String {
    let is_name = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let declared = source.lines().filter_map(|line| {
        let after_keyword =
            ["fn ", "const ", "struct ", "alias "].iter().find_map(|k| line.strip_prefix(k));
        let after_binding = || Some(line.strip_prefix("@group")?.split_once("> ")?.1);
        after_keyword.or_else(after_binding)?.split(|c| !is_name(c)).next()
    });
    let declared: Vec<&str> = declared.collect();
    let mut text = String::new();
    for line in source.lines().filter(|line| !line.trim_start().starts_with("//")) {
        for piece in line.split_inclusive(|c| !is_name(c)) {
            if declared.contains(&piece.trim_end_matches(|c| !is_name(c))) {
                text += prefix;
            }
            text += piece;
        }
        text.push('\n');
    }
    text
}
