//! Lists the variants, as the library's build script does for its tests.

fn main() -> std::io::Result<()> {
    let out = std::path::PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    std::fs::write(out.join("test_lists.rs"), rank_select_gen::test_lists_source())
}
