//! Keeps many vectors in one file, maps it, and queries each where it lies.
//!
//!     cargo run --example archive

use std::error::Error;
use std::io::Write;

use rank_select::borrowed::{Slice, View};
use rank_select::presets::Midpe;
use rank_select::traits::BitVector;

fn main() -> Result<(), Box<dyn Error>> {
    let mut file = tempfile::tempfile()?;
    // Each structure takes a multiple of 64 bytes, so all of them stay aligned.
    for step in 2..100 {
        let multiples: Midpe = (0..100_000).map(|number| number % step == 0).collect();
        multiples.write_to(&mut file)?;
    }
    file.flush()?;

    // SAFETY: the file has no name, so nothing else can change it.
    let pages = unsafe { memmap2::Mmap::map(&file) }?;
    let (mut rest, mut vectors) = (&pages[..], Vec::new());
    while !rest.is_empty() {
        let view = View::<Midpe>::new(rest)?;
        rest = &rest[view.byte_len()..];
        vectors.push(view);
    }

    let sevens = Slice::new(&vectors[5], 1000..2000);
    println!("{} vectors in {} bytes", vectors.len(), pages.len());
    println!("{} multiples of 7 from 1000 to 1999", sevens.count_ones());
    Ok(())
}
