//! Specialising WGSL text: constants go in front, and loops over them are unrolled.
//!
//! The files under `shaders/` are plain WGSL. But wgpu adds a counter to every loop, which keeps
//! drivers from unrolling it, and a local array indexed in a loop cannot live in registers. So a
//! comment before a loop `for (var i = A; i < B; i++)` says what is to become of it:
//!
//! | Directive | Meaning |
//! |---|---|
//! | `// #unroll` | Unroll it, unless that gives too much code or a bound is a variable |
//! | `// #unroll weight W` | The same, where a call in its body stands for `W` copies |
//! | `// #keep` | Leave it, although its bounds are constant |
//!
//! `A`, `B` and `W` are sums of products of literals, declared names and outer counters. Layout
//! does not matter. A directive that cannot be followed panics, and so does a loop with constant
//! bounds and none; the tests build every variant.

use std::fmt::Write;
use std::fs;
use std::path::Path;

/// A loop is unrolled if that gives at most this many copies of its innermost body. Larger
/// kernels compile slowly and run out of registers.
const MAX_COPIES: usize = 64;

/// A shader that is being put together.
#[derive(Default)]
pub(crate) struct Wgsl {
    text: String,
    /// The names that bounds may use, with their values unless they are variables.
    names: Vec<(String, Option<usize>)>,
    /// Added to the end of each loop that could not be unrolled.
    disguise: &'static str,
}

/// `for (var counter = start; counter < end; counter++) { body }`
struct Loop<'a> {
    counter: &'a str,
    start: &'a [&'a str],
    end: &'a [&'a str],
    body: &'a [&'a str],
}

impl Wgsl {
    pub fn number(&mut self, name: &str, value: usize) {
        let _ = writeln!(self.text, "const {name} = {value}u;");
        self.names.push((name.to_owned(), Some(value)));
    }

    pub fn flag(&mut self, name: &str, value: bool) {
        let _ = writeln!(self.text, "const {name} = {value};");
    }

    /// Lets bounds use a variable of the shader's, and says what it holds if that is known.
    pub fn variable(&mut self, name: &str, value: Option<usize>) {
        self.names.push((name.to_owned(), value));
    }

    /// Appends code, following its directives.
    pub fn code(&mut self, source: &str) {
        let (text, _) = self.expand(&tokens(source));
        self.text += &text;
    }

    /// Appends a file of `shaders/`. To try a change without a build, a debug build takes a file of
    /// that name in the folder `DEBOOR_SHADERS` in its place.
    pub fn file(&mut self, name: &str, source: &str) {
        let folder = std::env::var_os("DEBOOR_SHADERS").filter(|_| cfg!(debug_assertions));
        let path = folder.map(|folder| Path::new(&folder).join(name).with_extension("wgsl"));
        self.code(path.and_then(|path| fs::read_to_string(path).ok()).as_deref().unwrap_or(source));
    }

    pub fn files(&mut self, sources: &[&str]) {
        sources.iter().for_each(|source| self.code(source));
    }

    /// Keeps the driver from unrolling the loops that we could not, by adding a term to their ends
    /// that is zero at run time.
    pub fn disguise_loops(&mut self, term: &'static str) {
        self.disguise = term;
    }

    pub fn finish(self) -> String {
        self.text
    }

    /// Gives the text, and the most copies that it holds of any one body.
    fn expand<'a>(&mut self, mut code: &'a [&'a str]) -> (String, usize) {
        let (mut text, mut most) = (String::new(), 1);
        while let [token, rest @ ..] = code {
            let Some(directive) = directive_in(token) else {
                let is_constant = |(found, _): (Loop<'_>, _)| {
                    [found.start, found.end]
                        .iter()
                        .all(|bound| matches!(self.value(bound), Ok(Some(_))))
                };
                let lacks_directive = *token == "for" && Loop::parse(code).is_some_and(is_constant);
                assert!(!lacks_directive, "say `// #unroll` or `// #keep` before `{}`", head(code));
                text += token;
                code = rest;
                continue;
            };
            let (found, after) = Loop::parse(rest)
                .unwrap_or_else(|| panic!("`{token}` needs a counting loop, not `{}`", head(rest)));
            let words: Vec<&str> = tokens(directive).into_iter().filter(|t| !is_blank(t)).collect();
            let (expanded, copies) = match words[..] {
                ["keep"] => self.kept(&found, ""),
                ["unroll"] => self.unrolled(&found, 1),
                ["unroll", "weight", ref weight @ ..] => {
                    self.unrolled(&found, self.known_value(weight).unwrap_or(1))
                }
                _ => panic!("`{token}` is no directive"),
            };
            text += &expanded;
            (most, code) = (most.max(copies), after);
        }
        (text, most)
    }

