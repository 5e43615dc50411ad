//! Every bit vector in the comparison. Peers get their own prefetch, and their unchecked calls
//! unless their name says otherwise.

use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1};

use default_build::Structure;
use default_build::modes::Operation::{Iterate, Rank1, Select0, Select1};
use default_build::modes::{self, Mode, Operation};
use mem_dbg::{MemSize, SizeFlags};
use quadrank::BiRanker;
use sucds::Serializable;
use sucds::bit_vectors::{Rank as _, Select as _};
use sux::prelude::*;

use crate::foreign::{Interface, SDSL};
use crate::plain_rank::PlainRank;

/// The contestant whose answers are not ranks.
pub const LIMIT: &str = "one word load";

/// How far ahead a peer's prefetch runs.
const AHEAD: usize = 32;

const ALL: &[Operation] = &[Rank1, Select1, Select0];

type Build = Box<dyn Fn(&[u64]) -> Box<dyn Structure>>;

pub struct Contestant {
    pub name: String,
    pub operations: &'static [Operation],
    pub build: Build,
}

impl Contestant {
    pub fn runs(&self, operation: Operation, mode: Mode) -> bool {
        let has_mode = match mode {
            Mode::Loop => true,
            Mode::Each => {
                ["plain", "mid", "midpe", "entropy", "bch", "mpe3"].contains(&&*self.name)
            }
            _ => !self.name.contains("one dispatch"),
        };
        has_mode && self.operations.contains(&operation)
    }
}

struct Peer<T, F> {
    structure: T,
    bytes: usize,
    run: F,
}

impl<T: Sync, F: Fn(&T, Operation, Mode, &[usize]) -> usize + Sync> Structure for Peer<T, F> {
    fn bytes(&self) -> usize {
        self.bytes
    }

    fn run(&self, operation: Operation, mode: Mode, arguments: &[usize]) -> usize {
        (self.run)(&self.structure, operation, mode, arguments)
    }
}

pub fn peer<T: Sync + 'static>(
    name: &str,
    operations: &'static [Operation],
    build: fn(&[u64]) -> T,
    bytes: fn(&T) -> usize,
    run: impl Fn(&T, Operation, Mode, &[usize]) -> usize + Sync + Copy + 'static,
) -> Contestant {
    let build: Build = Box::new(move |words| {
        let structure = build(words);
        Box::new(Peer { bytes: bytes(&structure), structure, run })
    });
    Contestant { name: name.into(), operations, build }
}

#[inline(always)]
fn with_prefetch(
    mode: Mode,
    arguments: &[usize],
    query: impl Fn(usize) -> usize + Copy,
    prefetch: impl Fn(usize),
) -> usize {
    modes::run(mode, arguments, query, |arguments, answers| {
        let (early, late) = answers.split_at_mut(arguments.len().saturating_sub(AHEAD));
        arguments.iter().take(AHEAD).for_each(|&argument| prefetch(argument));
        for ((answer, &argument), &ahead) in
            early.iter_mut().zip(arguments).zip(arguments.iter().skip(AHEAD))
        {
            prefetch(ahead);
            *answer = query(argument);
        }
        for (answer, &argument) in late.iter_mut().zip(&arguments[early.len()..]) {
            *answer = query(argument);
        }
    })
}

#[inline(always)]
pub fn without_prefetch(
    mode: Mode,
    arguments: &[usize],
    query: impl Fn(usize) -> usize + Copy,
) -> usize {
    with_prefetch(mode, arguments, query, |_| ())
}

fn sux_bits(words: &[u64]) -> BitVec<Vec<u64>> {
    // SAFETY: the words hold that many bits.
    unsafe { BitVec::from_raw_parts(words.to_vec(), words.len() * 64) }
}

pub fn sux_bytes(structure: &impl MemSize) -> usize {
    structure.mem_size(SizeFlags::default())
}

