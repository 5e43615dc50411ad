//! Makes `src/layout/entropy/dictionaries.bin`, whose form `dictionary.rs` beside it describes.
//!
//!     cargo run --release --manifest-path tools/dictionaries/Cargo.toml -- CORPUS_DIR OUT
//!
//! The released bytes are part of the file format, and must never be replaced. This program records
//! where they came from, and is a start for the dictionaries of another variant.

mod fit;
#[path = "../../../src/layout/entropy/keys.rs"]
mod keys;
mod prefix;
mod sides;

use std::error::Error;
use std::path::Path;

use fastrand::Rng;
use fit::{Context, Dictionary};
use keys::{CLASSES, SIDE_BITS, SIDE_BYTES, TOO_MANY_PHRASES};
use sides::Side;

/// Each has a dictionary for independent bits.
const DENSITIES: [f64; 7] = [0.012, 0.03, 0.05, 0.08, 0.13, 0.2, 0.3];

/// The dictionaries that are learned. Twice as many would gain less than 1%, and fill more cache.
const CLUSTERS: usize = 7;

/// The other seven vectors of the corpus stay unseen, as a check.
const TRAINED_ON: [&str; 3] = ["english-huff", "xml-huff", "proteins-huff"];

const VERBATIM: usize = DENSITIES.len() + CLUSTERS;

fn best(dictionaries: &[Dictionary], side: &Side) -> usize {
    (0..dictionaries.len())
        .min_by_key(|&number| dictionaries[number].bytes(side))
        .expect("there are some")
}

/// Gives each side to the dictionary that codes it best, fits those to their sides, and repeats.
fn add_clusters(dictionaries: &mut Vec<Dictionary>, sides: &[Side]) {
    let mut sorted: Vec<_> = sides.iter().collect();
    sorted.sort_by_key(|side| side.summary.changes);
    for group in sorted.chunks_mut(sides.len().div_ceil(7) * 2) {
        group.sort_by_key(|side| side.summary.rare_digits() * 1000 / side.summary.changes);
        let parts = group.chunks(sides.len().div_ceil(7));
        dictionaries
            .extend(parts.map(|part| Dictionary::new(part, Context::LastBit).refitted(part)));
    }
    for _ in 0..6 {
        let mut members = vec![Vec::new(); dictionaries.len()];
        sides.iter().for_each(|side| members[best(dictionaries, side)].push(side));
        for (dictionary, members) in dictionaries.iter_mut().zip(members).skip(DENSITIES.len()) {
            *dictionary = dictionary.refitted(&members);
        }
    }
}

/// For each class, the encoding that takes the fewest bytes for its sides, each with its weight.
fn choose<'a>(
    dictionaries: &[Dictionary],
    sides: impl Iterator<Item = (&'a Side, usize)>,
) -> Vec<u8> {
    let mut totals = vec![[0; VERBATIM + 1]; CLASSES];
    for (side, weight) in sides {
        let bytes = dictionaries.iter().map(|dictionary| dictionary.bytes(side).min(SIDE_BYTES));
        let totals = totals[side.summary.class()].iter_mut();
        totals
            .zip(bytes.chain([TOO_MANY_PHRASES]))
            .for_each(|(total, bytes)| *total += bytes * weight);
    }
    let seen: Vec<_> = (0..CLASSES).filter(|&class| totals[class][0] > 0).collect();
    let steps = CLASSES.isqrt();
    let choice = |class: usize| {
        let distance = |other: &&usize| {
            (class / steps).abs_diff(**other / steps) + (class % steps).abs_diff(**other % steps)
        };
        let nearest = &totals[*seen.iter().min_by_key(distance).expect("there are sides")];
        (0..=VERBATIM).min_by_key(|&encoding| nearest[encoding]).expect("there are encodings") as u8
    };
    (0..CLASSES).map(choice).collect()
}

/// For each encoding, its sides' median ones, and the bytes that four fifths of them stay within.
fn typical(dictionaries: &[Dictionary], choices: &[u8], sides: &[&Side]) -> Vec<u8> {
    let (mut ones, mut bytes) = ([0u16; 16], [0u8; 16]);
    (ones[VERBATIM], bytes[VERBATIM]) = (SIDE_BITS as u16 / 2, u8::MAX);
    for (number, dictionary) in dictionaries.iter().enumerate() {
        let own = sides.iter().filter(|side| usize::from(choices[side.summary.class()]) == number);
        let (mut counts, mut sizes): (Vec<_>, Vec<_>) =
            own.map(|side| (side.summary.rare_digits(), dictionary.bytes(side).min(255))).unzip();
        counts.sort_unstable();
        sizes.sort_unstable();
        (ones[number], bytes[number]) =
            (counts[counts.len() / 2] as u16, sizes[sizes.len() * 4 / 5] as u8);
        eprintln!(
            "dictionary {number}: {} sides, {} ones, {} bytes",
            counts.len(),
            ones[number],
            bytes[number]
        );
    }
    [ones.map(u16::to_le_bytes).as_flattened(), &bytes].concat()
}

fn main() -> Result<(), Box<dyn Error>> {
    let [_, corpus, out] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: dictionaries CORPUS_DIR OUT".into());
    };
    let rng = &mut Rng::with_seed(1);
    let mut dictionaries = Vec::from(DENSITIES.map(|density| {
        let sides: Vec<_> = (0..3000).map(|_| Side::independent(density, rng)).collect();
        let sides: Vec<_> = sides.iter().collect();
        let context = if density < 0.15 { Context::LookAhead } else { Context::LastBit };
        (0..4).fold(Dictionary::new(&sides, context), |dictionary, _| dictionary.refitted(&sides))
    }));

    let mut learned = Vec::new();
    for name in TRAINED_ON {
        let path = Path::new(corpus).join(name).with_extension("bits");
        let bytes = std::fs::read(&path).map_err(|error| format!("{}: {error}", path.display()))?;
        learned.extend(sides::sample(&bytes, 10_000));
    }
    // Random runs keep the dictionaries useful for data that is unlike those vectors.
    learned.extend((0..4000).map(|_| Side::runs(rng)));
    add_clusters(&mut dictionaries, &learned);

    let runs: Vec<_> = (0..60_000).map(|_| Side::runs(rng)).collect();
    let independent: Vec<_> =
        (0..10_000).map(|_| Side::independent(0.5 * 0.01f64.powf(rng.f64()), rng)).collect();
    let likely: Vec<_> = learned.iter().chain(&independent).collect();
    let choices = choose(
        &dictionaries,
        likely.iter().map(|&side| (side, 8)).chain(runs.iter().map(|side| (side, 1))),
    );

    let mut bytes: Vec<_> = dictionaries.iter().flat_map(Dictionary::to_bytes).collect();
    bytes.extend(typical(&dictionaries, &choices, &likely));
    bytes.extend(choices);
    Ok(std::fs::write(out, bytes)?)
}
