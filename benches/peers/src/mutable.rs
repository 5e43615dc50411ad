//! The comparison of mutable vectors with sux's, through the checked calls of both. Both are
//! compiled into this program, and so for this CPU.

use std::cell::RefCell;

use rank_select::bits::BitVec;
use rank_select::sequence::PackedVec;
use sux::bits::BitFieldVec;
use sux::traits::{BitVecOps, BitVecOpsMut};
use value_traits::slices::{SliceByValue, SliceByValueMut};

use crate::timing::{Turn, median_seconds};

const LEN: usize = 1 << 18;

fn race(
    title: &str,
    ours: impl Fn(&[usize]) -> usize,
    sux: impl Fn(&[usize]) -> usize,
) -> anyhow::Result<()> {
    let turns: [Turn<Vec<usize>>; 2] =
        [("ours", Box::new(|all| Some(ours(all)))), ("sux", Box::new(|all| Some(sux(all))))];
    let seconds =
        median_seconds(31, || (0..LEN).map(|_| fastrand::usize(..LEN)).collect(), &turns)?;
    let [ours, sux] = [0, 1].map(|turn| seconds[turn] * 1e9 / LEN as f64);
    println!("| {title} | {ours:.2} | {sux:.2} | {:.2} |", ours / sux);
    Ok(())
}

/// Races `set`, `get`, iteration and `push`, each written as a closure for ours and one for sux's.
macro_rules! races {
    ($title:expr, $new:expr, $set:expr, $get:expr, $push:expr) => {{
        let filled = races!(@both $new, $push, |new, push| {
            let mut vector = new();
            (0..LEN).for_each(|index| push(&mut vector, index));
            RefCell::new(vector)
        });
        let (ours, sux) = races!(@both filled, $set, |vector, set| move |all: &[usize]| {
            let vector = &mut *vector.borrow_mut();
            all.iter().enumerate().for_each(|(number, &index)| set(vector, index, number));
            0
        });
        race(&format!("{} set", $title), ours, sux)?;
        let (ours, sux) = races!(@both filled, $get, |vector, get| move |all: &[usize]| {
            let vector = &*vector.borrow();
            default_build::modes::sum(all.iter().map(|&index| get(vector, index)))
        });
        race(&format!("{} get", $title), ours, sux)?;
        let (ours, sux) = races!(@both filled, $get, |vector, _get| move |_: &[usize]| {
            default_build::modes::sum(vector.borrow().iter().map(|item| item as usize))
        });
        race(&format!("{} iterate", $title), ours, sux)?;
        let (ours, sux) = races!(@both $new, $push, |new, push| move |all: &[usize]| {
            let mut vector = new();
            all.iter().for_each(|&number| push(&mut vector, number));
            std::hint::black_box(vector).len()
        });
        race(&format!("{} push", $title), ours, sux)?;
    }};
    (@both $first:expr, $second:expr, |$a:ident, $b:ident| $body:expr) => {
        ({ let ($a, $b) = (&$first.0, &$second.0); $body }, { let ($a, $b) = (&$first.1, &$second.1); $body })
    };
}

pub fn run() -> anyhow::Result<()> {
    type SuxBits = sux::bits::BitVec<Vec<u64>>;
    type SuxNumbers = BitFieldVec<Vec<u64>>;
    println!("| nanoseconds | ours | sux | ratio |\n|---|---:|---:|---:|");
    let new = (BitVec::new, || SuxBits::new(0));
    let set = (
        |v: &mut BitVec, at, n: usize| v.set(at, n & 1 == 1),
        |v: &mut SuxBits, at, n: usize| v.set(at, n & 1 == 1),
    );
    let get = (
        |v: &BitVec, at| usize::from(v.get(at).expect("it is inside")),
        |v: &SuxBits, at| usize::from(v.get(at)),
    );
    let push = (
        |v: &mut BitVec, n: usize| v.push(n & 1 == 1),
        |v: &mut SuxBits, n: usize| v.push(n & 1 == 1),
    );
    races!("BitVec", new, set, get, push);
    for width in [4, 13, 37].map(std::hint::black_box) {
        let fitted = move |number: usize| number as u64 & ((1 << width) - 1);
        let new =
            (|| PackedVec::new(width).expect("the width is valid"), || SuxNumbers::new(width, 0));
        let set = (
            move |v: &mut PackedVec, at, n| v.set(at, fitted(n)).expect("it fits"),
            move |v: &mut SuxNumbers, at, n| v.set_value(at, fitted(n)),
        );
        let get = (
            |v: &PackedVec, at| v.get(at).expect("it is inside") as usize,
            |v: &SuxNumbers, at| v.index_value(at) as usize,
        );
        let push = (
            move |v: &mut PackedVec, n| v.push(fitted(n)).expect("it fits"),
            move |v: &mut SuxNumbers, n| v.push(fitted(n)),
        );
        races!(format!("PackedVec of width {width}"), new, set, get, push);
    }
    Ok(())
}
