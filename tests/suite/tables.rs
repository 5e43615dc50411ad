//! Positions and bits as pandas, R, numpy and spreadsheets write them.
#![cfg(feature = "formats")]

use crate::formats::{assert_refused, read, spellings};
use fastrand::Rng;
use rank_select::formats::{Format, Input};

#[track_caller]
fn assert_ones(input: Input, text: &str, ones: &[usize]) {
    for bytes in spellings(text) {
        assert_eq!(read(input, bytes).map(|read| read.1), Ok(ones.into()), "{text:?}");
    }
}

#[test]
fn row_numbers_titles_and_odd_spaces_are_left_out() {
    for text in [
        ",pos\n0,30\n1,70",
        ",0\n0,30\n1,70\n",
        "\tpos\n5\t30\n9\t70",
        "\"\",\"x\"\n\"1\",30\n\"2\",70",
        "\"\";\"x\"\n\"a;b\";30,0\n\"two\nlines\";70",
        "\"x\"\n\"1\" 30\n\"2\" 70",
        "x\n1 30\n2 70",
        "#,pos\n1,30\n2,70",
        "pos,\n30,0\n70,1",
        "V1\n30\n70",
        "Column 1\n30\n70",
        "pos,\n30,\n,\n70,",
        "[1] 30\n[2] 70",
        "\u{a0}30\n70\u{202f}",
        "30\n\u{feff}70\n\u{1a}",
        "Ones of 2024\n\npos\n30\n70",
        "Export of 2024-05-01\n\n30\n70",
        "Report,\n,\n,pos\n0,30\n1,70",
        "the set bits\n30\n70",
        "Positions, sorted\n30\n70",
        "positions\n30, 70",
        "my two positions\n[30,\n 70]",
        "sep=;\npos\n30\n70",
        "sep=;\n;pos\n0;30\n1;70",
        "########\n# a banner\n########\n30 # first\n70",
        "3e+01\n7.000000000000000000e+01",
        "[30. 70.]",
        "3.0E1\n700e-1",
    ] {
        assert_ones(Input::new(Format::Positions), text, &[30, 70]);
    }
    assert_ones(Input::new(Format::Positions), "1e+05\n1.5e+05", &[100_000, 150_000]);
    assert_ones(
        Input::new(Format::Positions),
        "ones\n1 2 3\n4 5 6\n7 8 9",
        &[1, 2, 3, 4, 5, 6, 7, 8, 9],
    );
    assert_eq!(read(Input::new(Format::Positions), b"gr\xf6\xdfe\n\xa030\n"), Ok((31, vec![30])));
}

#[test]
fn several_columns_need_a_choice() {
    let input = Input::new(Format::Positions);
    for (text, column, cause) in [
        ("id pos\n1 30\n2 70", "pos", "`id`, `pos`"),
        ("Title\n\nname,Pos,note\na,30,\"x, y\"\nb,70,#2", "pos", "line 3"),
        ("\"id\" \"pos\"\n\"1\" 5 30\n\"2\" 6 70", "pos", "choose"),
        ("# id pos\n5 30\n4 70", "pos", "choose"),
        ("#chrom\tpos\nchr1\t30\nchr2\t70", "pos", "choose"),
        ("sep=;\nid;pos\n1;30\n2;70", "2", "choose"),
        (",0,1\n0,5,30\n1,6,70", "1", "choose"),
        ("0,30\n1,70", "2", "choose"),
        ("30,0\n70,0", "1", "choose"),
        ("x\n9 30\n5 70", "x", "choose"),
    ] {
        assert_refused(input, text, cause);
        assert_ones(input.with_column(column), text, &[30, 70]);
    }
    assert_ones(input.with_column("set bits"), "set bits\n30\n70", &[30, 70]);
    assert_refused(input.with_column("place"), "id,pos\n1,30", "the columns are `id`, `pos`");
    assert_refused(input.with_column("pos"), "pos,pos\n1,30", "several columns are named");
    assert_refused(input.with_column("pos"), "id,pos\na,30\nTotal,30", "line 3");
    assert_refused(input.with_column("pos"), "30\n70", "no header");
    assert_refused(input.with_column("x".repeat(300)), "30", "256 bytes");
    assert_refused(Input::new(Format::Raw).with_column("pos"), "30", "columns");
}

