//! Finds a pattern's maximal exact matches in a file: the parts of the pattern that occur in the
//! text, and that no longer occur once either end is moved out.
//!
//!     cargo run --features fm --example matches README.md "compressed text indexes that answer"

use std::error::Error;

use rank_select::fm::FmIndex;
use rank_select::presets::MidpeK128H16;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, path, pattern] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: matches FILE PATTERN".into());
    };
    let (index, pattern) =
        (FmIndex::<MidpeK128H16>::new(std::fs::read(path)?)?, pattern.as_bytes());

    // The longest match that ends at each place is maximal, unless the one to its right holds it.
    let mut covered_from = pattern.len();
    for end in (1..=pattern.len()).rev() {
        let (mut cursor, mut start) = (index.cursor(), end);
        while let Some(longer) =
            start.checked_sub(1).map(|before| cursor.extend_left(pattern[before]))
            && longer.count() > 0
        {
            (cursor, start) = (longer, start - 1);
        }
        if start < covered_from.min(end) {
            let (part, first) = (pattern[start..end].escape_ascii(), cursor.locate().min());
            println!(
                "{start}..{end}: \"{part}\" occurs {} times, first at {}",
                cursor.count(),
                first.unwrap_or(0)
            );
            covered_from = start;
        }
    }
    Ok(())
}
