//! Prefixes that share their beginnings, so that a search stores one symbol for each.

use super::{Symbol, Word};

/// The prefixes that a search has reached, each stored as its parent and its last symbol.
#[derive(Default)]
pub struct PrefixTree(Vec<(Option<Node>, Symbol)>);

/// The position of a non-empty prefix in a `PrefixTree`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Node(usize);

impl PrefixTree {
    /// Adds the prefix that extends `parent` by `symbol`. A parent of `None` is the empty word.
    pub fn add(&mut self, parent: Option<Node>, symbol: Symbol) -> Node {
        self.0.push((parent, symbol));
        Node(self.0.len() - 1)
    }

    pub fn spell(&self, node: Option<Node>) -> Word {
        let nodes = std::iter::successors(node, |node| self.0[node.0].0);
        let mut word: Word = nodes.map(|node| self.0[node.0].1).collect();
        word.reverse();
        word
    }

    /// Returns the most bytes that the tree holds, given that a growing list holds up to twice what it uses.
    pub fn bytes(&self) -> usize {
        2 * size_of_val(&self.0[..])
    }
}
