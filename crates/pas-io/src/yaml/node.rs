//! Typed reading of the tree. Every complaint names the line, the key and the value.

use std::fmt::{self, Display};

use super::tree::{Content, DECIMAL_COMMA, Id, Tree, Value};
use crate::error::Flaw;
use crate::text::{choices, nearest, quoted, shortened};

/// A value, and the way that led to it. It displays as that way: `robots[0].start`.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    tree: &'a Tree<'a>,
    id: Id,
    way: Option<(&'a Node<'a>, Step<'a>)>,
}

#[derive(Clone, Copy)]
enum Step<'a> {
    Key(&'a str),
    Index(usize),
}

impl Display for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.way {
            None => f.write_str("the file"),
            Some((Node { way: None, .. }, Step::Key(key))) => f.write_str(&shortened(key, 40)),
            Some((parent, Step::Key(key))) => write!(f, "{parent}.{}", shortened(key, 40)),
            Some((parent, Step::Index(index))) => write!(f, "{parent}[{index}]"),
        }
    }
}

impl<'a> Node<'a> {
    pub fn root(tree: &'a Tree<'a>) -> Self {
        Self { tree, id: tree.root, way: None }
    }

    fn value(&self) -> &'a Value<'a> {
        &self.tree.values[self.id as usize]
    }

    fn child(&'a self, id: Id, step: Step<'a>) -> Self {
        Self { tree: self.tree, id, way: Some((self, step)) }
    }

    /// A complaint on this value's line, in the caller's words alone.
    pub fn locate(&self, message: impl Display) -> Flaw {
        Flaw::at(self.value().line as usize, message.to_string())
    }

    /// A complaint that starts with this value's key.
    pub fn flaw(&self, message: impl Display) -> Flaw {
        self.locate(format_args!("{self} {message}"))
    }

    fn expected(&self, wanted: &str) -> Flaw {
        let found = match &self.value().content {
            Content::Null => "empty".to_owned(),
            Content::Scalar(text) => quoted(text),
            Content::List(_) => "a list".to_owned(),
            Content::Mapping(_) => "a mapping".to_owned(),
        };
        self.flaw(format_args!("is {found}, but must be {wanted}"))
    }

    pub fn is_anchored(&self) -> bool {
        self.value().anchored
    }

    pub fn is_list(&self) -> bool {
        matches!(self.value().content, Content::List(_))
    }

    pub fn is_null(&self) -> bool {
        matches!(self.value().content, Content::Null)
    }

