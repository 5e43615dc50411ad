//! Asks `rank-select-gen` for the ready-made structs and the run-time registry.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(out.join("presets.rs"), rank_select_gen::presets_source())?;
    if env::var_os("CARGO_FEATURE_MATRIX").is_some() {
        fs::write(out.join("registry.rs"), rank_select_gen::registry_source())?;
    }
    Ok(())
}
