//! Starts and ends, as BED and as tables, and what may be mistaken for positions.
#![cfg(feature = "cli")]

use std::ops::Range;

use fastrand::Rng;
use rank_select::RankSelect;
use rank_select::formats::{Format, Input, Origin};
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

const VCF_COLUMNS: &str = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO";

#[test]
fn standards_are_read_by_their_specifications() {
    let many_sequences = "@SQ\tSN:other\tLN:99\n".repeat(500);
    let gff = "1\tsrc\tgene\t11\t20\t.\t+\t.\tID=a #1\n###\n1\tmy src\tCDS\t31\t45\t0.5\t-\t0\tgene_id \"a\";";
    for text in [
        "##fileformat=VCFv4.2\n1\t11\t.\tACGTACGTAC\tA\n1\t31\t77\tN\t<DEL>\t.\t.\tCIEND=0,9;END=45",
        "##fileformat=VCFv4.5\n1\t11\t.\tA\tC,<DUP:TANDEM>\t.\t.\tSVLEN=.,9\n1\t0\t.\tN\t.[1:5[\n1\t31\t.\tA\t<*>\t.\t.\t.\tGT:LEN\t0:7\t0:15",
        &format!(
            "{VCF_COLUMNS}\n1\t11\t.\tA\t<DEL>\t.\t.\tSVLEN=-9\n1\t11\t.\tA\t<INS>\t.\t.\tSVLEN=500\n{VCF_COLUMNS}\n1\t31\t.\t{}\ta",
            "a".repeat(15)
        ),
        "\"##fileformat=VCFv4.2\",,\n#CHROM,POS,ID,REF,ALT\n1,11,.,ACGTACGTAC,\"A,C\"\n1,31,.,N,<DEL>,.,.,END=45",
        "@HD\tVN:1.6\n@SQ\tSN:1\tLN:99\n1\t11\t20\t+\tx\n1\t26\t25\t+\tempty\n1\t31\t45\t-\ty",
        &format!("{many_sequences}1\t11\t20\t+\tx\n1\t31\t45\t-\ty"),
        gff,
        &format!("track name=genes\n#!genome-build x\n{gff}"),
        &format!("##gff-version 3\n{gff}\n##FASTA\n>1\nACGT\n12 13"),
    ] {
        assert_runs(intervals(), text, &[10..20, 30..45]);
        assert_refused(intervals().with_origin(Origin::Zero), text, "counts from 1");
    }
    let escaped = "##gff-version 3\na%2Cb%\t.\tgene\t2\t3\t.\t.\t.\t.";
    assert_eq!(read(intervals().with_record("a,b%"), escaped), Ok((3, vec![1, 2])));
    assert_runs(intervals(), &format!("##fileformat=VCFv4.2\n{VCF_COLUMNS}\n"), &[]);
}

#[test]
fn names_settle_the_columns() {
    for text in [
        "ID\tchrom\tpeak.start\tpeak.end\n7\t1\t10\t20\n8\t1\t30\t45",
        "ID chrom peakStart peakEnd\n7\t1\t10\t20\n8\t1\t30\t45",
        "from,to,ref,Chr.Name,start,end,chrom\n1,2,A,x,10,20,1\n3,4,C,x,30,45,1",
        "#n\tend\tstart\tchrom\n# a note\n1\t20\t10\t1\n2\t45\t30\t1",
        "\"V1\",\"V2\",\"V3\"\n\"chr1\",10,20\n\"chr1\",30,45",
        "# lifted from hg19 to hg38\nchr1 10 20 30 0\nchr1 30 45 30 0",
        "# start and end of exons\n1 10 20 30 0\n1 30 45 30 0",
        "# exons, sorted\n10,20\n30,45",
        "Exons of a gene\n1 10 20 x\n1 30 45 y",
        "chr1 010 020\nchr1 30 045",
        "1,010,020,x\n1,0030,0045,y",
        "chr1\t10\t20\tA\tG\nchr1\t30\t45\tC\tT",
    ] {
        assert_runs(intervals(), text, &[10..20, 30..45]);
    }
    for header in [
        "ID\tchrom\tloc.start\tloc.end",
        "Gene stable ID\tChromosome/scaffold name\tGene start (bp)\tGene end (bp)",
        "Hugo_Symbol\tChromosome\tStart_Position\tEnd_Position",
        "GeneID\tChr\tStart\tEnd",
    ] {
        let text = &format!("{header}\n7\t1\t11\t20\n8\t1\t31\t45");
        assert_refused(intervals(), text, "counts from 1");
        assert_runs(intervals().with_origin(Origin::One), text, &[10..20, 30..45]);
        assert_runs(intervals().with_origin(Origin::Zero), text, &[11..20, 31..45]);
    }
}

#[test]
fn what_a_file_says_of_itself_is_never_overruled() {
    for (text, cause) in [
        ("1\t20\t.\tA\tG", "look like VCF"),
        ("1\t20\t2205837\tA\tG\t.\t.\tALLELEID=9", "look like VCF"),
        ("##fileformat=VCFv4.2\nchr1\t2\t5", "line 2: the file is VCF"),
        ("##gff-version 3\nchr1\t2\t5\tx\t0\t+", "line 2: the file is GFF"),
        ("@SQ\tSN:1\tLN:9\nread\t0\t1\t5\t60\t4M", "SAM"),
        ("1\t2\t5\n##fileformat=VCFv4.2\n1\t20\t.\tA\tG", "line 2: VCF starts here"),
        ("1\t.\tgene\t0\t5\t.\t+\t.", "counts from 1"),
        ("variableStep chrom=1\n10 20", "wiggle"),
        (
            "seqname,source,feature,start,end,score,strand,frame\n1,a,gene,3,5,.,+,.",
            "counts from 1",
        ),
        ("start,duration\n10,25", "a length, not an end"),
        ("offset,count\n\n10,25", "a length, not an end"),
        ("# offset count\n10 25", "a length, not an end"),
        ("first last\n10 25", "do not settle"),
        ("chrom\tpos\tdepth\n1\t10\t25", "do not settle"),
        ("#id\tseq\ta\tb\n1\t1\t10\t25", "do not settle"),
        ("chrom1\tstart1\tend1\tchrom2\tstart2\tend2\n1\t2\t5\t1\t7\t9", "do not settle"),
        ("chr1 2 5\t7\t9", "may be a name, or several columns"),
        ("chr1\t1\t2\nchr1 2\t5\t7", "line 2"),
        ("chr1 1 005 2 000", "plain digits"),
    ] {
        spellings(text).iter().for_each(|bytes| assert_refused(intervals(), bytes, cause));
    }
    let folder = Folder::new();
    for (text, warning) in [("0,1\n10,20", "pandas"), ("chr1\t3\t5\t+\tx", "--count-from 1")] {
        folder.write("a.bed", text);
        folder.warns("build a.bed -o v", warning);
    }
    folder.quiet("build a.bed -o v --count-from 1");
    assert_eq!(folder.ok("query v select1 0"), "2\n");
    folder.write("a.bed", "ID chrom loc.start loc.end\ns 1 3 5");
    folder.fails("build a.bed -o v", 1, "--count-from 1");
    folder.fails("build v.bits -o v --count-from 1", 2, "--format intervals");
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
