//! Indexes a file, and shows each occurrence of a word with its surroundings.
//!
//!     cargo run --features fm --example search README.md select

use std::error::Error;

use rank_select::fm::FmIndex;
use rank_select::presets::MidpeK128H16;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, path, word] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: search FILE WORD".into());
    };
    let index = FmIndex::<MidpeK128H16>::new(std::fs::read(path)?)?;
    println!("{} occurrences", index.count(word));
    for position in index.locate(word) {
        let around = index
            .extract(position.saturating_sub(20)..index.len().min(position + word.len() + 20))?;
        println!("{position:>9}: {}", around.escape_ascii());
    }
    Ok(())
}