    fn unrolled(&mut self, found: &Loop<'_>, weight: usize) -> (String, usize) {
        let (start, end) = (self.known_value(found.start), self.known_value(found.end));
        let mut copies = || {
            let (mut text, mut total) = (String::new(), 0);
            for (index, value) in (start?..end?).enumerate() {
                let (body, copies) = self.body(found, Some(value));
                total += copies.max(weight);
                if index > 0 && total > MAX_COPIES {
                    return None;
                }
                let _ = write!(text, "{{ const {} = {value}u;{body}}}", found.counter);
            }
            Some((text, total))
        };
        copies().unwrap_or_else(|| {
            let (text, copies) = self.kept(found, self.disguise);
            (text, copies.max(weight))
        })
    }

    fn kept(&mut self, found: &Loop<'_>, disguise: &str) -> (String, usize) {
        let (i, start, end) = (found.counter, found.start.concat(), found.end.concat());
        let (body, copies) = self.body(found, None);
        (format!("for (var {i} ={start}; {i} <{end}{disguise}; {i}++) {{{body}}}"), copies)
    }

    fn body(&mut self, found: &Loop<'_>, counter: Option<usize>) -> (String, usize) {
        self.variable(found.counter, counter);
        let expanded = self.expand(found.body);
        self.names.pop();
        expanded
    }

    fn known_value(&self, expression: &[&str]) -> Option<usize> {
        let value = self.value(expression);
        value.unwrap_or_else(|token| panic!("`{token}` is unknown in `{}`", expression.concat()))
    }

    /// The value of an expression such as `POINTS - level * 2u`: none if a variable is in it, and an
    /// error that names any other token.
    fn value<'a>(&self, expression: &[&'a str]) -> Result<Option<usize>, &'a str> {
        let (mut sum, mut term, mut is_constant) = (0isize, 1isize, true);
        for &token in expression.iter().filter(|token| !is_blank(token)) {
            match token {
                "*" => {}
                "+" => (sum, term) = (sum + term, 1),
                "-" => (sum, term) = (sum + term, -1),
                _ => {
                    let named = self.names.iter().rfind(|(name, _)| name == token).map(|it| it.1);
                    let literal = || token.strip_suffix('u')?.parse().ok().map(Some);
                    let factor = named.or_else(literal).ok_or(token)?;
                    is_constant &= factor.is_some();
                    term *= factor.unwrap_or(0) as isize;
                }
            }
        }
        Ok(is_constant.then(|| usize::try_from(sum + term).expect("a bound is not negative")))
    }
}

impl<'a> Loop<'a> {
    /// The loop that the code starts with, and what follows it.
    fn parse(code: &'a [&'a str]) -> Option<(Self, &'a [&'a str])> {
        let code = after(code, &["for", "(", "var"])?;
        let counter = *code.iter().find(|token| !is_blank(token))?;
        let until_semicolon =
            |code: &'a [&'a str]| Some(code.split_at(code.iter().position(|&token| token == ";")?));
        let (start, code) = until_semicolon(after(code, &[counter, "="])?)?;
        let (end, code) = until_semicolon(after(code, &[";", counter, "<"])?)?;
        let code = after(code, &[";", counter, "+", "+", ")", "{"])?;
        let mut depth = 1;
        let length = code.iter().position(|&token| {
            depth += i32::from(token == "{") - i32::from(token == "}");
            depth == 0
        })?;
        Some((Self { counter, start, end, body: &code[..length] }, &code[length + 1..]))
    }
}

