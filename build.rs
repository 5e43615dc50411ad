//! Names the kernels that the target can have, and asks `rank-select-gen` for the public methods, the
//! ready-made structs and the run-time registry, and for the lists that only tests include.

use std::path::PathBuf;
use std::{env, fs, io};

/// Sets `cfg(name)` if the target has each of these values. Miri and SGX get none of these names:
/// they lack `cpuid`, assembly or the system calls.
fn alias(name: &str, is_wanted: bool, conditions: &[(&str, &str)]) {
    let has = |(key, value): &(&str, &str)| {
        let values = env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
        values.split(',').any(|found| found == *value)
    };
    println!("cargo::rustc-check-cfg=cfg({name})");
    let is_confined = env::var_os("CARGO_CFG_MIRI").is_some() || has(&("ENV", "sgx"));
    if conditions.iter().all(has) && is_wanted && !is_confined {
        println!("cargo::rustc-cfg={name}");
    }
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    // Targets for operating-system kernels and firmware turn the vector registers off, and on x32
    // positions are narrower than the kernels read them.
    alias("x86_kernels", true, &[("ARCH", "x86_64"), ("POINTER_WIDTH", "64"), ("FEATURE", "sse2")]);
    alias("neon_kernels", true, &[("ARCH", "aarch64"), ("FEATURE", "neon"), ("ENDIAN", "little")]);
    alias("huge_pages", env::var_os("CARGO_FEATURE_STD").is_some(), &[("OS", "linux")]);
    // A dependent's debug build that optimises this package: see `vector/preset.rs`.
    let is = |name, values: &[&str]| env::var(name).is_ok_and(|value| values.contains(&&*value));
    println!("cargo::rustc-check-cfg=cfg(precompiled)");
    if is("PROFILE", &["debug"]) && is("OPT_LEVEL", &["2", "3"]) {
        println!("cargo::rustc-cfg=precompiled");
    }
    alias("unoptimised", is("OPT_LEVEL", &["0"]), &[]);

    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(out.join("methods.rs"), rank_select_gen::methods_source())?;
    fs::write(out.join("presets.rs"), rank_select_gen::presets_source())?;
    fs::write(out.join("test_lists.rs"), rank_select_gen::test_lists_source())?;
    if env::var_os("CARGO_FEATURE_MATRIX").is_some() {
        fs::write(out.join("registry.rs"), rank_select_gen::registry_source())?;
    }
    Ok(())
}
