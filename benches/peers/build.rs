//! Compiles the calls into SDSL, for this CPU.

fn main() {
    println!("cargo::rerun-if-changed=sdsl");
    cc::Build::new()
        .cpp(true)
        .std("c++17")
        .flag("-march=native")
        .flag("-funroll-loops")
        .define("NDEBUG", None)
        .files(["sdsl/vectors.cpp", "sdsl/texts.cpp", "sdsl/trees.cpp"])
        .compile("sdsl_shim");
    for library in ["sdsl", "divsufsort", "divsufsort64"] {
        println!("cargo::rustc-link-lib={library}");
    }
}