    pub fn text(&self) -> Result<&'a str, Flaw> {
        self.tree.scalar(self.id).map(str::trim).ok_or_else(|| self.expected("text"))
    }

    /// The position among `names` of this word, in any letter case.
    pub fn one_of(&self, what: &str, names: &[&str]) -> Result<usize, Flaw> {
        let word = self.text()?;
        names.iter().position(|name| name.eq_ignore_ascii_case(word)).ok_or_else(|| {
            self.flaw(format_args!("is {}, which is no {what}; {}", quoted(word), choices(word, names)))
        })
    }

    /// A number, quoted or not, which may be infinite or NaN.
    pub fn any_number(&self) -> Result<f64, Flaw> {
        let text = self.tree.scalar(self.id).ok_or_else(|| self.expected("a number"))?.trim();
        // Word processors write U+2212 for a minus, and YAML puts a point before its two non-numbers.
        let respelt = || text.to_lowercase().replace('−', "-").replace(".inf", "inf").replace(".nan", "nan");
        text.parse().or_else(|_| respelt().parse()).map_err(|_| {
            let comma =
                text.replace('.', "").replacen(',', ".", 1).parse::<f64>().is_ok() && text.contains(',');
            self.expected(&format!("a number{}", if comma { DECIMAL_COMMA } else { "" }))
        })
    }

    pub fn number(&self) -> Result<f64, Flaw> {
        Some(self.any_number()?).filter(|x| x.is_finite()).ok_or_else(|| self.expected("a finite number"))
    }

    /// A count or an index.
    pub fn whole_number(&self) -> Result<u64, Flaw> {
        let text = self.tree.scalar(self.id).unwrap_or_default();
        text.trim()
            .trim_end_matches(".0")
            .parse()
            .map_err(|_| self.expected("a whole number that is not negative"))
    }

    pub fn items(&'a self) -> Result<impl ExactSizeIterator<Item = Node<'a>> + Clone, Flaw> {
        let Content::List(range) = &self.value().content else { return Err(self.expected("a list")) };
        Ok(self
            .tree
            .children(range)
            .iter()
            .enumerate()
            .map(|(index, &id)| self.child(id, Step::Index(index))))
    }

    /// Refuses a format version other than `known`.
    pub fn version(&self, known: f64) -> Result<(), Flaw> {
        match self.number()? {
            version if version == known => Ok(()),
            version => {
                Err(self.flaw(format_args!("is {version}, but this version of PAS reads format {known}")))
            }
        }
    }

    /// The item of a list that must hold exactly one `what`.
    pub fn sole(&'a self, what: &str) -> Result<Node<'a>, Flaw> {
        let wanted = format!("a list of one {what}, which starts with `- `");
        let mut items = self.items().map_err(|_| self.expected(&wanted))?;
        let count = items.len();
        items
            .next()
            .filter(|_| count == 1)
            .ok_or_else(|| self.flaw(format_args!("has {count} entries, but must be {wanted}")))
    }

    /// The items of a list that must be `count` long. `meaning` says what they stand for.
    pub fn exactly(
        &'a self,
        count: usize,
        meaning: impl Display,
    ) -> Result<impl Iterator<Item = Node<'a>>, Flaw> {
        let plural = if count == 1 { "" } else { "s" };
        let items = self
            .items()
            .map_err(|_| self.expected(&format!("a list of {count} number{plural} ({meaning})")))?;
        if items.len() == count {
            return Ok(items);
        }
        let split = items.len() > count && items.clone().any(|item| item.value().after_bare_comma);
        let written: Vec<_> = items.clone().take(20).map(|item| item.text().unwrap_or("…")).collect();
        Err(self.flaw(format_args!(
            "needs {count} number{plural} ({meaning}), but has {}: [{}]{}",
            items.len(),
            shortened(&written.join(", "), 100),
            if split { DECIMAL_COMMA } else { "" }
        )))
    }

    /// A list of `count` finite numbers. One number may stand without its brackets.
    pub fn numbers(&self, count: usize, meaning: impl Display) -> Result<Vec<f64>, Flaw> {
        if count == 1 && !self.is_list() {
            return Ok(vec![self.number()?]);
        }
        self.exactly(count, meaning)?.map(|item| item.number()).collect()
    }

    fn pairs(&self) -> Result<&'a [[Id; 2]], Flaw> {
        match &self.value().content {
            Content::Mapping(range) => Ok(self.tree.children(range).as_chunks().0),
            _ => Err(self.expected("a mapping of `key: value` entries")),
        }
    }

    pub fn entries(&'a self) -> Result<impl Iterator<Item = (&'a str, Node<'a>)>, Flaw> {
        Ok(self.pairs()?.iter().map(|&[key, value]| {
            let key = self.tree.scalar(key).unwrap_or_default();
            (key, self.child(value, Step::Key(key)))
        }))
    }

    /// A complaint about a key of this mapping, on the key's own line.
    pub fn flaw_in_key(&self, key: &str, message: impl Display) -> Flaw {
        let found =
            self.pairs().unwrap_or_default().iter().find(|[id, _]| self.tree.scalar(*id) == Some(key));
        let node = Node { id: found.map_or(self.id, |[id, _]| *id), ..*self };
        let hint = if node.value().after_bare_comma { DECIMAL_COMMA } else { "" };
        node.locate(format_args!("{message}{hint}"))
    }

    /// Refuses a mapping with any key beyond `known`.
    pub fn only(&self, known: &[&str]) -> Result<(), Flaw> {
        self.entries()?.find(|(key, _)| !known.contains(key)).map_or(Ok(()), |(key, _)| {
            Err(self.flaw_in_key(
                key,
                format_args!("unknown key {} in {self}; {}", quoted(key), choices(key, known)),
            ))
        })
    }

    /// The line that a path of keys and indices leads to, as far as it leads.
    pub fn line_of(&self, path: &[&str]) -> Option<usize> {
        let (step, rest) = path.split_first()?;
        let child = match step.parse() {
            Ok(index) => self.items().ok()?.nth(index)?,
            Err(_) => self.get(step).ok()??,
        };
        child.line_of(rest).or(Some(child.value().line as usize))
    }

    /// The value of a key, unless the key is absent or has none.
    pub fn get(&'a self, key: &str) -> Result<Option<Node<'a>>, Flaw> {
        Ok(self.entries()?.find(|(name, value)| *name == key && !value.is_null()).map(|(_, value)| value))
    }

    /// The value of a key that must be there. It may be empty.
    pub fn require(&'a self, key: &str) -> Result<Node<'a>, Flaw> {
        if let Some((_, value)) = self.entries()?.find(|(name, _)| *name == key) {
            return Ok(value);
        }
        Err(match self.entries()?.find(|(name, _)| nearest(name, &[key], 2).is_some()) {
            Some((slip, _)) => self.flaw_in_key(
                slip,
                format_args!("unknown key {} in {self}; did you mean `{key}`?", quoted(slip)),
            ),
            None => self.flaw(format_args!("lacks the key `{key}`")),
        })
    }
}

/// A constructor's complaint about `key`, on that key's line under the first of `parents` that has it.
pub(crate) fn located<const N: usize>(parents: [&Node; N], key: &str, complaint: impl Display) -> Flaw {
    let path: Vec<_> = key.split(['.', '[', ']', ' ']).filter(|step| !step.is_empty()).collect();
    match parents.iter().find_map(|parent| parent.line_of(&path)) {
        Some(line) => Flaw::at(line, complaint.to_string()),
        None => Flaw::new(complaint.to_string()),
    }
}
