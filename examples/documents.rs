//! Lists the files that hold a phrase, with their counts, in a time that follows those files and not
//! the occurrences: `cargo run --release --example documents -- PHRASE FILE...`
//!
//! The places where a phrase starts are neighbours in sorted order. A wavelet matrix holds each
//! sorted place's file, so the answer is the distinct symbols of one range.

use rank_select::presets::Midpe;
use rank_select::wavelet::WaveletMatrix;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let phrase = arguments.next().ok_or("usage: documents PHRASE FILE...")?;
    let paths: Vec<_> = arguments.collect();
    let texts = paths.iter().map(std::fs::read_to_string).collect::<Result<Vec<_>, _>>()?;

    let mut places: Vec<(&str, u32)> = Vec::new();
    for (text, file) in texts.iter().zip(0..) {
        let starts = text.match_indices(char::is_whitespace).map(|(at, space)| at + space.len());
        places.extend([0].into_iter().chain(starts).map(|start| (&text[start..], file)));
    }
    places.sort_unstable();
    let (suffixes, files): (Vec<_>, Vec<_>) = places.into_iter().unzip();
    let files = WaveletMatrix::<Midpe>::new(&files)?;

    let first = suffixes.partition_point(|suffix| **suffix < *phrase);
    let found = suffixes[first..].partition_point(|suffix| suffix.starts_with(&phrase));
    for (file, count) in files.distinct(first..first + found) {
        println!("{count}\t{}", paths[file as usize]);
    }
    Ok(())
}
