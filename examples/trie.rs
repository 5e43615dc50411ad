//! A trie of words in about two bits and a byte for each node.
//!
//!     cargo run --example trie -- ra
//!
//! The shape is a LOUDS: level by level, each node writes a one for each child and then a zero. Every
//! step down waits for the one before, so no batch can help, and its bits have no runs for `mid` to drop.
//! So `plain` is the variant to take.

use std::collections::VecDeque;
use std::ops::Range;

use rank_select::Error;
use rank_select::bits::BitVec;
use rank_select::presets::Plain;

/// Nodes are numbered level by level, and the root is 0.
struct Trie {
    shape: Plain,
    /// Whether a word ends at each node.
    is_word: BitVec,
    /// The byte that leads to each node.
    labels: Vec<u8>,
}

impl Trie {
    fn new(mut words: Vec<&[u8]>) -> Result<Self, Error> {
        words.sort_unstable();
        words.dedup();
        // The root is the only child of an imaginary node, so that node `n` is one number `n`.
        let (mut shape, mut is_word, mut labels) =
            (BitVec::from_iter([true, false]), BitVec::new(), vec![0]);
        let mut waiting = VecDeque::from([(0, &words[..])]);
        while let Some((depth, words)) = waiting.pop_front() {
            let ended = words.iter().take_while(|word| word.len() == depth).count();
            is_word.push(ended > 0);
            for child in words[ended..].chunk_by(|a, b| a[depth] == b[depth]) {
                shape.push(true);
                labels.push(child[0][depth]);
                waiting.push_back((depth + 1, child));
            }
            shape.push(false);
        }
        Ok(Self { shape: shape.build()?, is_word, labels })
    }

    /// A node's children lie between two zeros, and the ones before a zero are the nodes so far.
    fn children(&self, node: usize) -> Range<usize> {
        let ones_before = |zero| self.shape.select0(zero).map_or(0, |position| position - zero);
        ones_before(node)..ones_before(node + 1)
    }

    fn parent(&self, node: usize) -> Option<usize> {
        self.shape.rank0(self.shape.select1(node)?).checked_sub(1)
    }

    fn find(&self, prefix: &[u8]) -> Option<usize> {
        prefix.iter().try_fold(0, |node, byte| {
            let children = self.children(node);
            Some(children.start + self.labels[children].binary_search(byte).ok()?)
        })
    }

    fn spell(&self, node: usize) -> String {
        let path = std::iter::successors(Some(node), |&node| self.parent(node));
        let mut bytes: Vec<_> =
            path.take_while(|&node| node > 0).map(|node| self.labels[node]).collect();
        bytes.reverse();
        String::from_utf8_lossy(&bytes).into()
    }

    /// The words that start with `prefix`, in order.
    fn complete(&self, prefix: &str) -> Vec<String> {
        let (mut waiting, mut words) = (Vec::from_iter(self.find(prefix.as_bytes())), Vec::new());
        while let Some(node) = waiting.pop() {
            words.extend(self.is_word[node].then(|| self.spell(node)));
            waiting.extend(self.children(node).rev());
        }
        words
    }
}

fn main() -> Result<(), Error> {
    let words = ["rank", "range", "ran", "run", "runs", "select", "set", "sparse"];
    let trie = Trie::new(words.map(str::as_bytes).into())?;
    assert_eq!(trie.complete("ran"), ["ran", "range", "rank"]);
    let prefix = std::env::args().nth(1).unwrap_or_default();
    println!(
        "{} nodes; words that start with `{prefix}`: {:?}",
        trie.labels.len(),
        trie.complete(&prefix)
    );
    Ok(())
}
