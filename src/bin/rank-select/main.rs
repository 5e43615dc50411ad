//! The `rank-select` program. It uses only the library's public interface.
//!
//! Results go to stdout and all else to stderr. Bad input exits with 1 and bad usage with 2.

mod allocator;
mod benchmark;
mod commands;
mod input;
mod memory;
mod output;
mod threads;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::Parser;
use commands::{bench, build, convert, extract, index, info, matches, plot, query, search, tune};
use input::files;
use output::messages::{Usage, note};

#[global_allocator]
static ALLOCATOR: allocator::ExitWhenFull = allocator::ExitWhenFull;

/// Compressed bit vectors that answer rank and select, and text indexes on them
#[derive(Parser)]
#[command(name = "rank-select", version)]
enum Command {
    /// Measure the size and speed of each variant and back end
    Bench(bench::Bench),
    /// Chart the JSON files of several `bench` runs together
    Plot(plot::Plot),
    /// Compress a bit vector into a file
    Build(build::Build),
    /// Answer rank, select or get from a file, one answer a line
    Query(query::Query),
    /// Show a file's combination, counts, sections and encodings
    Info(files::Saved),
    /// Check every byte of a file
    Verify(info::Verify),
    /// Rebuild a saved vector or index in another combination, and upgrade an old index
    Convert(convert::Convert),
    /// Find the best combination for a vector on this CPU, and write it to a profile
    Tune(tune::Tune),
    /// Build a full-text index
    Index(index::Index),
    /// Count each pattern's occurrences in an index
    Count(search::Count),
    /// List where each pattern occurs in an index
    Locate(search::Locate),
    /// List the longest parts of each query that occur in an index: name, start, end, count
    Matches(matches::Matches),
    /// Print a part of an index's text
    Extract(extract::Extract),
    /// List an index's records: the name, a tab, the length
    Records(files::Saved),
}

impl Command {
    fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        match self {
            Self::Bench(command) => command.run(out),
            Self::Plot(command) => command.run(),
            Self::Build(command) => command.run(out),
            Self::Query(command) => command.run(out),
            Self::Info(saved) => info::show(&saved, out),
            Self::Verify(command) => command.run(out),
            Self::Convert(command) => command.run(),
            Self::Tune(command) => command.run(out),
            Self::Index(command) => command.run(out),
            Self::Count(command) => command.count(out),
            Self::Locate(command) => command.run(out),
            Self::Matches(command) => command.run(out),
            Self::Extract(command) => command.run(out),
            Self::Records(saved) => extract::list_records(&saved, out),
        }
    }
}

fn main() -> ExitCode {
    let mut out = BufWriter::new(output::Waiting(io::stdout()));
    let result = Command::parse().run(&mut out);
    match result.and(out.flush().map_err(Into::into)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error)
            if error
                .downcast_ref::<io::Error>()
                .is_some_and(|e| e.kind() == io::ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            note(format_args!("error: {error:#}"));
            ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
        }
    }
}
