//! The paths that a Rust file names, in its code and its macros but not in its tests.

use anyhow::{Result, anyhow};
use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// A path's segments.
pub type Segments = Vec<String>;

#[derive(Default)]
pub struct Paths {
    /// What each `use` calls its item, and the item's path.
    pub bindings: Vec<(String, Segments)>,
    /// The paths that the file depends on. A re-export is none: whoever uses it depends on the item.
    pub needed: Vec<Segments>,
    /// The modules that it declares, other than for tests.
    pub modules: Vec<String>,
}

impl Paths {
    pub fn of(source: &str) -> Result<Self> {
        let mut paths = Self::default();
        paths.scan(source.parse().map_err(|error| anyhow!("{error}"))?, false);
        Ok(paths)
    }

    /// In an `inline` module, `super` is the file itself.
    fn scan(&mut self, tokens: TokenStream, inline: bool) {
        let tokens: Vec<_> = tokens.into_iter().collect();
        let mut rest = &tokens[..];
        let (mut public, mut importing) = (false, false);
        while let [first, after @ ..] = rest {
            rest = match (first, after) {
                (TokenTree::Group(group), _) if group.to_string().replace(' ', "") == "[cfg(test)]" => {
                    &after[after.iter().position(ends_item).map_or(after.len(), |end| end + 1)..]
                }
                (TokenTree::Group(group), _) => {
                    public &= group.delimiter() == Delimiter::Parenthesis;
                    self.scan(group.stream(), inline);
                    after
                }
                (TokenTree::Ident(word), [TokenTree::Ident(name), body, after @ ..]) if word == "mod" => {
                    match body {
                        TokenTree::Group(body) => self.scan(body.stream(), true),
                        _ => self.modules.push(name.to_string()),
                    }
                    public = false;
                    after
                }
                (TokenTree::Ident(word), _) if word == "pub" || word == "use" => {
                    (public, importing) = (public || word == "pub", word == "use");
                    after
                }
                (TokenTree::Ident(_), _) => {
                    let mut found = Vec::new();
                    let after = tree(rest, Vec::new(), &mut found);
                    for (name, mut path) in found {
                        if inline && path[0] == "super" {
                            path[0] = "self".to_owned();
                        }
                        if importing {
                            self.bindings.push((name, path.clone()));
                        }
                        if path.len() > 1 && !(importing && public) {
                            self.needed.push(path);
                        }
                    }
                    (public, importing) = (false, false);
                    after
                }
                _ => after,
            };
        }
    }
}

fn ends_item(token: &TokenTree) -> bool {
    is(token, ';') || matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace)
}

fn is(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark)
}

/// Reads `a::b::{c, d as e}` into `found`, each path with its local name, and returns what follows.
fn tree<'a>(
    tokens: &'a [TokenTree],
    mut path: Segments,
    found: &mut Vec<(String, Segments)>,
) -> &'a [TokenTree] {
    let mut rest = tokens;
    match tokens {
        [TokenTree::Group(list), after @ ..] if list.delimiter() == Delimiter::Brace => {
            for branch in list.stream().into_iter().collect::<Vec<_>>().split(|token| is(token, ',')) {
                tree(branch, path.clone(), found);
            }
            return after;
        }
        [TokenTree::Ident(segment), after @ ..] => {
            if path.is_empty() || segment != "self" {
                path.push(segment.to_string());
            }
            match after {
                [a, b, after @ ..] if is(a, ':') && is(b, ':') => return tree(after, path, found),
                _ => rest = after,
            }
        }
        [star, ..] if is(star, '*') => path.push("*".to_owned()),
        [] => return rest,
        _ => {}
    }
    let name = match rest {
        [TokenTree::Ident(word), TokenTree::Ident(name), ..] if word == "as" => name.to_string(),
        _ => path.last().cloned().unwrap_or_default(),
    };
    found.push((name, path));
    rest
}
