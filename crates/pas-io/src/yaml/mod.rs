//! YAML and JSON as a tree whose values know their line and their key.

mod node;
mod tree;
mod typed;

pub(crate) use node::{Node, located};
pub(crate) use tree::Tree;
