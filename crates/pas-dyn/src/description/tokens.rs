//! The words of an expression, and complaints that point at one.

use crate::ModelError;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    Name(&'a str),
    /// An operator, a bracket or a comma.
    Symbol(&'static str),
    End,
}

/// Longer symbols come before their beginnings.
const SYMBOLS: [&str; 13] = ["**", "<=", ">=", "+", "-", "*", "/", "^", "(", ")", ",", "<", ">"];

/// What is wrong at a byte of an expression.
#[derive(Debug)]
pub(super) struct Fault {
    pub at: usize,
    pub problem: String,
}

impl Fault {
    pub fn new(at: usize, problem: impl Into<String>) -> Self {
        Self { at, problem: problem.into() }
    }

    /// The complaint about the expression `text`, which is the value of `key`.
    pub fn within(self, key: &str, text: &str) -> ModelError {
        let before = text[..self.at].chars().count();
        let place =
            if self.at == text.len() { "at its end".into() } else { format!("at character {}", before + 1) };
        complaint(key, &excerpt(text, before), format!("{place}, {}", self.problem))
    }
}

pub(super) fn complaint(key: &str, value: &str, fix: impl Into<String>) -> ModelError {
    ModelError::Invalid { key: key.into(), value: value.into(), fix: fix.into() }
}

/// The text around one of its characters, in quotes and on one line.
pub(super) fn excerpt(text: &str, character: usize) -> String {
    const LENGTH: usize = 70;
    let count = text.chars().count();
    let skipped = character.saturating_sub(LENGTH / 2).min(count.saturating_sub(LENGTH));
    let shown: String =
        text.chars().skip(skipped).take(LENGTH).map(|c| if c.is_control() { ' ' } else { c }).collect();
    let [before, after] = [skipped > 0, skipped + LENGTH < count].map(|cut| if cut { "…" } else { "" });
    format!("`{before}{shown}{after}`")
}

/// A user's word as a message quotes it.
pub(super) fn quoted(word: &str) -> String {
    excerpt(word, 0)
}

/// "; did you mean …?", if one of `names` is near to `word`.
pub(super) fn suggestion<'a>(word: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    let slips = word.len().div_ceil(3).min(3);
    let plausible =
        names.into_iter().filter(|name| word.len() <= 64 && name.len().abs_diff(word.len()) <= slips);
    let scored =
        plausible.map(|name| (strsim::osa_distance(&word.to_lowercase(), &name.to_lowercase()), name));
    let nearest = scored.min().filter(|&(edits, _)| edits <= slips);
    nearest.map(|(_, name)| format!("; did you mean `{name}`?")).unwrap_or_default()
}

fn name_length(text: &str) -> usize {
    if !text.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        return 0;
    }
    text.find(|c: char| !(c.is_alphabetic() || c.is_ascii_digit() || c == '_')).unwrap_or(text.len())
}

pub(super) fn is_name(text: &str) -> bool {
    !text.is_empty() && name_length(text) == text.len()
}

fn number_length(text: &str) -> usize {
    let mantissa = text.bytes().take_while(|byte| byte.is_ascii_digit() || *byte == b'.').count();
    let digits_from = |start: usize| start + text.bytes().skip(start).take_while(u8::is_ascii_digit).count();
    match text.as_bytes()[mantissa..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits_from(mantissa + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits_from(mantissa + 2),
        _ => mantissa,
    }
}

/// The first token of `text` from byte `from` on, with where it starts and ends.
pub(super) fn next_token(text: &str, from: usize) -> Result<(Token<'_>, usize, usize), Fault> {
    let rest = text[from..].trim_start();
    let at = text.len() - rest.len();
    let (token, length) = match rest.chars().next() {
        None => (Token::End, 0),
        Some('0'..='9' | '.') => {
            let digits = &rest[..number_length(rest)];
            let number = digits.parse().ok().filter(|number: &f64| number.is_finite());
            let refusal = || Fault::new(at, format!("{} is no finite number", quoted(digits)));
            (Token::Number(number.ok_or_else(refusal)?), digits.len())
        }
        // Word processors write this for a minus.
        Some(minus @ '−') => (Token::Symbol("-"), minus.len_utf8()),
        Some(_) if let length @ 1.. = name_length(rest) => (Token::Name(&rest[..length]), length),
        Some(_) if let Some(symbol) = SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol)) => {
            (Token::Symbol(symbol), symbol.len())
        }
        Some(other) => {
            let hint = match other {
                '=' | '!' => "compare with <= or >=",
                '[' | ']' | '{' | '}' => "use round brackets, and a name for each component",
                _ => "use numbers, names, + - * / ^ and functions",
            };
            return Err(Fault::new(at, format!("`{}` has no meaning; {hint}", other.escape_debug())));
        }
    };
    Ok((token, at, at + length))
}
