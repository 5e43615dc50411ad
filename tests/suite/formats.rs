//! The input formats.
//!
//! The files in `data/` were written by SDSL 2.1.1, SDSL 3.0.1 and simple-sds 0.4.2. Each holds
//! 1000 bits, with ones at the multiples of 3 and of 7; SDSL's have a stray bit past the length.
#![cfg(feature = "formats")]

use std::io::Write;

use rank_select::formats::{Format, Input};
use rank_select::presets::BchK64H32;

/// The length and the ones, or the error's message.
pub fn read(input: Input, bytes: impl AsRef<[u8]>) -> Result<(usize, Vec<usize>), String> {
    let vector =
        input.read(bytes.as_ref(), BchK64H32::builder()).map_err(|error| error.to_string())?;
    Ok((vector.len(), vector.iter_ones().collect()))
}

#[track_caller]
pub fn assert_refused(input: Input, bytes: impl AsRef<[u8]>, cause: &str) {
    let result = read(input, bytes);
    assert!(
        result.as_ref().is_err_and(|message| message.contains(cause)),
        "{result:?} lacks {cause:?}"
    );
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn fields(numbers: &[u64]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

#[test]
fn files_that_other_libraries_wrote() {
    let expected = Ok((1000, (0..1000).filter(|i| i % 3 == 0 || i % 7 == 0).collect()));
    for (format, bytes) in [
        (Format::Sdsl, &include_bytes!("../data/sdsl2.sdsl")[..]),
        (Format::Sdsl, include_bytes!("../data/sdsl3.sdsl")),
        (Format::SimpleSds, include_bytes!("../data/plain.sds")),
        (Format::SimpleSds, include_bytes!("../data/supported.sds")),
    ] {
        let input = Input::new(format);
        assert_eq!(read(input, bytes), expected);
        assert_eq!(read(input, gzip(bytes)), expected);
        assert!((0..bytes.len()).all(|len| read(input, &bytes[..len]).is_err()));
        assert_refused(input, [bytes, &[0]].concat(), "more bytes follow");
        assert_refused(input.with_len(999), bytes, "holds 1000 bits");
    }
}

#[test]
fn binary_headers_are_checked() {
    assert_eq!(read(Input::new(Format::Sdsl), fields(&[3, 5])), Ok((3, vec![0, 2])));
    assert_eq!(
        read(Input::new(Format::SimpleSds), fields(&[2, 3, 1, 5, 0, 0, 0])),
        Ok((3, vec![0, 2]))
    );
    assert_refused(Input::new(Format::Sdsl), fields(&[(8 << 56) | 64, 5]), "8 bits");
    assert_refused(Input::new(Format::Sdsl), fields(&[1 << 55, 5]), "past the limit");
    assert_refused(Input::new(Format::Sdsl), fields(&[3_000_000_000, 5]), "ends before");
    assert_refused(
        Input::new(Format::SimpleSds),
        fields(&[1, 3, 1, 5, 0, 0, 0]),
        "declares 1 ones",
    );
    assert_refused(
        Input::new(Format::SimpleSds),
        fields(&[2, 3, 1, 5, u64::MAX]),
        "support structure",
    );
}

#[test]
fn raw_bytes() {
    let raw = Input::new(Format::Raw);
    assert_eq!(read(raw, [0x03, 0x80]), Ok((16, vec![0, 1, 15])));
    assert_eq!(read(Input::new(Format::RawMsb).with_len(9), [0x03, 0xff]), Ok((9, vec![6, 7, 8])));
    assert_refused(raw.with_len(17), [0, 0], "holds 16 bits");
    assert_eq!(read(raw, [gzip(&[1]), gzip(&[2])].concat()), Ok((16, vec![0, 9])));
}

/// A table, whose cells tabs part, as spreadsheets and scripts save it under these column names.
pub fn table_forms(header: &str, rows: &str) -> Vec<String> {
    let form = |text: &str, delimiter: &str, quote: &str, end: &str| -> String {
        let row = |row: &str| {
            row.split('\t').map(|cell| format!("{quote}{cell}{quote}")).collect::<Vec<_>>()
        };
        text.lines().map(|line| row(line).join(delimiter) + end + "\n").collect()
    };
    let (mut forms, titled) = (Vec::new(), format!("{header}\n{rows}"));
    let numbered: String =
        rows.lines().enumerate().map(|(at, row)| format!("{}\t{row}\n", at + 1)).collect();
    for (delimiter, quote) in [
        ("\t", ""),
        (",", ""),
        (";", ""),
        (", ", ""),
        (",", "\""),
        (";", "\""),
        ("|", ""),
        (" ", ""),
    ] {
        let (plain, empty_row) = (form(&titled, delimiter, quote, ""), delimiter.repeat(2));
        forms.extend([
            form(rows, delimiter, quote, ""),
            form(&titled, delimiter, quote, delimiter),
            format!("# a comment\n\n{}{empty_row}\n# the end\n", form(rows, delimiter, quote, "")),
            format!("Saved on 2024-05-01\n\n{}", form(rows, delimiter, quote, "")),
            format!("Results of run 7{empty_row}\n{empty_row}\n{plain}"),
            format!("sep={}\n{plain}", &delimiter[..1]),
            form(header, delimiter, "\"", "") + &form(&numbered, delimiter, "\"", ""),
            plain,
        ]);
    }
    forms.push(form(&format!("\t{header}\n{numbered}"), ",", "", ""));
    forms
}

/// The same text in each encoding and with each line end.
pub fn spellings(text: &str) -> Vec<Vec<u8>> {
    let utf16 =
        |text: String, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let marked = format!("\u{feff}{text}");
    vec![
        text.into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        gzip(marked.as_bytes()),
        utf16(marked.clone(), u16::to_le_bytes),
        utf16(marked, u16::to_be_bytes),
        utf16(text.into(), u16::to_le_bytes),
    ]
}

#[test]
fn text_as_people_save_it() {
    for text in [
        "01101",
        "0 1 1\n\n0,1\n",
        "bit\n0\n1\n1\n0\n1",
        "# five\n[0, 1, 1, 0, 1] # bits\n",
        "\"größe\";\n\"0\";\n1101",
    ] {
        for bytes in spellings(text) {
            assert_eq!(read(Input::new(Format::Text), bytes), Ok((5, vec![1, 2, 4])), "{text:?}");
        }
    }
    for (text, cause) in [
        ("01\n\n0121", "line 3"),
        ("O1101\n01", "line 1"),
        ("01\nbits\n", "line 2"),
        ("id,bit\n0,1", "line 1"),
    ] {
        spellings(text)
            .iter()
            .for_each(|bytes| assert_refused(Input::new(Format::Text), bytes, cause));
    }
}

#[test]
fn positions_as_people_save_them() {
    let input = Input::new(Format::Positions);
    for text in [
        "2\n70\n300\n",
        "300\n2\n\n70\n2",
        "position\n2\n70.0\n300",
        "2, 70, 300",
        "2,70,300\n",
        "2 70 300",
        "2\n2\n70;300",
    ] {
        for bytes in spellings(text) {
            assert_eq!(read(input, bytes), Ok((301, vec![2, 70, 300])), "{text:?}");
        }
    }
    assert_eq!(read(input, ""), Ok((0, vec![])));
    assert_eq!(read(input.with_len(10), "position\n"), Ok((10, vec![])));
    assert_refused(input.with_len(10), "3\n10", "line 2: position 10");
    for (text, cause) in [
        ("1\n-2", "line 2"),
        ("1\n2.5", "line 2"),
        ("1\n\n1.000", "line 3"),
        ("7\n1,234\n", "line 2"),
        ("7\n1 234\n", "line 2"),
        ("3,4\n1,000", "line 2"),
        ("4\n#N/A\n", "line 2"),
        ("id\tposition\n1\t5", "several columns"),
        ("3999999999\n1000000000000", "line 2: position 1000000000000 is past the length limit"),
        ("99999999999999999999999", "past the length limit"),
    ] {
        spellings(text).iter().for_each(|bytes| assert_refused(input, bytes, cause));
    }
}

#[test]
fn more_positions_than_wait_in_memory() {
    let ones: Vec<usize> = (0..600_000).map(|i| i * 3).collect();
    let lines = |ones: &mut dyn Iterator<Item = &usize>| {
        ones.map(|one| one.to_string() + "\n").collect::<String>()
    };
    for text in [lines(&mut ones.iter()), lines(&mut ones.iter().rev())] {
        assert!(read(Input::new(Format::Positions), text).unwrap().1 == ones);
    }
}

#[test]
fn only_some_names_tell_the_format() {
    let formats = ["a.bits", "dir/A.BITS.gz", "a.sdsl", "a.txt", "bits", "a.gz", "a.bits.zst"]
        .map(Format::of_path);
    assert_eq!(
        formats,
        [
            Some(Format::Raw),
            Some(Format::Raw),
            Some(Format::Sdsl),
            None,
            None,
            None,
            Some(Format::Raw)
        ]
    );
}
