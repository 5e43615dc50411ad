//! A program that compiles in whatever the tuner chose. From this folder:
//!
//!     rank-select tune my.bits --max-space 0.5
//!     cargo run --release -- my.bits

use std::error::Error;
use std::fs::File;

rank_select::rank_select!(struct Index: auto);

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: tuned FILE.bits")?;
    let mut builder = Index::builder();
    builder.push_reader(File::open(path)?)?;
    let index = builder.finish()?;
    println!("{index:?}");
    println!("{} ones in the first half", index.rank1(index.len() / 2));
    Ok(())
}
