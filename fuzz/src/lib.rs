//! What the fuzz targets share.

#[allow(clippy::len_without_is_empty, reason = "test helpers, not an interface")]
#[path = "../../tests/common/mod.rs"]
pub mod common;
pub mod vectors;

use std::io::Write;

use rank_select::formats::{Format, Input};
use rank_select::presets::BchK64H32;

/// An input is read or refused, never a crash, and the same whether gzipped or not.
pub fn check_input(format: Format, data: &[u8]) {
    // Without a length, one large position is a valid request for gigabytes.
    let input = if matches!(
        format,
        Format::Positions | Format::Intervals | Format::Roaring | Format::Npy
    ) {
        Input::new(format).with_len(200_000)
    } else {
        Input::new(format)
    };
    let read = |input: Input, data: &[u8]| {
        input.read(data, BchK64H32::builder()).map_err(|error| error.to_string())
    };
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
    encoder.write_all(data).unwrap();
    let plain = read(input.with_gzip(false), data);
    // What is packed twice is unpacked twice.
    if read(input, data) == plain {
        assert_eq!(read(input, &encoder.finish().unwrap()), plain);
    }
    let _ = [read(input.with_column("pos"), data), read(input.with_column("2"), data)];
    if let Format::Raw | Format::RawMsb = format {
        let shift = |bit: usize| if format == Format::Raw { bit } else { 7 - bit };
        assert!(
            plain
                .unwrap()
                .iter()
                .eq((0..data.len() * 8).map(|i| (data[i / 8] >> shift(i % 8)) & 1 == 1))
        );
    }
}
