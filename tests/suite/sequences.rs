//! FASTA and FASTQ, as texts and as patterns.
#![cfg(feature = "cli")]

use crate::common::sequences::parse;
use crate::folder::Folder;
use crate::formats::spellings;
use crate::unpacking::{packed_files, plain};
use fastrand::Rng;

fn records(text: &str) -> Result<String, String> {
    let shown = |(name, sequence): (Vec<u8>, Vec<u8>)| {
        format!("{}={} ", name.escape_ascii(), sequence.escape_ascii())
    };
    parse(text.as_bytes()).map(|records| records.into_iter().map(shown).collect())
}

#[test]
fn what_is_not_sequence_is_dropped() {
    for text in [
        "@a x\nACGT\n+\n@>II\n@b\nGG\n+b\n>I\n",
        "@a\nAC\nGT\n+\nII\n@I\n\n>b\nGG",
        "# made today\n>a\nAC\n# note\n;note\nGT\n>b\nGG\n\x1a",
        "Two short sequences\n>a\n  1 ac gt\n//\n> b\ngg   2\n//\n",
        ">a\nACGT\n--\n>b\nGG\x1a",
        "\u{feff}>a\nACGT\n\u{feff}>b\nGG",
        ">a\nAC\u{a0}GT\u{feff}>b\nGG",
    ] {
        assert_eq!(records(text).as_deref(), Ok("a=ACGT b=GG "), "{text:?}");
    }
    assert_eq!(records(">a\nM-K*\n--\n@e\n\n+\n\n").as_deref(), Ok("a=M-K*-- e= "));
    for (text, cause) in [
        (">a\rAC\rG>b\r", "line 3"),
        ("ACGT\n>a\nAC", "line 1"),
        (">a\nAC\n--\nGT", "line 4"),
        (">a\nAC\n12:GT", "line 3"),
        ("@a\nACGT\n+\nIII", "quality"),
        ("@a\nACGT\n+\nIII\n@b\nAC\n+\nII", "line 5"),
        ("@a\nACGT\n@b\nAC", "line 3"),
        (&format!(">{}", "n".repeat(70_000)), "name is past"),
        ("", "no FASTA"),
    ] {
        assert!(records(text).is_err_and(|message| message.contains(cause)), "{:?}", records(text));
    }
}

#[test]
fn records_survive_any_wrapping_case_and_line_end() {
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let (end, width) =
            (["\n", "\r\n", "\r"][rng.usize(..3)], [1, 7, 60, 9 << 20][rng.usize(..4)]);
        let (mut text, mut expected) = (Vec::new(), Vec::new());
        for number in 0..rng.usize(1..6) {
            let len = if seed < 4 && width > 60 { 3 << 20 } else { rng.usize(..200) };
            let mut draw = |symbols: &[u8]| {
                (0..len).map(|_| symbols[rng.usize(..symbols.len())]).collect::<Vec<_>>()
            };
            let (sequence, quality, is_read) = (draw(b"ACGTNacgt"), draw(b"@>+#;I"), rng.bool());
            let wrapped = |bytes: &[u8]| {
                [bytes.chunks(width).collect::<Vec<_>>().join(end.as_bytes()), end.into()].concat()
            };
            text.extend(format!("{}r{number} a > b{end}", if is_read { '@' } else { '>' }).bytes());
            text.extend(wrapped(&sequence));
            if is_read {
                text.extend([b"+", end.as_bytes(), &wrapped(&quality)].concat());
            }
            expected.push((format!("r{number}").into_bytes(), sequence.to_ascii_uppercase()));
        }
        assert!(parse(&text) == Ok(expected), "seed {seed}");
    }
}

#[test]
fn patterns_are_records_or_lines() {
    let folder = Folder::new();
    folder.write("genome", ">chr\nGATTACAGATT\n");
    folder.ok("index genome --fasta -o index");
    for (text, expected) in [
        (">p one\nGATT\nACA\n>q\ngatt\n>empty\n", "p\t1\nq\t2\nempty\t0\n"),
        ("@p\nGATTACA\n+\n>>>>>>>\n", "p\t1\n"),
        ("gatt \t\n\n \nACA\n", "gatt\t2\nACA\t1\n"),
    ] {
        for bytes in spellings(text) {
            folder.write("patterns", bytes);
            assert_eq!(folder.ok("count index --names --patterns patterns"), expected);
        }
    }
    assert_eq!(folder.ok("locate index --names ACA"), "ACA\tchr\t4\n");
    assert_eq!(folder.warns("count index GAUU UX", "lacks `U`, `X`"), "0\n0\n");
    folder.write("patterns", "GATT\n".repeat(10_000));
    assert_eq!(folder.ok("count index --patterns - <patterns"), "2\n".repeat(10_000));

    folder.warns("index genome -o plain", "looks like FASTA");
    folder.write("patterns", ">chr\nTT \n");
    assert_eq!(folder.ok("count plain --patterns patterns"), "1\n0\n");
}

#[test]
fn doubtful_texts_get_a_warning() {
    let folder = Folder::new();
    let tar = [&[b'a'; 257][..], b"ustar"].concat();
    for (bytes, options, warning) in [
        (&b">a\nAC\n>a\nGT\n"[..], " --fasta", "2 records are named `a`"),
        (b">\nAC\n", " --fasta", "no name"),
        (b"PK\x03\x04", "", "zip"),
        (&tar, "", "tar"),
        (b"\xff\xfea\0", "", "UTF-16"),
    ] {
        folder.write("text", bytes);
        folder.warns(&format!("index text -o index{options}"), warning);
    }
}

#[test]
fn every_command_unpacks_its_input() {
    let folder = Folder::new();
    folder.write("plain", plain());
    folder.ok("index plain -o index");
    folder.ok("build plain --format positions -o v");
    let (counts, ranks) =
        (folder.ok("count index --patterns plain"), folder.ok("query v rank1 <plain"));
    for packed in packed_files() {
        folder.write("packed", &packed);
        folder.ok("index - -o other <packed");
        assert!(folder.read("other") == folder.read("index"));
        assert!(folder.ok("count index --patterns packed") == counts);
        assert!(folder.ok("query v rank1 <packed") == ranks);
        folder.write("cut", &packed[..packed.len() - 1]);
        folder.fails("build cut --format raw --len 8 -o other", 1, "--no-gzip");
        folder.ok("build cut --format raw --no-unpack -o other");
    }
    folder.write("v.gz", crate::formats::gzip(&folder.read("v")));
    assert_eq!(folder.ok("query v.gz select1 2"), "6\n");
    folder.write("table", "id pos\n1 30\n2 70");
    folder.ok("build table --format positions --column pos -o v");
    assert_eq!(folder.ok("query v select1 0 1 2"), "30\n70\nnone\n");
}

#[cfg(target_os = "linux")]
#[test]
fn a_lack_of_memory_while_unpacking_is_an_error() {
    let folder = Folder::new();
    // A frame with a window of 1 GiB, and as much in blocks that each repeat one byte.
    folder
        .write("huge", [&b"\x28\xb5\x2f\xfd\x00\xa0"[..], &b"\x02\x00\x10A".repeat(8192)].concat());
    for command in ["index huge -o v --memory 9G", "build huge --format raw -o v"] {
        let output = folder.shell(&format!("ulimit -v 150000; exec \"$0\" {command}"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && message.contains("out of memory"), "{output:?}");
    }
}
