//! The program, run as a user runs it.
#![cfg(feature = "cli")]

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::folder::Folder;
use rank_select::presets::*;

#[test]
fn build_query_info_and_verify() {
    let folder = Folder::new();
    let naive = &folder.1;
    assert_eq!(folder.ok("build v.bits -o v"), "");
    assert_eq!(Mpe3K128H16::load(folder.path("v")).unwrap(), naive.build());
    folder.ok("build - --format raw --variant mpe2,k=64,l=128,thr=4096 -o v <v.bits");
    assert_eq!(
        folder.ok("query v rank1 1000 99999999"),
        format!("{}\n{}\n", naive.rank(true, 1000), naive.positions[1].len())
    );
    folder.write("numbers", "\u{feff}5\r\n\n 700 99999999");
    for digit in [false, true] {
        let expected = format!(
            "{}\n{}\nnone\n",
            naive.select(digit, 5).unwrap(),
            naive.select(digit, 700).unwrap()
        );
        assert_eq!(
            folder.ok(&format!("query v select{} --map <numbers", u8::from(digit))),
            expected
        );
    }
    assert_eq!(
        folder.ok("query - get 9 99999999 <v"),
        format!("{}\nnone\n", u8::from(naive.bits[9]))
    );
    assert_eq!(folder.ok("query v rank0 777"), format!("{}\n", naive.rank(false, 777)));
    let info = folder.ok("info v");
    for part in [
        "mpe2,k=64,h=16,l=128,thr=4096",
        "524288",
        "t-blocks",
        "all ones",
        "without zero chunks",
        "run of ones",
        "sparse",
    ] {
        assert!(info.contains(part), "{part} is not in {info}");
    }
    assert!(folder.ok("verify v").starts_with("ok"));

    let mut damaged = folder.read("v");
    damaged[5000] ^= 1;
    folder.write("damaged", damaged);
    folder.fails("verify damaged", 1, "fails its checksum");
    folder.write("numbers", "1\n2\nthree\n");
    folder.fails("query v rank1 <numbers", 1, "line 3");
}

#[test]
fn the_program_opens_what_any_struct_saved() {
    rank_select::rank_select!(struct Odd: mpe1, k = 256, h = 4, l = 64, thr = 2048);
    let folder = Folder::new();
    folder.1.build::<Odd>().save(folder.path("v")).unwrap();
    assert_eq!(folder.ok("query v select1 700"), format!("{}\n", folder.1.positions[1][700]));
    assert_eq!(folder.ok("query v rank1 7000"), format!("{}\n", folder.1.rank(true, 7000)));
    assert!(folder.ok("info v").contains("run of ones") && folder.ok("verify v").starts_with("ok"));
    folder.ok("convert v -o other --variant cfc,k=32,h=2");
    folder.ok("convert other -o other --variant mpe1,k=256,h=4,l=64,thr=2048");
    assert!(folder.read("other") == folder.read("v"));

    folder.write("text", "abracadabra".repeat(300));
    folder.ok("index text -o index");
    let variants = rank_select_gen::VARIANTS.iter().map(|variant| variant.name);
    for spec in variants.chain(["mpe3,k=32,h=4", "bch,l=16,thr=99"]) {
        folder.ok(&format!("convert index -o other --variant {spec}"));
        assert_eq!(folder.ok("count other abra aa"), "600\n299\n", "{spec}");
        assert_eq!(folder.ok("locate other raab"), folder.ok("locate index raab"), "{spec}");
        assert_eq!(folder.ok("extract other 3293 7"), "cadabra", "{spec}");
    }
}

#[test]
fn mistakes_get_one_line_and_the_right_exit_code() {
    let folder = Folder::new();
    folder.write("v.txt", "0101");
    folder.fails("bench missing.bits", 1, "missing.bits: ");
    folder.fails("bench .", 1, "directory");
    folder.fails("info v.bits", 1, "not a rank-select file");
    folder.fails("build v.txt -o v", 2, "--format");
    folder.fails("build v.bits -o v.bits", 2, "overwritten");
    folder.fails("build v.bits -o v --variant mpe9", 2, "unknown variant");
    folder.fails("build v.bits -o v --variant bch,h=3", 2, "power of two");
    folder.fails("build v.bits -o v --max-space 0.5", 2, "--variant auto");
    folder.fails("build v.bits -o v --len 999999999", 1, "524288 bits");
    folder.fails("build v.bits -o nowhere/v", 1, "no folder");
    folder.fails("query v rank2", 2, "rank1");
    assert!(!folder.path("v").exists());
    folder.ok("build v.bits -o v --variant bch,l=512,thr=8192,select_only");
    folder.fails("query v rank1 0", 1, "only select1");
}

