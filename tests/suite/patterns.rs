//! Tables of patterns, and sequences as people write them.
#![cfg(feature = "cli")]

use std::cell::Cell;

use rank_select::formats::patterns::{self, Alphabet};

use crate::folder::Folder;
use crate::formats::{spellings, table_forms};

/// Each pattern as `name=SYMBOLS`, and a `!` for each warning.
fn read(alphabet: Alphabet, text: &str) -> Result<String, String> {
    let (mut found, warnings) = (Vec::new(), Cell::new(0));
    let warn = |_| warnings.set(warnings.get() + 1);
    let read = patterns::read(text.as_bytes(), alphabet, warn, |name, symbols| {
        found.push(format!("{}={}", String::from_utf8_lossy(name), symbols.escape_ascii()));
        Ok(())
    });
    read.map(|()| found.join(" ") + &"!".repeat(warnings.get())).map_err(|error| error.to_string())
}

#[test]
fn tables_as_people_save_them() {
    let mut forms = table_forms("name\tsequence", "p1\tGATTACA\ntag\tacgt");
    forms.extend(table_forms("Primer\tID", "GATTACA\tp1\nacgt\ttag"));
    forms.extend(
        [
            "p1,GAT TAC A\ntag,5'-acgt-3'",
            "p1,5′ GAT\u{a0}TACA 3′ # forward\ntag,acgt",
            "id,Tm,Sequence (5'-3'),reverse\np1,55.5,GATTACA,TT\ntag,60,acgt,GG",
            "p1\t55\t+\tGATTACA\ntag\t60\t-\tacgt",
        ]
        .map(String::from),
    );
    for text in forms {
        assert_eq!(
            read(Alphabet::Nucleotides, &text).as_deref(),
            Ok("p1=GATTACA tag=ACGT"),
            "{text:?}"
        );
    }
}

#[test]
fn no_line_is_left_out_in_silence() {
    use Alphabet::{Letters, Nucleotides};
    for (alphabet, text, expected) in [
        (Nucleotides, "GAT TAC A\nGG", "GAT TAC A=GATTACA GG=GG"),
        (Nucleotides, "GATZACA\nGG", "GATZACA=GATZACA GG=GG"),
        (Nucleotides, "sequence\nGG", "GG=GG"),
        (Nucleotides, "Primers for a test\np1,GG", "p1=GG!"),
        (Nucleotides, "p0,GATZ\np1,GG", "p0=GATZ p1=GG"),
        (Nucleotides, "GG\np1,GG\nTT", "GG=GG p1=GG TT=TT"),
        (Nucleotides, "5'UTR 3'\tGG\n\"a #1,\nb\"\tTT", "5'UTR 3'=GG a #1, b=TT"),
        (Nucleotides, "a\tGATTACA\nb\tGG", "a=GATTACA b=GG!"),
        (Letters, "PEPTIDE\nMKV", "PEPTIDE=PEPTIDE MKV=MKV"),
        (Letters, "peptide\nMKV", "MKV=MKV!"),
        (Letters, "p1,PEPTIDE\nkinase,MKV", "p1=PEPTIDE kinase=MKV"),
        (Letters, "My peptides\nname,sequence\nSRC,MKV", "SRC=MKV"),
    ] {
        assert_eq!(read(alphabet, text).as_deref(), Ok(expected), "{text:?}");
    }
    for (text, cause) in [
        ("GATTACA\tACGT", "line 1: several columns"),
        ("p1,GATTACA,ACGT", "line 1: several columns"),
        ("p1,p2", "line 1"),
        ("p1,GG\np2,\np3,TT", "line 2"),
        ("p1,GG\np2,CC\nTT,p3", "line 3"),
        ("name,sequence\np1,GG\nname,sequence", "line 3"),
        ("p1,\"GG\np2,TT\np3,\"CC", "not closed"),
        ("GG\n>a\nTT", "line 2"),
    ] {
        let read = read(Nucleotides, text);
        assert!(read.as_ref().is_err_and(|message| message.contains(cause)), "{text:?}: {read:?}");
    }
    let late = "GG\n".repeat(300) + "p1;TT";
    assert!(read(Nucleotides, &late).unwrap().ends_with("GG=GG p1=TT"));
}

#[test]
fn the_program_searches_for_what_was_meant() {
    let folder = Folder::new();
    folder.write("genome", ">a desc\nGATTACAGGTTGTAATCC\n>b\nAATUAC\n>r\nGGAU");
    folder.ok("index genome --fasta -o g");
    for bytes in spellings("Primer;Sequence\n\"p1\";\"GAT TAC A\"\n") {
        folder.write("patterns", bytes);
        assert_eq!(folder.quiet("count g --patterns patterns --names"), "p1\t1\n");
    }
    assert_eq!(folder.command("count g").arg("gat tac a").output().unwrap().stdout, b"1\n");
    assert_eq!(folder.quiet("count g GATIACA TGTIATC --degenerate --both-strands"), "2\n2\n");
    assert_eq!(folder.warns("count g GATIACA", "--degenerate"), "0\n");
}
