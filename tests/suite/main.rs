//! The library's and the program's tests. They are one program, so that each combination is
//! compiled once.

#[macro_use]
#[path = "../common/mod.rs"]
mod common;

mod borrowed;
mod builder;
mod cancel;
mod cases;
mod cli;
mod decoding;
mod elias_fano;
mod ends;
mod files;
mod folder;
mod formats;
mod genome;
mod golden;
mod hostile;
mod intervals;
mod large;
mod layouts;
mod limits;
mod locating;
mod loose;
mod losses;
mod matches;
mod matrix;
mod mutable;
mod oracle;
mod oracle_inputs;
mod patterns;
mod regions;
mod saving;
mod search;
mod sequences;
mod set_files;
mod sets;
mod small;
mod standard_traits;
mod tables;
mod text_index;
mod traits;
mod trees;
mod unpacking;
mod user_crate;