/// The code after some tokens that it starts with, blanks apart.
fn after<'a>(code: &'a [&'a str], expected: &[&str]) -> Option<&'a [&'a str]> {
    expected.iter().try_fold(code, |code, expected| {
        let next = code.iter().position(|token| !is_blank(token))?;
        (code[next] == *expected).then(|| &code[next + 1..])
    })
}

/// Comments, words, runs of white space and single other characters.
fn tokens(mut source: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = source.chars().next() {
        assert!(!source.starts_with("/*"), "a block comment could hide a brace: use `//`");
        let length = match first {
            _ if source.starts_with("//") => source.find('\n'),
            _ if is_in_word(first) => source.find(|c| !is_in_word(c)),
            _ if first.is_whitespace() => source.find(|c: char| !c.is_whitespace()),
            _ => Some(first.len_utf8()),
        };
        let token;
        (token, source) = source.split_at(length.unwrap_or(source.len()));
        tokens.push(token);
    }
    tokens
}

fn is_in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn directive_in(token: &str) -> Option<&str> {
    token.strip_prefix("//")?.trim_start().strip_prefix('#')
}

fn is_blank(token: &str) -> bool {
    token.starts_with(char::is_whitespace)
        || (token.starts_with("//") && directive_in(token).is_none())
}

/// Enough of some code to find it by.
fn head(code: &[&str]) -> String {
    code.iter().copied().take_while(|&token| token != "{").collect::<String>().trim().to_owned()
}

/// Puts `prefix` before every name that `source` declares at module scope, and drops its comments.
pub(crate) fn with_prefix(source: &str, prefix: &str) -> String {
    let mut code = tokens(source);
    code.retain(|token| !token.starts_with("//"));
    let words: Vec<&str> = code.iter().copied().filter(|token| !is_blank(token)).collect();
    let (mut declared, mut depth) = (Vec::new(), 0);
    for (index, &word) in words.iter().enumerate() {
        match word {
            "{" => depth += 1,
            "}" => depth -= 1,
            "fn" | "const" | "struct" | "alias" if depth == 0 => declared.push(words[index + 1]),
            "var" if depth == 0 => {
                declared.extend(words[index..].iter().take_while(|&&word| word != ":").last());
            }
            _ => {}
        }
    }
    let prefixed = |token| [if declared.contains(&token) { prefix } else { "" }, token];
    code.into_iter().flat_map(prefixed).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const TRIANGLE: &str = "
        // #unroll
        for (var i = 1u; i < N; i++) {
            // #unroll
            for (var j = 0u; j < N - i; j++) {
                if i > j { work(); }
            }
        }";

    /// The copies of the body, and the loops that are left.
    fn unrolled(source: &str, n: usize) -> (usize, usize) {
        let mut wgsl = Wgsl::default();
        wgsl.number("N", n);
        wgsl.code(source);
        let text = wgsl.finish();
        (text.matches("work()").count(), text.matches("for").count())
    }

    #[test]
    fn short_loops_unroll_and_long_ones_stay_in_any_layout() {
        let squeezed = TRIANGLE.replace("var ", "var\t").replace(' ', "");
        let spread = TRIANGLE.replace(';', " // why\n;\n").replace(") {", "\n)\n{");
        for source in [TRIANGLE, &squeezed, &spread] {
            assert_eq!([1, 4, 26].map(|n| unrolled(source, n)), [(0, 0), (6, 0), (1, 2)]);
        }
    }

    #[test]
    fn weights_and_keep_hold_a_loop_back() {
        assert_eq!(unrolled(&TRIANGLE.replace("#unroll", "#keep"), 4), (1, 2));
        assert_eq!(unrolled(&TRIANGLE.replacen("#unroll", "#unroll weight N * 8u", 1), 4), (1, 2));
    }

    #[test]
    fn what_cannot_be_followed_is_loud() {
        let slips = [
            ("#unroll", "#unrol", "is no directive"),
            ("// #unroll", "", "say `// #unroll`"),
            ("i++", "i += 1u", "needs a counting loop"),
            ("i < N", "i <= N", "`=` is unknown"),
            ("N - i", "(N - i)", "`(` is unknown"),
            ("N - i", "M - i", "`M` is unknown"),
        ];
        for (right, wrong, complaint) in slips {
            let source = TRIANGLE.replace(right, wrong);
            let panic = std::panic::catch_unwind(|| unrolled(&source, 4)).unwrap_err();
            assert!(panic.downcast_ref::<String>().unwrap().contains(complaint), "{wrong}");
        }
    }
}
