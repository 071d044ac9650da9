//! Builds the tree from the parser's events, within the limits on nesting and aliases.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::ops::Range;

use granit_parser::{Event, Parser, ScalarStyle, ScanError, Span};

use crate::error::Flaw;
use crate::limits;
use crate::text::{quoted, shortened};

/// No list of ours is longer than a plan's states, so the parse can stop at the first that is.
const LONGEST: usize = limits::STEPS + 1;
const _: () = assert!(limits::OBSTACLES <= LONGEST);

/// An index into [`Tree::values`]. An alias is a second use of the same index, never a copy.
pub(super) type Id = u32;

pub(super) enum Content<'text> {
    Null,
    Scalar(Cow<'text, str>),
    /// A range of [`Tree::children`].
    List(Range<u32>),
    /// A range of [`Tree::children`] that holds keys and values in turn, with merges resolved.
    Mapping(Range<u32>),
}

pub(super) struct Value<'text> {
    pub content: Content<'text>,
    pub line: u32,
    /// It has an anchor.
    pub anchored: bool,
    /// It is the `5` of `1,5`, which may be meant as one number.
    pub after_bare_comma: bool,
}

/// One document.
#[derive(Default)]
pub(crate) struct Tree<'text> {
    pub(super) values: Vec<Value<'text>>,
    children: Vec<Id>,
    pub(super) root: Id,
}

impl<'text> Tree<'text> {
    pub fn parse(text: &'text str) -> Result<Self, Flaw> {
        let mut builder = Builder { text, ..Builder::default() };
        for event in Parser::new_from_str(text) {
            let (event, span) = event.map_err(|error| syntax(text, &error))?;
            builder.take(event, span)?;
        }
        let root = builder.root.ok_or_else(|| Flaw::new("the file is empty"))?;
        Ok(Self { root, ..builder.tree })
    }

    pub(super) fn children(&self, range: &Range<u32>) -> &[Id] {
        &self.children[range.start as usize..range.end as usize]
    }

    pub(super) fn scalar(&self, id: Id) -> Option<&str> {
        match &self.values[id as usize].content {
            Content::Scalar(text) => Some(text),
            _ => None,
        }
    }

    fn line(&self, id: Id) -> usize {
        self.values[id as usize].line as usize
    }

    /// A mapping's keys and values, followed by those of its `<<` merges that it does not override.
    fn merged(&self, written: &[Id]) -> Result<Vec<Id>, Flaw> {
        let (mut seen, mut entries, mut sources) = (HashSet::new(), Vec::new(), Vec::new());
        for &[key, value] in written.as_chunks().0 {
            let name = self.scalar(key).ok_or_else(|| Flaw::at(self.line(key), "a key must be a word"))?;
            match &self.values[value as usize].content {
                Content::List(range) if name == "<<" => sources.extend(self.children(range)),
                _ if name == "<<" => sources.push(value),
                _ if seen.insert(name) => entries.extend([key, value]),
                _ => {
                    let hint = if self.values[key as usize].after_bare_comma { DECIMAL_COMMA } else { "" };
                    let message = format!("the key {} appears twice; keep one{hint}", quoted(name));
                    return Err(Flaw::at(self.line(key), message));
                }
            }
        }
        for source in sources {
            let Content::Mapping(range) = &self.values[source as usize].content else {
                return Err(Flaw::at(self.line(source), "`<<` can only merge a mapping"));
            };
            let pairs = self.children(range).as_chunks::<2>().0.iter();
            entries.extend(
                pairs.filter(|[key, _]| self.scalar(*key).is_some_and(|key| seen.insert(key))).flatten(),
            );
        }
        Ok(entries)
    }
}

pub(super) const DECIMAL_COMMA: &str = "; if that is a decimal comma, write a point, as in 1.5";

/// A list or mapping whose end has not come yet.
struct Open {
    line: usize,
    anchor: usize,
    first_child: usize,
    count_before: usize,
}

#[derive(Default)]
struct Builder<'text> {
    text: &'text str,
    tree: Tree<'text>,
    root: Option<Id>,
    open: Vec<Open>,
    /// The children so far of everything in `open`.
    pending: Vec<Id>,
    /// Each finished anchor's value, and how many values an alias of it stands for.
    anchors: HashMap<usize, (Id, usize)>,
    /// Values so far, with aliases expanded.
    count: usize,
}

