//! Inputs that could lose data or be misread without a word.
#![cfg(feature = "cli")]

use std::io::Write;

use crate::folder::Folder;

const GENOME: &str = ">a\nGATTACAGGTTGTAATCC\n>b\nacgtNNNNacgt\n";

fn gzip(text: &str, is_bgzf: bool) -> Vec<u8> {
    let builder = flate2::GzBuilder::new();
    let builder = if is_bgzf { builder.extra(*b"BC\x02\0\0\0") } else { builder };
    let mut encoder = builder.write(Vec::new(), flate2::Compression::default());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn genome(flags: &str) -> Folder {
    let folder = Folder::new();
    folder.write("g.fa", GENOME);
    folder.quiet(&format!("index --fasta g.fa -o g{flags}"));
    folder
}

#[test]
fn packed_files_with_parts_missing() {
    let (folder, [one, two]) = (Folder::new(), [">a\nAC\n", ">b\nGT\n"]);
    folder.write("cut", gzip(one, true));
    folder.warns("index --fasta cut -o out", "cut short");
    folder.write("whole", [gzip(one, true), gzip("", true), vec![0; 512]].concat());
    folder.quiet("index --fasta whole -o out");
    folder.write("holed", [gzip(one, false), vec![0; 512], gzip(two, false)].concat());
    folder.warns("index --fasta holed -o out", &gzip(one, false).len().to_string());
    folder.write("tailed", [gzip(one, false), two.into()].concat());
    folder.fails("index --fasta tailed -o out", 1, "text");
    folder.write("dictionary", b"\x28\xb5\x2f\xfd\x21\x07\x01\x09\0\0A");
    folder.fails("index dictionary -o out", 1, "dictionary");
    folder.write("old", b"\x5d\0\0\x80\0\xff\xff\xff\xff\xff\xff\xff\xff\0\x20\xc1\xfb");
    folder.fails("index old -o out", 1, "lzma");
}

#[test]
fn bits_that_are_something_else() {
    let folder = Folder::new();
    folder.write("bed", "1\t100\t200\n1\t300\t450\n2\t50\t80");
    folder.warns("build bed --format positions -o out", "--column");
    folder.write("wrapped", "1 2 3\n4 5 6\n7 8 9\n");
    folder.quiet("build wrapped --format positions -o out");
    folder.write("booleans.bits", [&[0; 9000][..], &[1, 0, 1]].concat());
    folder.warns("build booleans.bits -o out", "booleans");
    folder.write("real.bits", [&[1; 9000][..], &[2]].concat());
    folder.quiet("build real.bits -o out");
    for bitmap in [
        &include_bytes!("../data/plain.roaring")[..],
        include_bytes!("../data/runs.roaring"),
        include_bytes!("../data/wide.roaring"),
    ] {
        folder.write("roaring.bits", bitmap);
        folder.warns("build roaring.bits -o out", "--format roaring");
    }
    folder.write("aligned", ">a\nACGT\n--\n>b\nAC-T\n--\n");
    folder.warns("index --fasta aligned -o out", "--");
    folder.write("grepped", ">a\nACGT\n--\n>b\nACGT\n");
    folder.quiet("index --fasta grepped -o out");
}

#[test]
fn an_input_is_not_taken_for_the_output() {
    let folder = genome("");
    for name in ["a1.fa", "a2.fa", "a3.FA.gz", "notes.txt"] {
        folder.write(name, GENOME);
    }
    folder.write("w.bits", "precious");
    for line in [
        "index --fasta -o a1.fa a2.fa",
        "index --fasta -o a3.FA.gz a2.fa",
        "build -o w.bits v.bits",
        "tune -o w.bits v.bits",
        "bench --plot w.bits v.bits",
    ] {
        folder.fails(line, 1, "--force");
    }
    assert!(folder.read("a1.fa") == GENOME.as_bytes() && folder.read("w.bits") == b"precious");
    for line in ["-o notes.txt a2.fa", "-o a1.fa a2.fa --force", "-o a1.fa a2.fa"] {
        folder.ok(&format!("index --fasta {line}"));
    }
    assert!(folder.read("a1.fa") == folder.read("g"));
    folder.fails("index --fasta -o a2.fa a2.fa --force", 2, "is an input");
}

#[test]
fn letters_that_stand_for_others() {
    let folder = genome(" --bidirectional");
    folder.write("r.fa", ">a\nGAUUACAGGUUGUAAUCC\n");
    folder.write("t.fa", ">t\nT\n");
    folder.ok("index --fasta r.fa -o r");
    folder.ok("index --fasta r.fa t.fa -o mixed");
    for line in ["g GAUUACA", "r GATTACA", "mixed GAUUACA"] {
        assert_eq!(folder.quiet(&format!("count {line} --both-strands")), "2\n");
        assert_eq!(folder.quiet(&format!("count {line} --degenerate")), "1\n");
    }
    for pattern in ["GATNACA", "GATYACA"] {
        assert_eq!(folder.warns(&format!("count g {pattern}"), "--degenerate"), "0\n");
        assert_eq!(folder.quiet(&format!("count g {pattern} --degenerate")), "1\n");
    }
    folder.write("protein.fa", ">p\nMKVLEFN\n");
    folder.ok("index --fasta protein.fa -o protein");
    assert_eq!(folder.quiet("count protein KV"), "1\n");
    folder.fails("count protein KV --degenerate", 1, "--degenerate");
}

#[test]
fn hits_and_named_patterns() {
    let folder = genome("");
    folder.write("text", "AATTACATTGATTACA");
    folder.ok("index text -o index");
    assert_eq!(folder.ok("locate index GATTACA --mismatches 1 --max-hits 1"), "9\n");
    assert_eq!(
        folder.quiet("locate index GATTACA --mismatches 1 --show-mismatches"),
        "0\t1\n9\t0\n"
    );
    folder.write("named", "p1\tGATTACA\r\np2\tacgt\nGG\n");
    assert_eq!(folder.quiet("count g --patterns named --names"), "p1\t1\np2\t2\nGG\t1\n");
    folder.write("pairs", "p1\tGATTACA\tACGT\n");
    folder.fails("count g --patterns pairs", 1, "line 1");
}

#[test]
fn regions_strands_and_case() {
    let (plain, masked) = (genome(""), genome(" --keep-case --bidirectional"));
    assert_eq!(plain.ok("extract g --region b"), ">b\nACGTNNNNACGT\n");
    assert_eq!(masked.ok("extract g --region b b:3-6"), ">b\nacgtNNNNacgt\n>b:3-6\ngtNN\n");
    assert_eq!(masked.ok("count g acgt ACGT"), "2\n2\n");
    assert_eq!(
        plain.warns("extract g --region a:1-1k", "cut short"),
        ">a:1-1k\nGATTACAGGTTGTAATCC\n"
    );
    assert_eq!(
        plain.ok("extract g --region a:1e1-12 a:0.002K-30e-1"),
        ">a:1e1-12\nTTG\n>a:0.002K-30e-1\nAT\n"
    );
    plain.fails("extract g --region a:0-5", 1, "BED counts from 0");
    plain.fails("extract g --region a:5-3", 1, "ends before it starts");
    plain.fails("extract g --region a:1-x", 1, "FROM-TO");

    masked.write("list", "\u{feff}a:1-7\r\n\r\nb:3-6\r\n");
    assert_eq!(
        masked.quiet("extract g --regions list --reverse-complement"),
        ">a:1-7/rc\nTGTAATC\n>b:3-6/rc\nNNac\n"
    );
    masked.write("list", "a\nc\n");
    masked.fails("extract g --regions list", 1, "line 2");
    masked.write("mixed.fa", ">rna\nAAGCuRY\n>dna\nAAGCTKB\n");
    masked.ok("index --fasta mixed.fa --keep-case -o mixed");
    assert_eq!(
        masked.ok("extract mixed --region rna:1-2 rna dna --reverse-complement"),
        ">rna:1-2/rc\nUU\n>rna/rc\nRYaGCUU\n>dna/rc\nVMAGCTT\n"
    );
    assert_eq!(masked.ok("extract mixed 0 3 --reverse-complement"), "CUU");

    masked.ok("convert g --variant mid -o converted");
    masked.ok("index --fasta g.fa --keep-case --bidirectional --variant mid -o built");
    assert!(masked.read("converted") == masked.read("built"));
}

#[test]
fn lists_of_inputs() {
    let folder = genome("");
    folder.write("first file.fa", &GENOME[..22]);
    folder.write("second.fa", &GENOME[22..]);
    folder.write("list", "\u{feff}first file.fa\r\n\r\n  \r\nsecond.fa");
    folder.quiet("index --fasta --inputs list -o listed");
    assert!(folder.read("listed") == folder.read("g"));
    folder.write("list", "second.fa\n\nmissing.fa\n");
    folder.fails("index --fasta --inputs list -o out", 1, "line 3: missing.fa");
    folder.write("list", "\n");
    folder.fails("index --inputs list -o out", 1, "no files");
    folder.fails("index . -o out", 1, "--inputs");
}

#[test]
fn listed_files_are_records_and_may_be_empty() {
    let folder = genome("");
    folder.write("text", "banana");
    folder.write("spaced ", "nan");
    for (list, found) in [
        // Windows itself drops the spaces at a name's end, so there the name opens as it is written.
        ("text \n", if cfg!(windows) { "text \t2\n" } else { "text\t2\n" }),
        ("# mine\n\"text\"\n", "text\t2\n"),
        ("spaced \n", "spaced \t0\n"),
    ] {
        folder.write("list", list);
        folder.quiet("index --inputs list -o index");
        assert_eq!(folder.ok("locate index nan"), found);
    }
    for name in ["empty.fa", "empty.fa.gz"] {
        folder.write(name, "");
        folder.warns(&format!("index --fasta {name} g.fa -o out"), name);
        assert!(folder.read("out") == folder.read("g"));
    }
    folder.fails("index --fasta empty.fa -o out", 1, "empty.fa: there is no FASTA");
    folder.fails("index --fasta empty.fa empty.fa.gz -o out", 1, "no FASTA");
    folder.write("prose", "These are only words\n");
    let output = folder.command("index --fasta g.fa prose -o out").output().unwrap();
    assert_eq!(output.status.code(), Some(1));
}

#[test]
fn the_library_refuses_what_it_cannot_warn_of() {
    use rank_select::fm::{FmIndex, IndexBuilder, Options};
    use rank_select::formats::{Format, Input, Warning};
    use rank_select::presets::Midpe;

    let from_fasta = |bytes: &[u8]| FmIndex::<Midpe>::from_fasta(bytes, Options::new());
    let holed = [gzip(GENOME, false), vec![0; 512], gzip(">c\nA", false)].concat();
    for (bytes, cause) in [(&gzip(GENOME, true), "cut short"), (&holed, "may be lost")] {
        assert!(from_fasta(bytes).unwrap_err().to_string().contains(cause));
        let read = Input::new(Format::Raw).read(&bytes[..], Midpe::builder());
        assert!(read.unwrap_err().to_string().contains(cause));
    }
    assert!(from_fasta(b">a\nACGT\n--\n>b\nAC-T\n--\n").is_err() && from_fasta(b"").is_err());

    let (mut builder, mut warnings) = (IndexBuilder::new(Options::new()), Vec::new());
    for bytes in [&[][..], &gzip(GENOME, true)] {
        builder.push_fasta(bytes, |warning| warnings.push(warning)).unwrap();
    }
    assert_eq!(warnings, [Warning::NoRecords, Warning::MissingEndBlock]);
    assert!(builder.finish(|_| ()).ok() == from_fasta(GENOME.as_bytes()).ok());

    let folder = Folder::new();
    folder.write("packed", gzip(GENOME, false));
    folder.fails("index --fasta packed --no-gzip -o out", 1, "--no-gzip");
}
