//! Starts and ends, as BED and as tables, and what may be mistaken for positions.
#![cfg(feature = "cli")]

use std::ops::Range;

use fastrand::Rng;
use rank_select::RankSelect;
use rank_select::formats::{Format, Input};
use rank_select::presets::Runs;

use crate::folder::Folder;
use crate::formats::{assert_refused, gzip, read, spellings, table_forms};

fn intervals() -> Input {
    Input::new(Format::Intervals)
}

#[track_caller]
fn assert_runs(input: Input, text: &str, runs: &[Range<usize>]) {
    for bytes in spellings(text) {
        let read = input.read(&bytes[..], Runs::builder()).map_err(|error| error.to_string());
        assert_eq!(read.map(|read| read.iter_runs().collect()), Ok(runs.to_vec()), "{text:?}");
    }
}

#[test]
fn rows_in_any_order_give_their_union() {
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let (mut text, mut bits) = (String::new(), [false; 400]);
        for _ in 0..rng.usize(..40) {
            let start = rng.usize(..380);
            let end = start + rng.usize(..20);
            text += &format!("{start}\t{end}\n");
            bits[start..end].fill(true);
        }
        let ones: Vec<_> = (0..400).filter(|&position| bits[position]).collect();
        let len = ones.last().map_or(0, |last| last + 1);
        assert_eq!(read(intervals().with_len(400), &text), Ok((400, ones.clone())));
        assert_eq!(read(intervals(), &text), Ok((len, ones)));
    }
}

#[test]
fn tables_as_people_save_them() {
    let mut forms = table_forms("start\tend", "30\t45\n10\t20");
    forms.extend(table_forms("chrom\tstart\tend\tname", "chr1\t30\t45\tb\nchr1\t10\t20\ta"));
    forms.extend(table_forms("Left\tRight", "30\t45\n10\t20"));
    forms.extend([
        "browser position chr1:1-99\ntrack name=\"a, b\" x=1\n#chrom\n1\t10\t20\tit's #1\ntrack name=c\n###\n1\t30\t45",
        "chr1 10 20 a 0 + 10 20 0,0,0 2 1,2, 0,8,\nchr1  30  45",
        "HG2#1#chr1\t10\t20\nHG2#1#chr1\t30\t45 # the last",
        "#bin\tname\tchrom\tstrand\ttxStart\ttxEnd\n585\tx\tchr1\t+\t10\t20\n586\ty\tchr1\t-\t30\t45",
        "End,Start,width\n20,10,10\n45,30,15",
        ",0,1\n0,10,20\n1,30,45",
        "10.0;2e1\n30,0;45",
        "10,20,exon\n30,45,\"two\nlines\"",
    ].map(String::from));
    forms.iter().for_each(|text| assert_runs(intervals(), text, &[10..20, 30..45]));
    assert_runs(intervals(), "track name=none\n", &[]);
    assert_runs(intervals(), "start,end\n", &[]);
}

#[test]
fn bad_rows_are_refused_by_their_line() {
    for (text, cause) in [
        ("1\t2\n20\t10", "line 2: the start, 20, is after the end, 10"),
        ("chr1\tNA\t20\nchr1\t30\t45", "line 1"),
        ("chr1\t1O\t20\nchr1\t30\t45", "line 1"),
        ("chromosome\t10\nchromosome\t30\t45", "line 1"),
        ("7\n30\t45", "line 1"),
        ("1\t2\n7", "line 2"),
        ("1\t2\n-3\t7", "line 2"),
        ("1,2\n#####,7", "line 2"),
        ("1,2\n3,#N/A", "line 2"),
        ("1,2\n1,200,1,300", "line 2"),
        ("1 000 2 000", "plain digits"),
        ("\"1,000\",\"2,000\"", "line 1"),
        ("a\t1\t2\t\"x\na\t5\t9\t\"y\n", "not closed"),
        ("start,length\n10,25", "a length, not an end"),
        ("seqnames,start,end,width\nchr1,11,20,10", "subtract 1"),
        ("1\t1000000000001", "past the length limit"),
        ("b\t1\t2\na\t1\t2\nb\t5\t6\nc\t1\t2", "`b`, `a`, `c`"),
    ] {
        spellings(text).iter().for_each(|bytes| assert_refused(intervals(), bytes, cause));
    }
    assert_refused(intervals().with_len(5), "1 6", "line 1: the end, 6, is past the stated length");
    assert_refused(intervals().with_record("1"), "chr1 1 6", "the sequences are `chr1`");
    assert_refused(intervals().with_record("1"), "1 6", "no row names a sequence");
    assert_refused(Input::new(Format::Positions).with_record("1"), "1", "intervals");
}

#[test]
fn the_program_reads_bed_in_the_time_of_its_rows() {
    let (folder, end) = (Folder::new(), rank_select::MAX_LEN);
    folder
        .write("a.bed.gz", gzip(format!("chr2\t0\t9\nchr1\t30\t{end}\nchr1\t10\t20\n").as_bytes()));
    folder.fails(
        "build a.bed.gz -o v",
        1,
        "`chr2`, `chr1`; a vector holds one; choose it with --record",
    );
    folder.quiet("build a.bed.gz -o v --record chr1");
    assert_eq!(folder.ok("query v select1 0 10"), "10\n30\n");
    assert!(folder.read("v").len() < 1000);
    folder.quiet(
        "bench a.bed.gz --record chr2 --variant runs --rounds 1 --mode batch --operation rank",
    );
    folder.quiet("tune a.bed.gz --record chr2 --budget 0.1");
    folder.fails("build v.bits -o v --record chr1", 2, "--format intervals");
}

#[test]
fn positions_that_are_something_else() {
    let folder = Folder::new();
    let line = "build list --format positions -o v";
    for (text, hint, ones) in [
        ("10\t20\n30\t45", "--format intervals", 4),
        ("30,45\n10,20\n50,50", "--format intervals", 5),
        ("10\t20", "--format intervals", 2),
        ("0 1 1 0 1 0 0 1", "--format text", 2),
        ("1 0 1\n0 1 0\n", "--format text", 2),
        ("mask\n0\n255\n255\n0", "--format text", 2),
        ("01101001", "--format text", 1),
    ] {
        folder.write("list", text);
        folder.warns(line, hint);
        assert_eq!(folder.ok("query v rank1 9999999"), format!("{ones}\n"));
    }
    for text in ["30, 70", "0 1", "10 100 1000", "5 5 5 9", "1 2\n3 4\n5"] {
        folder.write("list", text);
        folder.quiet(line);
    }
    for text in ["chr1\t10\t20\nchr1\t30\t45", "track name=a\nchr1 10 20 x\n", "start,end\n10,20"] {
        folder.write("list", text);
        folder.fails(line, 1, "--format intervals");
    }
}
