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
