//! The `rank-select` program.

fn main() -> std::process::ExitCode {
    rank_select::cli::main()
}
