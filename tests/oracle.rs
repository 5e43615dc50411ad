//! The oracle tests alone, which build soon enough to run as users' code does:
//! `cargo test --release --test oracle`.

#[macro_use]
mod common;
#[path = "suite/oracle.rs"]
mod oracle;
#[path = "suite/oracle_inputs.rs"]
mod oracle_inputs;
