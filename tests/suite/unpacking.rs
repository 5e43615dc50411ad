//! Packed input. The files in `data/` hold `seq 0 3 8999`, packed by Debian's own programs.
#![cfg(feature = "formats")]

use crate::formats::{assert_refused, gzip, read};
use rank_select::formats::{Format, Input};

pub fn packed_files() -> [Vec<u8>; 5] {
    [
        gzip(plain().as_bytes()),
        include_bytes!("../data/ones.zst").into(),
        include_bytes!("../data/ones.xz").into(),
        include_bytes!("../data/ones.bz2").into(),
        include_bytes!("../data/ones.lz4").into(),
    ]
}

pub fn plain() -> String {
    (0..9000).step_by(3).map(|one| format!("{one}\n")).collect()
}

#[test]
fn each_packing_is_read_alone_in_a_row_padded_and_nested() {
    let raw = Input::new(Format::Raw);
    let (once, twice) = (read(raw, plain()), read(raw, plain().repeat(2)));
    for packed in packed_files() {
        assert!(read(raw, &packed) == once && read(raw.with_gzip(true), &packed) == once);
        assert!(read(raw, packed.repeat(2)) == twice);
        assert!(read(raw, [&packed[..], &[0; 70_001]].concat()) == once);
        assert!(read(raw, gzip(&packed)) == once);
        assert_eq!(read(raw.with_gzip(false), &packed).unwrap().0, packed.len() * 8);
        assert_refused(raw, [&packed[..], b"more"].concat(), "cannot unpack");
    }
    let note = b"\x50\x2a\x4d\x18\x03\0\0\0abc";
    assert!(read(raw, [note, &packed_files()[1][..], note].concat()) == once);
    assert_refused(raw.with_gzip(true), [1, 2, 3], "it is not gzip");
}

#[test]
fn damage_is_refused_wherever_it_is_and_however_little_is_wanted() {
    let raw = Input::new(Format::Raw).with_len(8);
    for packed in packed_files() {
        let places =
            (0..40).chain((40..packed.len()).step_by(97)).chain(packed.len() - 12..packed.len());
        for place in places {
            let mut damaged = packed.clone();
            damaged[place] ^= 0x10;
            // Some bytes, such as a time stamp, have no bearing on the contents.
            if read(raw, &damaged).is_ok() {
                let whole = Input::new(Format::Raw);
                assert!(read(whole, &damaged) == read(whole, plain()), "byte {place}");
            }
            if place >= 10 {
                assert_refused(raw, &packed[..place], "cannot unpack");
            }
        }
    }
}

#[test]
fn a_window_past_the_limit_is_refused() {
    assert_refused(Input::new(Format::Raw), b"\x28\xb5\x2f\xfd\x00\xc0\x01\0\0", "window");
}

#[test]
fn lzma_has_no_checksum_but_must_reach_its_end() {
    let (raw, packed) = (Input::new(Format::Raw), include_bytes!("../data/ones.lzma"));
    assert!(read(raw, packed) == read(raw, plain()));
    assert!(read(raw, packed.repeat(2)) == read(raw, plain().repeat(2)));
    assert_refused(raw, [&packed[..], b"more"].concat(), "cannot unpack");
    (14..packed.len())
        .step_by(7)
        .for_each(|end| assert_refused(raw, &packed[..end], "cannot unpack"));
}
