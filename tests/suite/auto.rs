//! The whole way from `tune` to a compiled program, on a copy of `examples/tuned`.
#![cfg(feature = "cli")]

use std::fs;
use std::path::Path;
use std::process::Command;

/// Whether the command succeeded, and all that it printed.
fn run(command: &mut Command, folder: &Path) -> (bool, String) {
    let output = command.current_dir(folder).output().unwrap();
    (
        output.status.success(),
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into(),
    )
}

#[test]
fn a_crate_compiles_in_the_tuned_choice_and_follows_edits() {
    let (root, folder) =
        (env!("CARGO_MANIFEST_DIR"), &Path::new(env!("CARGO_TARGET_TMPDIR")).join("tuned"));
    let example = |name: &str| fs::read_to_string(format!("{root}/examples/tuned/{name}")).unwrap();
    let write = |name: &str, text: &str| fs::write(folder.join(name), text).unwrap();
    fs::create_dir_all(folder.join("src")).unwrap();
    let _ = fs::remove_file(folder.join("rank-select.toml"));
    // Under another name, which the macro must cope with.
    let renamed = format!("bits = {{ package = \"rank-select\", path = {root:?} }}");
    write(
        "Cargo.toml",
        &example("Cargo.toml").replace("rank-select = { path = \"../..\" }", &renamed),
    );
    let source = example("src/main.rs").replace("rank_select::", "bits::");
    write("src/main.rs", &source);
    fs::copy(format!("{root}/Cargo.lock"), folder.join("Cargo.lock")).unwrap();
    let naive = crate::common::Naive::new(crate::common::patchwork(1, 1 << 20));
    fs::write(
        folder.join("my.bits"),
        naive.words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>(),
    )
    .unwrap();

    #[track_caller]
    fn check((succeeded, text): (bool, String), expected: bool, parts: &[&str]) {
        assert!(succeeded == expected && parts.iter().all(|part| text.contains(part)), "{text}");
    }
    let cargo_run = || {
        run(
            Command::new(env!("CARGO")).args([
                "run",
                "--offline",
                "--quiet",
                "--target-dir",
                "target",
                "my.bits",
            ]),
            folder,
        )
    };
    check(cargo_run(), false, &["rank-select.toml", "rank-select tune"]);

    let (_, tuning) = run(
        Command::new(env!("CARGO_BIN_EXE_rank-select")).args([
            "tune",
            "my.bits",
            "--max-space",
            "0.7",
            "--budget",
            "1",
        ]),
        folder,
    );
    let spec = tuning.split("winner: ").nth(1).expect(&tuning).split(':').next().unwrap();
    check(
        cargo_run(),
        true,
        &[spec, &format!("{} ones in the first half", naive.rank(true, 1 << 19))],
    );

    write("rank-select.toml", "[default]\nspec = \"cf, k = 32, h = 2\"\n");
    check(cargo_run(), true, &["cf,k=32,h=2"]);
    write("rank-select.toml", "[default]\n\nspec = \"cf, k = 33\"\n");
    check(
        cargo_run(),
        false,
        &["rank-select.toml, line 3", "32, 64, 128 or 256", "rank-select tune"],
    );

    write("other.toml", "[small]\nspec = \"mix, h = 4\"\n");
    write(
        "src/main.rs",
        &source.replace(": auto", ": auto, file = \"other.toml\", entry = \"small\""),
    );
    check(cargo_run(), true, &["mix,k=128,h=4"]);
}
