//! Strands, mismatches, regions and several inputs, against naive searches.
#![cfg(feature = "cli")]

use crate::folder::Folder;
use fastrand::Rng;

fn reverse_complement(pattern: &str) -> String {
    let complement =
        |base| "TGCAYRMKVBHDSWN".chars().nth("ACGTRYKMBVDHSWN".find(base).unwrap()).unwrap();
    pattern.chars().rev().map(complement).collect()
}

#[test]
fn searches_agree_with_a_scan() {
    let (folder, rng) = (Folder::new(), &mut Rng::with_seed(1));
    let mut draw = |len| -> String {
        let mut base = || {
            if rng.u8(..) < 8 { b"RYKMBVDHSWN"[rng.usize(..11)] } else { b"ACGT"[rng.usize(..4)] }
        };
        (0..len).map(|_| char::from(base())).collect()
    };
    let records = [("one", draw(900)), ("two", draw(3)), ("three", draw(400) + "GAATTC")];
    let mut patterns: Vec<_> =
        (0..60).map(|i| records[0].1[i * 13..][..5 + i % 9].to_owned()).collect();
    patterns.extend(["GAATTC".into(), "AC".into(), reverse_complement(&records[2].1[..150])]);
    folder.write("a.fa", format!(">one\n{}\n>two\n{}\n", records[0].1, records[1].1));
    folder.write("b.fa", format!(">three\n{}\n", records[2].1.to_lowercase()));
    folder.write("patterns", patterns.join("\n"));
    folder.ok("index a.fa b.fa --fasta --variant midpe --locate-step 4 -o index");
    assert_eq!(folder.ok("records index"), "one\t900\ntwo\t3\nthree\t406\n");

    for (mismatches, strands) in [(0, 2), (1, 1), (2, 2), (3, 2)] {
        let (mut counts, mut places) = (String::new(), String::new());
        for pattern in &patterns {
            let (keys, mut count) = ([pattern.clone(), reverse_complement(pattern)], 0);
            for (name, text) in &records {
                for (offset, window) in text.as_bytes().windows(pattern.len()).enumerate() {
                    for (key, sign) in keys.iter().zip(["\t+", "\t-"]).take(strands) {
                        if key.bytes().zip(window).filter(|(a, b)| a != *b).count() <= mismatches {
                            places += &format!(
                                "{pattern}\t{name}\t{offset}{}\n",
                                if strands == 2 { sign } else { "" }
                            );
                            count += 1;
                        }
                    }
                }
            }
            counts += &format!("{count}\n");
        }
        let options = format!(
            "index --patterns patterns --mismatches {mismatches}{}",
            ["", " --both-strands"][strands - 1]
        );
        assert_eq!(folder.ok(&format!("count {options}")), counts);
        assert!(folder.ok(&format!("locate {options}")) == places, "{options}");
    }
    folder.fails("count index A --mismatches 4", 2, "--mismatches");
}

#[test]
fn threads_keep_the_order_and_limits_are_told() {
    let folder = Folder::new();
    folder.write("rna", "AAAAGGUUUU");
    folder.ok("index rna -o index --threads 1");
    assert_eq!(folder.ok("locate index CCUU --both-strands"), "2\t-\n");
    folder.write("patterns", (0..9000).map(|i| "A".repeat(i % 5 + 1) + "\n").collect::<String>());
    let expected: String = (0..9000).map(|i| format!("{}\n", 4 - i % 5)).collect();
    for threads in [1, 3] {
        assert!(
            folder.ok(&format!("count index --patterns patterns --threads {threads}")) == expected
        );
    }
    let output =
        folder.command("locate index A AAAA GG --both-strands --max-hits 2").output().unwrap();
    assert_eq!(output.stdout.iter().filter(|&&byte| byte == b'\n').count(), 5);
    assert!(String::from_utf8_lossy(&output.stderr).contains("cut 1 of the patterns short"));

    folder.fails("index rna -o other --memory 1M", 1, "the least that would do is");
    folder.fails("index rna -o other --memory lots", 2, "600M");
    folder.fails("index rna -o other --variant bch,l=8,thr=99,select_only", 2, "needs rank");
    folder.ok("index rna -o other --memory 0.1G");
    assert!(folder.read("other") == folder.read("index"));
    folder.fails("records index", 1, "no records");

    folder.write("protein", "MKLEV\n");
    folder.ok("index rna protein -o index");
    assert_eq!(folder.ok("records index"), "rna\t10\nprotein\t6\n");
    assert_eq!(folder.ok("locate index LE"), "protein\t2\n");
    assert_eq!(folder.ok("count index UM le"), "0\n0\n");
    folder.fails("count index A --both-strands", 1, "nucleotides");
    folder.fails("index rna missing -o index", 1, "missing");
}

#[test]
fn regions_are_written_as_samtools_does() {
    let (folder, long) = (Folder::new(), "ACGT".repeat(300));
    folder.write("genome", format!(">chr\n{long}\n>HLA:01\nGATTACA\n>HLA\nTT\n"));
    folder.ok("index genome --fasta -o index");
    let lines = format!("{}\n{}\nA\n", &long[..60], &long[60..120]);
    assert_eq!(folder.ok("extract index --region chr:1-121"), format!(">chr:1-121\n{lines}"));
    assert_eq!(
        folder.ok("extract index --region {HLA:01} HLA:01:2-4 --region chr:1,199 HLA"),
        ">{HLA:01}\nGATTACA\n>HLA:01:2-4\nATT\n>chr:1,199\nGT\n>HLA\nTT\n"
    );
    assert_eq!(folder.warns("extract index --region HLA:2-9", "cut short"), ">HLA:2-9\nT\n");
    folder.fails("extract index --region HLA:01", 1, "braces");
    folder.fails("extract index --region chrX:1-5", 1, "0 records are named `chrX`");
    folder.fails("extract index 5", 2, "LEN");
}
