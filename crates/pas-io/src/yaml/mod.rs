//! YAML and JSON as a tree whose values know their line and their key.

mod node;
mod tree;
mod typed;

pub(crate) use node::Node;
pub(crate) use tree::Tree;
