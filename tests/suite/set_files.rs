//! Files that pyroaring and numpy wrote; `tests/data/make-sets` says how.
#![cfg(feature = "formats")]

use rank_select::formats::{Format, Input};
use rank_select::presets::Runs;
use rank_select::{Error, RankSelect};

fn file(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/data/{name}", env!("CARGO_MANIFEST_DIR"))).expect(name)
}

fn read(format: Format, bytes: &[u8]) -> Result<Runs, Error> {
    Input::new(format).read(bytes, Runs::builder())
}

#[test]
fn roaring_bitmaps() {
    let ones = [3, 70].into_iter().chain(70_000..71_000).chain((131_072..141_072).step_by(2));
    let expected = Runs::from_positions(ones, 141_071).unwrap();
    for name in ["plain.roaring", "runs.roaring"] {
        assert_eq!(read(Format::Roaring, &file(name)).unwrap(), expected, "{name}");
    }
    match read(Format::Roaring, &file("wide.roaring")) {
        Ok(wide) => assert!(wide.iter_ones().map(|one| one as u64).eq([3, 70, 5 << 32])),
        Err(error) => assert_eq!(usize::BITS, 32, "{error}"),
    }
}

#[test]
fn numpy_arrays() {
    let array = |name: &str| read(Format::Npy, &file(&format!("{name}.npy")));
    assert_eq!(array("booleans").unwrap(), Runs::from_positions([3, 5], 7).unwrap());
    for name in ["positions", "big-endian"] {
        assert_eq!(array(name).unwrap(), Runs::from_positions([3, 70, 900], 901).unwrap());
    }
    for (name, cause) in [
        ("zeros-and-ones", "astype"),
        ("bytes", "astype"),
        ("negative", "-3"),
        ("floats", "f8"),
        ("table", "dimension"),
    ] {
        let message = array(name).unwrap_err().to_string();
        assert!(message.contains(cause), "{name}: {message}");
    }
}

fn npy(item: &str, shape: &str, bytes: &[u8]) -> Result<Vec<usize>, String> {
    let header = format!("{{'descr': {item}, 'fortran_order': False, 'shape': {shape}, }}\n");
    let file =
        [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), bytes];
    let read = read(Format::Npy, &file.concat());
    read.map(|read| read.iter_ones().collect()).map_err(|error| error.to_string())
}

#[test]
fn arrays_as_other_programs_write_them() {
    for item in ["'|b1'", "'b1'", "'?'", "\"bool\"", "u'<b1'"] {
        for shape in ["(3,)", "(3L,)", "(3, 1)", "(1, 3)", "(1L, 3L, 1L)"] {
            assert_eq!(npy(item, shape, &[0, 255, 2]), Ok(vec![1, 2]), "{item} {shape}");
        }
    }
    for item in ["'=i8'", "'i8'", "'q'", "'uint64'"] {
        assert_eq!(npy(item, "(2,)", &[70u64, 3].map(u64::to_ne_bytes).concat()), Ok(vec![3, 70]));
    }
    let shorts = |numbers: &[i16]| {
        let bytes: Vec<_> = numbers.iter().flat_map(|number| number.to_le_bytes()).collect();
        npy("'<i2'", &format!("({},)", numbers.len()), &bytes)
    };
    for mask in [&[0, 255, 255, 0, 0][..], &[255; 9], &[100, 0, 0, 100]] {
        assert!(shorts(mask).unwrap_err().contains("astype(bool)"), "{mask:?}");
    }
    assert_eq!(
        [shorts(&[0, 255]), shorts(&[0, 9, 255, 255])],
        [Ok(vec![0, 255]), Ok(vec![0, 9, 255])]
    );
    for (item, shape, cause) in [
        ("[('a', '<i2')]", "(1,)", "fields"),
        ("'<i2'", "()", "one item"),
        ("'<i2'", "(x,)", "damaged"),
    ] {
        assert!(npy(item, shape, &[3, 0]).unwrap_err().contains(cause));
    }
}

#[test]
fn other_dialects_of_roaring_are_named() {
    let portable = &file("plain.roaring")[..];
    let list: Vec<u8> = [20].into_iter().chain(3..23u32).flat_map(u32::to_le_bytes).collect();
    for (start, rest, advice) in [
        (&[0, 0, 0, 0, 1, 0, 0, 0, 0][..], portable, "older format"),
        (&[0; 5], &[], "serializePortable"),
        (&[2], portable, "roaring_bitmap_portable_serialize"),
        (&[1], &list, "roaring_bitmap_portable_serialize"),
        (&[1, 1, 0, 0, 0], &[7, 0, 0, 0], "roaring_bitmap_portable_serialize"),
        (&[1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2], portable, "Roaring64Map"),
    ] {
        let message = read(Format::Roaring, &[start, rest].concat()).unwrap_err().to_string();
        assert!(message.contains(advice), "{message}");
    }
}

#[test]
fn damaged_files_are_refused() {
    for (format, name) in [
        (Format::Roaring, "runs.roaring"),
        (Format::Roaring, "wide.roaring"),
        (Format::Npy, "positions.npy"),
        (Format::Npy, "booleans.npy"),
    ] {
        let whole = file(name);
        assert!(
            (0..whole.len()).rev().step_by(whole.len() / 200 + 1).all(|len| read(
                format,
                &whole[..len]
            )
            .is_err()),
            "{name}"
        );
        assert!(read(format, &[&whole[..], b"more"].concat()).is_err(), "{name}");
    }
    let mut huge = file("positions.npy");
    let shape = huge.windows(4).position(|bytes| bytes == b"(3,)").unwrap();
    huge[shape..][..20].copy_from_slice(b"(999999999999999,),}");
    assert!(!matches!(read(Format::Npy, &huge), Ok(_) | Err(Error::OutOfMemory { .. })));
}