#[test]
fn query_answers_line_by_line_and_ends_quietly_on_a_closed_pipe() {
    let folder = Folder::new();
    folder.ok("build v.bits -o v");
    let mut command = folder.command("query v rank1");
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut stdin, mut answer) = (child.stdin.take().unwrap(), String::new());
    stdin.write_all(b"0\n").unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut answer).unwrap();
    stdin.write_all(b"1\n").unwrap();
    drop(stdin);
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (answer.as_str(), output.status.code(), &output.stderr[..]),
        ("0\n", Some(0), &[][..])
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_or_a_lack_of_memory_loses_nothing() {
    let folder = Folder::new();
    folder.write("v", "old");
    folder.write("ones", "5\n");
    for (limit, arguments, cause) in [
        ("trap '' XFSZ; ulimit -f 4", "v.bits", "File too large"),
        ("ulimit -v 2000000", "ones --format positions --len 999999999999", "out of memory"),
    ] {
        let output = folder.shell(&format!("{limit}; exec \"$0\" build {arguments} -o v"));
        assert!(
            output.status.code() == Some(1)
                && String::from_utf8_lossy(&output.stderr).contains(cause),
            "{output:?}"
        );
        assert_eq!(
            (folder.read("v"), std::fs::read_dir(folder.0.path()).unwrap().count()),
            (b"old".into(), 3)
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn pipes_and_links_to_stdout_are_told_from_files() {
    let folder = Folder::new();
    folder.write("text", "abracadabra");
    folder.write("log", "before");
    let built = folder.shell("$0 index text -o index; $0 index text -o /dev/stdout >>log");
    assert!(folder.read("log") == [b"before", &folder.read("index")[..]].concat());
    let size = format!("the file has {} bytes", folder.read("index").len());
    assert!(String::from_utf8_lossy(&built.stderr).contains(&size), "{built:?}");
    let mapped = folder.shell("cat index | $0 count /dev/stdin a --map");
    assert!(String::from_utf8_lossy(&mapped.stderr).contains("needs a regular file"), "{mapped:?}");
    assert_eq!(folder.shell("cat index | $0 count /dev/stdin a").stdout, b"5\n");
}

#[test]
fn bench_reports_and_charts() {
    let folder = Folder::new();
    let table =
        folder.ok("bench v.bits --rounds 1 --mode batch --operation select1 --backend portable");
    let count = |part| table.lines().filter(|line| line.contains(part)).count();
    assert_eq!([count(",h="), count("word load"), count("rank_select!(")], [16, 1, 2], "{table}");
    assert!(table.matches('*').count() > 1 && !table.contains('~'), "{table}");
    let table = folder.ok("bench v.bits --rounds 1 --mode loop --operation rank --variant bch,h=2");
    let has_several_backends = rank_select::Backend::available().len() > 1;
    assert!(
        table.contains('~') && table.contains("by back end") == has_several_backends,
        "{table}"
    );

    let json = folder.ok("bench v.bits --rounds 1 --variant bch --variant mix --backend portable --json --plot one.svg");
    let report: serde_json::Value = serde_json::from_str(&json).unwrap();
    let rows = report["rows"].as_array().unwrap();
    assert_eq!((rows.len(), report["bits"].as_u64()), (2 * 3 * 3, Some(1 << 19)));
    assert_eq!(rows[0]["size_bytes"], folder.1.build::<BchK64H32>().size_in_bytes());
    assert!(
        rows.iter()
            .filter(|row| row["structure"] == "mix,k=128,h=16")
            .all(|smallest| smallest["pareto"] == true)
    );
    folder.write("a.json", &json);
    folder.write("b.json", json.replace(report["cpu"].as_str().unwrap(), "Other CPU"));
    folder.ok("plot a.json b.json -o two.svg --mode chain");
    let [one, two] =
        ["one.svg", "two.svg"].map(|name| String::from_utf8(folder.read(name)).unwrap());
    assert!(
        one.contains("select0, batch") && two.contains("Other CPU") && !two.contains("rank1, loop")
    );
    folder.fails("plot v.bits -o two.svg", 1, "not a report");
}

#[test]
fn tune_keeps_other_entries_and_convert_follows_it() {
    let folder = Folder::new();
    let profile = || String::from_utf8(folder.read("rank-select.toml")).unwrap();
    folder.fails("tune v.bits --max-space 0.01", 1, "the smallest reachable is 0.");
    assert!(!folder.path("rank-select.toml").exists());
    folder.write("rank-select.toml", "[oops");
    folder.fails("tune v.bits", 1, "line 1");
    folder.ok("tune v.bits -o huge.toml --workload rank=1e308,select=1e308 --budget 0.1");

    folder.write("rank-select.toml", "# mine\n[other]\nspec = \"cf\"\n");
    let shown =
        folder.ok("tune v.bits --max-space 0.7 --workload rank=3,select1 --mode batch --budget 1");
    let spec = shown.split("winner: ").nth(1).unwrap().split(':').next().unwrap();
    assert!(
        profile().starts_with("# mine\n[other]\nspec = \"cf\"\n")
            && profile().contains(&format!("spec = \"{spec}\"")),
        "{}",
        profile()
    );
    assert!(profile().contains("workload = \"rank1=3,select1=1\""));

    folder.ok("build v.bits -o v --variant bch,l=512,thr=8192,select_only");
    folder.ok("convert v -o v");
    assert!(
        folder.ok("verify v").contains(spec) && folder.read("v").len() * 8 < (1 << 19) * 72 / 100
    );
    folder.ok("convert v -o v --name other");
    assert_eq!(CfK64H16::load(folder.path("v")).unwrap(), folder.1.build());
    folder.ok("build v.bits -o tuned --variant auto --max-slowdown 1000 --budget 1");
    assert!(folder.read("tuned").len() < folder.1.build::<Mpe3K128H16>().to_bytes().len());
}

#[test]
fn tune_copes_with_a_workload_that_has_no_valid_query() {
    let folder = Folder::new();
    folder.write("zeros.bits", [0; 4096]);
    let shown = folder.ok("tune zeros.bits --workload select --budget 0.2");
    assert!(shown.contains("of the plain size, 0.0 ns"), "{shown}");
}

#[test]
fn a_plain_text_stands_for_its_wavelet_tree() {
    let folder = Folder::new();
    folder.write("text", "banana");
    folder.ok("build text --format bwt-bal -o v --variant bch");
    let tree = rank_select::wavelet::WaveletTree::<BchK64H32>::new(
        "annbaa",
        rank_select::wavelet::Shape::Balanced,
    )
    .unwrap();
    assert_eq!(&BchK64H32::load(folder.path("v")).unwrap(), tree.bits());
}

#[test]
fn index_count_locate_and_extract() {
    let folder = Folder::new();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(b"foo\0bar\0baz\0").unwrap();
    folder.write("text.gz", gzip.finish().unwrap());
    folder.write("patterns", "ba\r\n\r\noo\r\n");
    folder.ok("index text.gz -o index");
    assert_eq!(folder.ok("count index ba o nothing"), "2\n2\n0\n");
    assert_eq!(folder.ok("locate index ba"), "4\n8\n");
    assert_eq!(folder.ok("locate index --patterns patterns"), "ba\t4\nba\t8\noo\t1\n");
    assert_eq!(folder.ok("extract index 2 5"), "o\0bar");
    assert!(folder.ok("info index").contains("an FM-index"));
    folder.fails("extract index 10 3", 1, "past the end");
    folder.fails("query index rank1 0", 1, "holds an FM-index");

    folder.ok("convert index -o other --variant bch");
    assert_eq!(
        rank_select::fm::FmIndex::<BchK64H32>::load(folder.path("other")).unwrap().count("ba"),
        2
    );
    folder.ok("index - -o index --count-only <text.gz");
    folder.fails("locate index ba", 1, "without locate samples");
}

#[test]
fn fasta_records_are_folded_and_kept_apart() {
    let folder = Folder::new();
    folder.write("genome", ">chr1 the first\r\nACgt\r\nAC\r\n\r\n>empty\n>chr2\n;comment\nGTacG");
    folder.ok("index genome --fasta -o index");
    assert_eq!(folder.ok("count index acgt ACGTACGT C\n\nG >"), "1\n0\n2\n0\n");
    assert_eq!(folder.ok("locate index tAC"), "chr1\t3\nchr2\t1\n");
    assert_eq!(folder.ok("extract index 1 4 --record chr2"), "TACG");
    folder.fails("extract index 4 3 --record chr1", 1, "past the end");
    folder.write("plain", "\nACGT");
    folder.fails("index plain --fasta -o index", 1, "line 2");
}