fn sux_rank(
    structure: &impl RankUnchecked,
    _: Operation,
    mode: Mode,
    arguments: &[usize],
) -> usize {
    // SAFETY: the harness keeps arguments in range.
    with_prefetch(
        mode,
        arguments,
        |i| unsafe { structure.rank_unchecked(i) },
        |i| structure.prefetch(i),
    )
}

fn bits(words: &[u64]) -> impl Iterator<Item = bool> {
    words.iter().flat_map(|word| (0..64).map(move |bit| (word >> bit) & 1 == 1))
}

/// Every unchecked call here is sound because the harness keeps arguments in range.
fn rust_peers() -> Vec<Contestant> {
    vec![
        peer(
            LIMIT,
            &[Rank1],
            <[u64]>::to_vec,
            |words| words.len() * 8,
            |words, _, mode, arguments| {
                let load = |i: usize| unsafe { *words.get_unchecked(i / 64) as usize };
                with_prefetch(mode, arguments, load, |i| sux::utils::prefetch_index(words, i / 64))
            },
        ),
        peer(
            "one line, L1 prefetch",
            &[Rank1],
            PlainRank::new,
            PlainRank::bytes,
            |v, _, mode, arguments| {
                with_prefetch(mode, arguments, |i| v.rank(i), |i| v.prefetch::<_MM_HINT_T0>(i))
            },
        ),
        peer(
            "one line, L2 prefetch",
            &[Rank1],
            PlainRank::new,
            PlainRank::bytes,
            |v, _, mode, arguments| {
                with_prefetch(mode, arguments, |i| v.rank(i), |i| v.prefetch::<_MM_HINT_T1>(i))
            },
        ),
        peer(
            "plain words",
            &[Iterate],
            <[u64]>::to_vec,
            |words| words.len() * 8,
            |words, _, _, _| {
                let mut sum = 0usize;
                for (index, mut word) in words.iter().copied().enumerate() {
                    while word != 0 {
                        sum = sum.wrapping_add(index * 64 + word.trailing_zeros() as usize);
                        word &= word - 1;
                    }
                }
                sum
            },
        ),
        peer("sux Rank9", &[Rank1], |words| Rank9::new(sux_bits(words)), sux_bytes, sux_rank),
        peer(
            "sux RankSmall",
            &[Rank1],
            |words| sux::rank_small![u64: 1; sux_bits(words)],
            sux_bytes,
            sux_rank,
        ),
        peer(
            "sux SelectAdapt",
            &[Select1],
            |words| SelectAdapt::new(sux_bits(words)),
            sux_bytes,
            |v, _, mode, arguments| {
                without_prefetch(
                    mode,
                    arguments,
                    #[inline(always)]
                    |j| unsafe { v.select_unchecked(j) },
                )
            },
        ),
        peer(
            "sux SelectZeroAdapt",
            &[Select0],
            |words| SelectZeroAdapt::new(sux_bits(words)),
            sux_bytes,
            |v, _, mode, arguments| {
                without_prefetch(
                    mode,
                    arguments,
                    #[inline(always)]
                    |j| unsafe { v.select_zero_unchecked(j) },
                )
            },
        ),
        peer(
            "sux checked",
            ALL,
            |words| SelectZeroAdapt::new(SelectAdapt::new(Rank9::new(sux_bits(words)))),
            sux_bytes,
            |v, operation, mode, arguments| match operation {
                Rank1 => with_prefetch(mode, arguments, |i| v.rank(i), |i| v.prefetch(i)),
                Select1 => without_prefetch(
                    mode,
                    arguments,
                    #[inline(always)]
                    |j| v.select(j).unwrap_or(0),
                ),
                _ => without_prefetch(
                    mode,
                    arguments,
                    #[inline(always)]
                    |j| v.select_zero(j).unwrap_or(0),
                ),
            },
        ),
        peer(
            "quadrank BiRank",
            &[Rank1],
            quadrank::BiRank16::new_packed,
            BiRanker::size,
            |v, _, mode, arguments| {
                with_prefetch(
                    mode,
                    arguments,
                    |i| unsafe { v.rank_unchecked(i) as usize },
                    |i| v.prefetch(i),
                )
            },
        ),
        peer(
            "vers-vecs",
            ALL,
            |words| vers_vecs::RsVec::from_bit_vec(vers_vecs::BitVec::from_limbs(words)),
            vers_vecs::RsVec::heap_size,
            |v, operation, mode, arguments| match operation {
                Rank1 => without_prefetch(mode, arguments, |i| v.rank1(i)),
                Select1 => without_prefetch(mode, arguments, |j| v.select1(j)),
                _ => without_prefetch(mode, arguments, |j| v.select0(j)),
            },
        ),
        peer(
            "sucds Rank9Sel",
            ALL,
            |words| {
                sucds::bit_vectors::Rank9Sel::from_bits(bits(words)).select1_hints().select0_hints()
            },
            Serializable::size_in_bytes,
            |v, operation, mode, arguments| match operation {
                Rank1 => without_prefetch(mode, arguments, |i| v.rank1(i).unwrap_or(0)),
                Select1 => without_prefetch(mode, arguments, |j| v.select1(j).unwrap_or(0)),
                _ => without_prefetch(mode, arguments, |j| v.select0(j).unwrap_or(0)),
            },
        ),
        peer(
            "rsdict",
            ALL,
            |words| rsdict::RsDict::from_blocks(words.iter().copied()),
            rsdict::RsDict::heap_size,
            |v, operation, mode, arguments| match operation {
                Rank1 => without_prefetch(mode, arguments, |i| v.rank(i as u64, true) as usize),
                Select1 => {
                    without_prefetch(mode, arguments, |j| v.select1(j as u64).unwrap_or(0) as usize)
                }
                _ => {
                    without_prefetch(mode, arguments, |j| v.select0(j as u64).unwrap_or(0) as usize)
                }
            },
        ),
    ]
}

