//! Times rank and select on 256 KiB of runs and noise, and a wavelet matrix on plain and on midpe.
//! Run it in each profile:
//!
//!     cargo run --manifest-path benches/debug-builds/Cargo.toml --profile dev|documented|release

use std::hint::black_box;
use std::time::Instant;

use rank_select::presets::Plain;
use rank_select::wavelet::WaveletMatrix;

rank_select::rank_select!(struct Own: midpe);

const QUERIES: usize = 20_000;

/// A loop that costs little unoptimised. It returns the sum of the answers.
macro_rules! turn {
    (|$argument:ident| $answer:expr) => {
        &|arguments: &[usize]| {
            let (mut sum, mut index) = (0, 0);
            while index < QUERIES {
                let $argument = arguments[index];
                sum += $answer;
                index += 1;
            }
            sum
        }
    };
}

type Turn<'a> = &'a dyn Fn(&[usize]) -> usize;

fn race(title: &str, limit: usize, turns: [(&str, Turn); 3]) {
    let mut times = [const { Vec::new() }; 3];
    for _ in 0..15 {
        let arguments: Vec<_> = (0..QUERIES).map(|_| fastrand::usize(..limit)).collect();
        let sums = [0, 1, 2].map(|number| {
            let start = Instant::now();
            let sum = black_box(turns[number].1(&arguments));
            times[number].push(start.elapsed());
            sum
        });
        assert_eq!(sums, [sums[0]; 3]);
    }
    print!("{title}, ns:");
    for ((name, _), mut times) in turns.into_iter().zip(times) {
        times.sort();
        print!("  {name} {:.1}", times[times.len() / 2].as_secs_f64() * 1e9 / QUERIES as f64);
    }
    println!();
}

fn main() -> Result<(), rank_select::Error> {
    fastrand::seed(1);
    let stretch = |_| {
        let kind = fastrand::usize(..3);
        (0..fastrand::usize(1..20)).map(move |_| [0, u64::MAX, fastrand::u64(..)][kind])
    };
    let words: Vec<_> = (0..).flat_map(stretch).take(1 << 15).collect();
    let (plain, midpe) = (Plain::from_words(&words, 1 << 21)?, Own::from_words(&words, 1 << 21)?);
    let vers = vers_vecs::RsVec::from_bit_vec(vers_vecs::BitVec::from_limbs(&words));
    let found = |position: Option<usize>| position.unwrap_or(0);
    race(
        "rank",
        plain.len(),
        [
            ("plain", turn!(|at| plain.rank1(at))),
            ("midpe", turn!(|at| midpe.rank1(at))),
            ("vers-vecs", turn!(|at| vers.rank1(at))),
        ],
    );
    race(
        "select",
        plain.count_ones(),
        [
            ("plain", turn!(|at| found(plain.select1(at)))),
            ("midpe", turn!(|at| found(midpe.select1(at)))),
            ("vers-vecs", turn!(|at| vers.select1(at))),
        ],
    );

    let symbols: Vec<_> =
        (0..100_000).map(|_| fastrand::u64(..1024) >> fastrand::u32(..8)).collect();
    let (plain, midpe) =
        (WaveletMatrix::<Plain>::new(&symbols)?, WaveletMatrix::<Own>::new(&symbols)?);
    let vers = vers_vecs::WaveletMatrix::from_slice(&symbols, 10);
    let symbol = |symbol: Option<u64>| symbol.unwrap_or(0) as usize;
    race(
        "a matrix's get",
        symbols.len(),
        [
            ("plain", turn!(|at| symbol(plain.get(at)))),
            ("midpe", turn!(|at| symbol(midpe.get(at)))),
            ("vers-vecs", turn!(|at| symbol(vers.get_u64(at)))),
        ],
    );
    race(
        "a matrix's rank",
        symbols.len(),
        [
            ("plain", turn!(|at| plain.rank(symbols[at], at))),
            ("midpe", turn!(|at| midpe.rank(symbols[at], at))),
            ("vers-vecs", turn!(|at| found(vers.rank_u64(at, symbols[at])))),
        ],
    );
    Ok(())
}