#[test]
fn lost_and_doubtful_values_are_refused() {
    for (text, cause) in [
        ("NA\n30", "line 1"),
        ("NaN\n30", "line 1"),
        ("pos\nnull\n30", "line 2"),
        ("\u{2212}5\n30", "line 1"),
        ("３０\n70", "line 1"),
        ("ones: 3, 5\n7", "line 1"),
        ("30\n#SPILL!\n70", "line 2"),
        ("#WERT!\n70", "line 1"),
        ("30\n#####\n70", "line 2"),
        ("#####\n70", "line 1"),
        (",pos\n0,30\n1,#####", "line 3"),
        (",pos\n0,30\n1,", "line 3"),
        (",pos\n0,30\n1,1,234", "line 3"),
        (",pos\n0,30\n1,70\nTotal,100", "line 4"),
        (",pos\n0,\"1,234\"", "line 2"),
        (",pos\n0,30\n\"1,70\n", "not closed"),
        ("7\n1\u{a0}234 5 6", "line 2"),
        ("7\n1.23457E+11", "line 2: `1.23457E+11` may be rounded"),
        ("7\n1.23457e+06", "rounded"),
        ("7\n1.25e+01", "not a whole number"),
        ("7\n1e+30", "past the length limit"),
    ] {
        let input = Input::new(Format::Positions);
        spellings(text).iter().for_each(|bytes| assert_refused(input, bytes, cause));
    }
}

#[test]
fn bits_come_in_tables_too() {
    let input = Input::new(Format::Text);
    for text in [
        ",bit\n0,0\n1,1\n2,1",
        "False\nTrue\nTRUE",
        "0.0e+00 1.000e+00 1.",
        "\"x\"\n\"1\" 0\n\"2\" 1\n\"3\" 1",
    ] {
        assert_ones(input, text, &[1, 2]);
    }
    assert_ones(input, "0 1\n1 0", &[1, 2]);
    assert_ones(input.with_column("b"), "a,b\n1,0\n0,1", &[1]);
    assert_refused(input, "NA\n1", "line 1");
}

#[test]
fn long_lines_are_streamed_and_messages_stay_short() {
    let list: String = (0..300_000).map(|one| format!("{one}, ")).collect();
    assert_eq!(
        read(Input::new(Format::Positions), format!("ones\n{list}")).unwrap().1.len(),
        300_000
    );
    assert_eq!(read(Input::new(Format::Text), "01".repeat(1 << 20)).unwrap().1.len(), 1 << 20);
    let long = "\x1b".repeat(2 << 20);
    for text in [
        format!(",pos\n0,1\n1,{long}"),
        format!("1\n{long}"),
        format!(",pos\n0,1\n1,{}", &long[..999]),
    ] {
        let message = read(Input::new(Format::Positions), text).unwrap_err();
        assert!(message.len() < 300 && !message.contains('\x1b'), "{message}");
    }
}

#[test]
fn a_column_survives_any_way_of_saving_it() {
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let mut pick = |choices: &[&'static str]| choices[rng.usize(..choices.len())];
        let (delimiter, quote) = (pick(&[",", ";", "\t", " ", ", "]), pick(&["", "\""]));
        let (title, point) =
            (pick(&["", "A title\n", "Saved 2024\n\n", "# note\n"]), pick(&["", ".0", "e0"]));
        let ones: Vec<usize> = (0..rng.usize(1..260)).map(|_| rng.usize(..5000)).collect();
        let (count, chosen) = (rng.usize(2..5), rng.usize(..2));
        let row = |cell: &dyn Fn(usize) -> String| {
            (0..count)
                .map(|column| format!("{quote}{}{quote}", cell(column)))
                .collect::<Vec<_>>()
                .join(delimiter)
                + "\n"
        };
        let mut text =
            title.to_owned() + &row(&|column| ["left", "right", "more", "last"][column].into());
        for (number, one) in ones.iter().enumerate() {
            text += &row(&|column| {
                if column == chosen { format!("{one}{point}") } else { number.to_string() }
            });
        }
        let mut expected = crate::common::sorted(ones);
        expected.dedup();
        let (input, bytes) = (Input::new(Format::Positions), &spellings(&text)[rng.usize(..7)]);
        assert_refused(input, bytes, "choose");
        let read = read(input.with_column(["left", "right"][chosen]), bytes);
        assert_eq!(read.map(|read| read.1), Ok(expected), "{text}");
    }
}