impl<'text> Builder<'text> {
    fn take(&mut self, event: Event<'text>, span: Span) -> Result<(), Flaw> {
        let line = span.start.line();
        let here = |anchor| Open { line, anchor, first_child: self.pending.len(), count_before: self.count };
        match event {
            Event::Scalar { value, style, anchor_id, .. } => {
                let null = matches!(style, ScalarStyle::Plain { .. })
                    && matches!(&*value, "" | "~" | "null" | "Null" | "NULL");
                let before =
                    &self.text.as_bytes()[..span.start.byte_offset().unwrap_or(0).min(self.text.len())];
                let after_bare_comma = matches!(before, [.., b'0'..=b'9', b','])
                    && value.starts_with(|c: char| c.is_ascii_digit());
                let content = if null { Content::Null } else { Content::Scalar(value) };
                self.finish(here(anchor_id), content, after_bare_comma)
            }
            Event::SequenceStart { anchor_id, .. } | Event::MappingStart { anchor_id, .. } => {
                if self.open.len() == limits::NESTING {
                    return Err(Flaw::at(
                        line,
                        format!("nesting is over the limit of {} levels", limits::NESTING),
                    ));
                }
                self.open.push(here(anchor_id));
                Ok(())
            }
            Event::SequenceEnd { .. } => self.close(false),
            Event::MappingEnd { .. } => self.close(true),
            Event::Alias { anchor_id, .. } => {
                let found = self.anchors.get(&anchor_id).copied();
                let (id, size) =
                    found.ok_or_else(|| Flaw::at(line, "an alias stands inside the value it names"))?;
                self.attach(id, size, line)
            }
            _ => Ok(()),
        }
    }

    fn close(&mut self, is_mapping: bool) -> Result<(), Flaw> {
        let Some(open) = self.open.pop() else { return Ok(()) };
        let (written, start) = (&self.pending[open.first_child..], self.tree.children.len() as u32);
        if is_mapping {
            let entries = self.tree.merged(written)?;
            self.tree.children.extend(entries);
        } else {
            self.tree.children.extend(written);
        }
        self.pending.truncate(open.first_child);
        let range = start..self.tree.children.len() as u32;
        self.finish(open, if is_mapping { Content::Mapping(range) } else { Content::List(range) }, false)
    }

    fn finish(&mut self, at: Open, content: Content<'text>, after_bare_comma: bool) -> Result<(), Flaw> {
        // A long scalar counts as several values, since every alias of it is read again.
        let size = if let Content::Scalar(text) = &content { 1 + text.len() / 32 } else { 1 };
        let (id, anchored) = (self.tree.values.len() as Id, at.anchor != 0);
        self.tree.values.push(Value { content, line: at.line as u32, anchored, after_bare_comma });
        if anchored {
            self.anchors.insert(at.anchor, (id, self.count - at.count_before + size));
        }
        self.attach(id, size, at.line)
    }

    fn too_long(&self, open: &Open) -> Flaw {
        let key = self.pending[..open.first_child].last().and_then(|&key| self.tree.scalar(key));
        let (what, obstacles, steps) =
            (key.map_or("this value".to_owned(), quoted), limits::OBSTACLES, limits::STEPS);
        Flaw::at(
            open.line,
            format!("{what} has too many entries; the limits are {obstacles} obstacles and {steps} steps"),
        )
    }

    fn attach(&mut self, id: Id, size: usize, line: usize) -> Result<(), Flaw> {
        self.count += size;
        if self.count > limits::VALUES {
            let message =
                format!("with its aliases expanded, the file is over the limit of {} values", limits::VALUES);
            return Err(Flaw::at(line, message));
        }
        if let Some(open) = self.open.last() {
            self.pending.push(id);
            if self.pending.len() - open.first_child > LONGEST {
                return Err(self.too_long(open));
            }
        } else if !matches!(self.tree.values[id as usize].content, Content::Null)
            && self.root.replace(id).is_some()
        {
            return Err(Flaw::at(line, "a second YAML document starts here; keep one to a file"));
        }
        Ok(())
    }
}

fn syntax(text: &str, error: &ScanError) -> Flaw {
    let line = error.marker().line();
    let source = text.lines().nth(line.saturating_sub(1)).unwrap_or("");
    let indent = &source[..source.len() - source.trim_start().len()];
    let hint = match () {
        () if indent.contains('\t') => "; indent with spaces, not tabs",
        () if source.starts_with("```") => "; remove the Markdown fence",
        () if source.contains(char::REPLACEMENT_CHARACTER) => {
            "; this line is not UTF-8, so save the file as that"
        }
        () if text.lines().take(line).any(|line| line.trim_start().starts_with("//")) => {
            "; a comment starts with #, not //"
        }
        () => "",
    };
    let near: String = source.chars().skip(error.marker().col().saturating_sub(30)).take(61).collect();
    let near =
        if near.trim().is_empty() { String::new() } else { format!(" at `{}`", shortened(near.trim(), 60)) };
    Flaw::at(line, format!("not valid YAML{near}: {}{hint}", shortened(&error.info(), 200)))
}
