//! The sides that dictionaries are fitted to. Each has both digits.

use fastrand::Rng;

use crate::keys::{SIDE_BITS, SIDE_BYTES, Summary, Unfolded};

pub struct Side {
    pub summary: Summary,
    pub bits: Unfolded,
}

impl Side {
    fn new(bytes: &[u8; SIDE_BYTES], is_before: bool) -> Option<Self> {
        let (summary, mut bits) = (Summary::of(bytes), Unfolded::default());
        bits.fill(bytes, is_before, summary.is_inverted());
        (summary.changes > 0).then_some(Self { summary, bits })
    }

    /// `chances` has the chance of a one after a zero, and after a one.
    fn draw(chances: [f64; 2], rng: &mut Rng) -> Self {
        loop {
            let mut bit = rng.f64() < chances[0] / (chances[0] + 1.0 - chances[1]);
            let mut bytes = [0; SIDE_BYTES];
            for position in 0..SIDE_BITS {
                bit = rng.f64() < chances[usize::from(bit)];
                bytes[position / 8] |= u8::from(bit) << (position % 8);
            }
            if let Some(side) = Self::new(&bytes, false) {
                return side;
            }
        }
    }

    pub fn independent(density: f64, rng: &mut Rng) -> Self {
        Self::draw([density; 2], rng)
    }

    /// Runs of any density and any mean length.
    pub fn runs(rng: &mut Rng) -> Self {
        let ones = (SIDE_BITS as f64 / 2.0).powf(rng.f64().sqrt());
        let runs = ones.powf(rng.f64());
        Self::draw([runs / (SIDE_BITS as f64 - ones), 1.0 - runs / ones], rng)
    }
}

/// About `count` evenly spaced sides of a vector.
pub fn sample(bytes: &[u8], count: usize) -> impl Iterator<Item = Side> {
    let sides = bytes.as_chunks().0.iter().enumerate();
    let mixed: Vec<_> = sides.filter(|(_, side)| Summary::of(side).changes > 0).collect();
    let step = mixed.len().div_ceil(count).max(1);
    mixed.into_iter().step_by(step).filter_map(|(number, side)| Side::new(side, number % 2 == 0))
}
