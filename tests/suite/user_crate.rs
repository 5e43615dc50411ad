//! The macro as a user's own crate meets it, in a copy of `examples/tuned`.
#![cfg(feature = "cli")]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The tests share it, so that the library is compiled once. It goes by another name there.
static CRATE: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("user");
    fs::create_dir_all(folder.join("src/bin")).unwrap();
    let renamed = format!("bits = {{ package = \"rank-select\", path = {ROOT:?} }}");
    let manifest =
        read("examples/tuned/Cargo.toml").replace("rank-select = { path = \"../..\" }", &renamed);
    let profile = "[profile.dev]\ndebug = false\nincremental = false\n";
    fs::write(folder.join("Cargo.toml"), manifest + profile).unwrap();
    fs::write(folder.join("Cargo.lock"), read("Cargo.lock")).unwrap();
    folder
});

fn read(name: &str) -> String {
    fs::read_to_string(Path::new(ROOT).join(name)).unwrap()
}

fn write(name: &str, bytes: impl AsRef<[u8]>) {
    fs::write(CRATE.join(name), bytes).unwrap();
}

/// Whether the command succeeded, and all that it printed.
fn run(program: &str, arguments: &str) -> (bool, String) {
    let mut command = Command::new(program);
    let output = command.args(arguments.split(' ')).current_dir(&*CRATE).output().unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into();
    (output.status.success(), text)
}

fn cargo(command: &str, arguments: &str) -> (bool, String) {
    let common = "--offline --quiet --color never --target-dir target";
    run(env!("CARGO"), &format!("{command} {common} {arguments}"))
}

#[test]
fn mistakes_are_compile_errors_at_their_token() {
    write("src/bin/mistakes.rs", read("tests/ui/mistakes.rs").replace("rank_select::", "bits::"));
    let (_, errors) = cargo("build", "--bin mistakes");
    let errors = errors.split("error: could not compile").next().unwrap();
    let errors = errors.replace("src/bin/", "tests/ui/");
    assert!(errors.trim() == read("tests/ui/mistakes.stderr").trim(), "{errors}");
}

#[test]
fn no_safe_code_gets_at_the_sections_of_a_view() {
    let source = read("tests/ui/escapes.rs").replace("rank_select::", "bits::");
    write("src/bin/escapes.rs", &source);
    let (_, errors) = cargo("build", "--bin escapes --message-format short");
    let expected = (1..).zip(source.lines()).filter_map(|(number, line)| {
        Some((format!("escapes.rs:{number}:"), format!("error[E{}]", line.split_once("// E")?.1)))
    });
    assert_eq!(expected.clone().count(), 15);
    for (place, code) in expected {
        let is_found = errors.lines().any(|line| line.contains(&place) && line.contains(&code));
        assert!(is_found, "no {code} at {place}\n{errors}");
    }
}

#[test]
fn a_crate_compiles_in_the_tuned_choice_and_follows_edits() {
    #[track_caller]
    fn check(expected: bool, parts: &[&str]) {
        let (succeeded, text) = cargo("run", "--bin auto my.bits");
        assert!(succeeded == expected && parts.iter().all(|part| text.contains(part)), "{text}");
    }
    let _ = fs::remove_file(CRATE.join("rank-select.toml"));
    let source = read("examples/tuned/src/main.rs").replace("rank_select::", "bits::");
    write("src/bin/auto.rs", &source);
    let naive = crate::common::Naive::new(crate::common::patchwork(1, 1 << 20));
    write("my.bits", naive.words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>());
    check(false, &["rank-select.toml", "rank-select tune"]);

    let (_, tuning) =
        run(env!("CARGO_BIN_EXE_rank-select"), "tune my.bits --max-space 0.7 --budget 1");
    let spec = tuning.split("winner: ").nth(1).expect(&tuning).split(':').next().unwrap();
    check(true, &[spec, &format!("{} ones in the first half", naive.rank(true, 1 << 19))]);

    write("rank-select.toml", "[default]\nspec = \"cf, k = 32, h = 2\"\n");
    check(true, &["cf,k=32,h=2"]);
    write("rank-select.toml", "[default]\n\nspec = \"cf, k = 33\"\n");
    check(false, &["rank-select.toml, line 3", "32, 64, 128 or 256", "rank-select tune"]);

    write("other.toml", "[small]\nspec = \"mix, h = 4\"\n");
    let options = ": auto, file = \"other.toml\", entry = \"small\"";
    write("src/bin/auto.rs", source.replace(": auto", options));
    check(true, &["mix,k=128,h=4"]);
}
