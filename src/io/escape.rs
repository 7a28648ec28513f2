//! Keeping names from a file as text, wherever they go.

use std::borrow::Cow;

/// How much of a file's text a message repeats, in characters.
const QUOTED_LENGTH: usize = 40;

/// Control characters, line separators, and the marks that reorder what follows them.
fn is_disruptive(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Text that is safe to print on one line of a terminal: control characters are spelled out.
///
/// ```
/// assert_eq!(deboor::io::escape_terminal("Tür\x1b[2J\n"), r"Tür\u{1b}[2J\n");
/// ```
pub fn escape_terminal(text: &str) -> Cow<'_, str> {
    if !text.contains(is_disruptive) {
        return text.into();
    }
    let mut escaped = String::new();
    for c in text.chars() {
        if is_disruptive(c) { escaped.extend(c.escape_default()) } else { escaped.push(c) }
    }
    escaped.into()
}

/// Text that is safe in an XML element or attribute. What XML forbids becomes U+FFFD.
///
/// ```
/// assert_eq!(deboor::io::escape_xml("<a & 'b'>"), "&lt;a &amp; &apos;b&apos;&gt;");
/// ```
pub fn escape_xml(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        match c {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&apos;"),
            '\t' | '\n' | '\r' => escaped.push(' '),
            c if is_disruptive(c) || matches!(c, '\u{fffe}' | '\u{ffff}') => {
                escaped.push('\u{fffd}')
            }
            c => escaped.push(c),
        }
    }
    escaped
}

/// A name that neither ends an OBJ statement, nor continues it, nor starts a comment.
pub(super) fn escape_obj(name: &str) -> String {
    name.replace(|c| is_disruptive(c) || c == '#' || c == '\\', "_")
}

/// One CSV field, which a spreadsheet will not take for a formula.
pub(super) fn escape_csv(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    let text = text.replace(is_disruptive, " ");
    if text.contains([',', ';', '"', '#']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

/// A file's text, shortened and quoted for a message.
pub(super) fn quoted(text: &str) -> String {
    match text.char_indices().nth(QUOTED_LENGTH) {
        Some((end, _)) => format!("`{}...`", escape_terminal(&text[..end])),
        None => format!("`{}`", escape_terminal(text)),
    }
}
