//! Lists of regions, BED among them, and the other strand.
#![cfg(feature = "cli")]

use crate::folder::Folder;
use crate::formats::{gzip, spellings, table_forms};

fn genome() -> Folder {
    let folder = Folder::new();
    folder.write(
        "genome",
        ">a desc\nGATTACAGGTTGTAATCC\n>b\nAATUAC\n>r\nGGAU\n>#x,\"y\nTT\n>name\nC",
    );
    folder.ok("index genome --fasta -o g");
    folder
}

#[test]
fn bed_as_people_save_it() {
    let folder = genome();
    let rows = "a\t2\t7\tx\t0\t-\nr\t0\t3\ty\t0\t+";
    let mut forms: Vec<Vec<u8>> = spellings(&format!("browser hide all\ntrack name=t\n{rows}"));
    let tables = table_forms("chrom\tstart\tend\tname\tscore\tstrand", rows);
    forms.extend(tables.into_iter().map(String::into_bytes));
    forms.push(gzip(b"strand,chr,start,end\n-,a,2,7\n.,r,0,3"));
    for bytes in forms {
        folder.write("list", &bytes);
        let found = folder.quiet("extract g --regions list --stranded");
        assert_eq!(found, ">a:3-7/rc\nTGTAA\n>r:1-3\nGGA\n", "{}", bytes.escape_ascii());
    }
    assert_eq!(folder.quiet("extract g --regions list"), ">a:3-7\nTTACA\n>r:1-3\nGGA\n");
    let both = folder.quiet("extract g --regions list --stranded --reverse-complement");
    assert_eq!(both, ">a:3-7\nTTACA\n>r:1-3/rc\nUCC\n");

    folder.write("list", "r\t2\t9\n");
    assert_eq!(folder.warns("extract g --regions list", "cut short"), ">r:3-9\nAU\n");
    folder.write("list", "r\t2\t4\n");
    folder.warns("extract g --regions list --stranded", "no strand");
    folder.fails("extract g --region r --stranded", 2, "--regions");
}

#[test]
fn standards_and_tables_that_count_from_one() {
    let folder = genome();
    for (text, flags) in [
        ("##gff-version 3\na\t.\tgene\t3\t7\t.\t-\t.\tID=r:1\n##FASTA\n>a\nGATT", ""),
        ("a\t.\tgene\t3\t7\t.\t-\t.\tgene_id \"x\";", ""),
        ("@SQ\tSN:a\tLN:18\na\t3\t7\t-\tr:1", ""),
        ("##fileformat=VCFv4.2\na\t3\tr:1\tTTACA\tT", " --reverse-complement"),
        (
            "Gene start (bp),Gene end (bp),Strand,Chromosome/scaffold name\n3,7,-1,a",
            " --count-from 1",
        ),
    ] {
        folder.write("list", text);
        let found = folder.quiet(&format!("extract g --regions list --stranded{flags}"));
        assert_eq!(found, ">a:3-7/rc\nTGTAA\n", "{text:?}");
    }
    folder.fails("extract g --regions list", 1, "--count-from 1");
    folder.write("list", "chrom,offset,count\na,2,5");
    folder.fails("extract g --regions list", 1, "a length, not an end");
}

#[test]
fn written_regions_and_names() {
    let folder = genome();
    for text in [
        ">r desc\n# a comment\na:1-1,0\n",
        "region\n\"r\"\n\"a:1-1,0\"\n",
        "My regions\n\nr;\na:1-1,0;\n",
        "id\tlocus\nfirst\tr\nsecond\ta:1-1,0",
    ] {
        folder.write("list", text);
        let found = folder.quiet("extract g --regions list");
        assert_eq!(found, ">r\nGGAU\n>a:1-1,0\nGATTACAGGT\n", "{text:?}");
    }
    folder.write("list", "name\n#x,\"y\n#x\n");
    assert_eq!(folder.quiet("extract g --regions list"), ">name\nC\n>#x,\"y\nTT\n");
    for (text, cause) in [
        ("c\na\n", "line 1: 0 records are named `c`"),
        ("chrX:1-5\na\n", "line 1"),
        ("chrX\t1\t5\na\t1\t5\n", "line 1: 0 records are named `chrX`"),
        ("a\t1\t5\na\t7\t2\n", "line 2: the start, 7, is after the end"),
        ("a\tNA\t5\na\t1\t5\n", "line 1"),
        ("a\t18\n", "line 1"),
        ("1\t5\n", "line 1"),
    ] {
        folder.write("list", text);
        folder.fails("extract g --regions list", 1, cause);
    }
    folder.write("list", "a\t1\t5\tx\t0\tminus\n");
    folder.fails("extract g --regions list --stranded", 1, "line 1: expected the strand");
}

#[test]
fn each_record_keeps_its_own_letters() {
    let folder = genome();
    assert_eq!(
        folder.ok("extract g --region b r --reverse-complement"),
        ">b/rc\nGTAATT\n>r/rc\nAUCC\n"
    );
    assert_eq!(folder.ok("extract g 14 16 --reverse-complement"), "AUCC\nGTAATT\nGGAT");
    folder.write("late", format!(">late\nAU{}T", "C".repeat(5000)));
    folder.ok("index late --fasta -o g");
    assert_eq!(folder.ok("extract g 0 2 --reverse-complement"), "AT");
}
