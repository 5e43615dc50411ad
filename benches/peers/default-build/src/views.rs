//! A vector behind `BitVector`, and inside a `View`.

use rank_select::RankSelect;
use rank_select::borrowed::View;
use rank_select::presets::{Mid, Midpe};
use rank_select::traits::BitVector;

use crate::Structure;
use crate::modes::{self, Mode, Operation};

/// Asks only through the trait. The number is the size.
struct ByTrait<V>(V, usize);

impl<V: BitVector + Sync> Structure for ByTrait<V> {
    fn bytes(&self) -> usize {
        self.1
    }

    fn run(&self, operation: Operation, mode: Mode, arguments: &[usize]) -> usize {
        let v = &self.0;
        match operation {
            Operation::Rank1 => modes::run(
                mode,
                arguments,
                #[inline(always)]
                |i| v.rank1(i),
                |i, out| v.rank1_batch(i, out),
            ),
            _ => modes::run(mode, arguments, |j| v.select1(j), |j, out| v.select1_batch(j, out)),
        }
    }
}

fn wrapped<V: RankSelect + BitVector>(form: &str, words: &[u64]) -> Option<Box<dyn Structure>> {
    let vector = V::from_words(words, words.len() * 64).expect("the corpus fits in memory");
    let size = vector.size_in_bytes();
    Some(match form {
        "generic" => Box::new(ByTrait(vector, size)),
        "dyn" => Box::new(ByTrait(Box::new(vector) as Box<dyn BitVector + Sync>, size)),
        "view" => {
            let file = vector.to_bytes();
            let bytes = vec![0; file.len() + 64].leak();
            let aligned = bytes.as_ptr().align_offset(64);
            bytes[aligned..][..file.len()].copy_from_slice(&file);
            Box::new(ByTrait(View::<V>::new(&bytes[aligned..]).expect("it was just saved"), size))
        }
        _ => return None,
    })
}

pub fn build(name: &str, words: &[u64]) -> Option<Box<dyn Structure>> {
    match name.split_once(", ")? {
        ("mid", form) => wrapped::<Mid>(form, words),
        ("midpe", form) => wrapped::<Midpe>(form, words),
        _ => None,
    }
}