pub fn all(libraries: &[(&str, Interface)]) -> Vec<Contestant> {
    let mut all = rust_peers();
    for (name, operations) in [
        ("hyb_vector<8>", &[Rank1][..]),
        ("hyb_vector<16>", &[Rank1]),
        ("rrr_vector<63>", ALL),
        ("rrr_vector<127>", ALL),
        ("rank_support_v", &[Rank1]),
        ("select_support_mcl", &[Select1]),
    ] {
        all.push(SDSL.contestant("SDSL ", name, operations));
    }
    for (name, operations) in [
        ("plain", &[Rank1, Select1, Select0, Iterate][..]),
        ("entropy", &[Rank1, Select1, Select0, Iterate]),
        ("mid", &[Rank1, Select1, Select0, Iterate]),
        ("mid, mapped", ALL),
        ("midpe", &[Rank1, Select1, Select0, Iterate]),
        ("mid, generic", &[Rank1, Select1]),
        ("mid, dyn", &[Rank1, Select1]),
        ("mid, view", &[Rank1, Select1]),
        ("midpe, generic", &[Rank1, Select1]),
        ("midpe, dyn", &[Rank1, Select1]),
        ("midpe, view", &[Rank1, Select1]),
        ("basic", ALL),
        ("bch k=128", &[Rank1]),
        ("bch", ALL),
        ("bch, one dispatch", &[Rank1]),
        ("cf", ALL),
        ("cfc", ALL),
        ("mpe2", ALL),
        ("mpe3", ALL),
        ("mix", &[Rank1, Select1, Select0, Iterate]),
        ("mpe2 table", &[Select1]),
    ] {
        let known = libraries.iter().filter(|(_, library)| library.has(name));
        all.extend(known.map(|(prefix, library)| library.contestant(prefix, name, operations)));
    }
    for (name, operations) in [("mid", &[Rank1, Select1][..]), ("midpe", &[Rank1])] {
        let build = Box::new(move |words: &[u64]| {
            default_build::build(name, words).expect("the checkout has it")
        });
        all.push(Contestant { name: format!("{name}, native"), operations, build });
    }
    all
}
