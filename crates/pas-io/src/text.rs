//! Numbers and names as they appear in the files we write and in messages.

use std::fmt::{self, Display, Write};

/// The shortest digits that read back to the same `f64`, in a form that YAML 1.1 also takes for a
/// number: `1.0e-9`, never `1e-9`.
pub(crate) struct Exact(pub f64);

impl Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.0;
        if value == 0.0 && value.is_sign_negative() {
            return f.write_str("-0.0");
        }
        if value == 0.0 || !value.is_finite() || (1e-5..1e15).contains(&value.abs()) {
            return write!(f, "{value}");
        }
        let text = format!("{value:e}");
        let (digits, exponent) = text.split_once('e').ok_or(fmt::Error)?;
        let point = if digits.contains('.') { "" } else { ".0" };
        let sign = if exponent.starts_with('-') { "" } else { "+" };
        write!(f, "{digits}{point}e{sign}{exponent}")
    }
}

/// Appends exact numbers with `separator` between them.
pub(crate) fn push_numbers(out: &mut String, numbers: &[f64], separator: &str) {
    for (i, &number) in numbers.iter().enumerate() {
        let _ = write!(out, "{}{}", if i == 0 { "" } else { separator }, Exact(number));
    }
}

/// A JSON object, with `gap` after each comma.
pub(crate) fn object<'a>(entries: impl IntoIterator<Item = (&'a str, String)>, gap: &str) -> String {
    let entries: Vec<_> = entries.into_iter().map(|(key, value)| format!("\"{key}\": {value}")).collect();
    format!("{{{}}}", entries.join(&format!(",{gap}")))
}

/// A JSON list of exact numbers.
pub(crate) fn list(numbers: &[f64]) -> String {
    let mut out = "[".to_owned();
    push_numbers(&mut out, numbers, ", ");
    out + "]"
}

/// The text on one line, with nothing in it that a terminal or an XML parser would act on.
pub(crate) fn one_line(text: &str) -> String {
    let unprintable =
        |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{fffe}' | '\u{ffff}');
    text.replace(unprintable, " ")
}

/// At most `length` characters of the text, on one line.
pub(crate) fn shortened(text: &str, length: usize) -> String {
    match text.char_indices().nth(length) {
        Some((end, _)) => one_line(&text[..end]) + "…",
        None => one_line(text),
    }
}

/// A user's text as a message quotes it.
pub(crate) fn quoted(text: &str) -> String {
    format!("`{}`", shortened(text, 40))
}

/// The name that `word` is most likely a slip for, within `slips` edits.
pub(crate) fn nearest<'a>(word: &str, names: &[&'a str], slips: usize) -> Option<&'a str> {
    let word = shortened(word, 40).to_lowercase();
    let plausible = names.iter().filter(|name| name.len().abs_diff(word.len()) <= slips);
    let scored = plausible.map(|name| (strsim::osa_distance(&word, name), *name));
    scored.min_by_key(|&(edits, _)| edits).filter(|&(edits, _)| edits <= slips).map(|(_, name)| name)
}

/// The end of a message about an unknown `word`: the nearest of `names`, then all of them.
pub(crate) fn choices(word: &str, names: &[&str]) -> String {
    let guess = nearest(word, names, word.len().div_ceil(2).max(2));
    let guess = guess.map(|name| format!("did you mean `{name}`? ")).unwrap_or_default();
    format!("{guess}(one of: {})", names.join(", "))
}

/// Appends a formatted line to a `String`, which cannot fail.
macro_rules! emit {
    ($out:expr, $($format:tt)*) => {{
        use std::fmt::Write as _;
        let _ = writeln!($out, $($format)*);
    }};
}
pub(crate) use emit;
