//! A compressed directed graph: its adjacency matrix as one bit vector.
//!
//!     cargo run --example graph

use rank_select::{Error, rank_select};

rank_select!(struct Matrix: sparse);

const NODES: usize = 10_000;

fn main() -> Result<(), Error> {
    // Each node points to its first few multiples.
    let edges = (1..NODES).flat_map(|from| (2..8).map(move |factor| (from, from * factor)));
    let mut builder = Matrix::builder();
    builder
        .push_positions(edges.filter(|&(_, to)| to < NODES).map(|(from, to)| from * NODES + to))?;
    let matrix = builder.finish()?;

    let node = 1500;
    let edges = matrix.rank1_range(node * NODES..(node + 1) * NODES);
    let neighbours: Vec<_> =
        edges.filter_map(|edge| matrix.select1(edge)).map(|cell| cell % NODES).collect();
    println!("{node} points to {neighbours:?}");
    println!(
        "{} edges in {} bytes instead of {}",
        matrix.count_ones(),
        matrix.size_in_bytes(),
        matrix.len() / 8
    );
    Ok(())
}
