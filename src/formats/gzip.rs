//! Unpacks an input if it is gzipped.

use std::io::{self, Cursor, Read};

use flate2::read::MultiGzDecoder;

/// Raw bits can start with gzip's magic number, so the start must also unpack.
fn is_gzip(start: &[u8]) -> bool {
    const CONVINCING_BYTES: u64 = 256;
    if !start.starts_with(&[0x1f, 0x8b, 0x08]) {
        return false;
    }
    let mut unpacked = Vec::new();
    match MultiGzDecoder::new(start).take(CONVINCING_BYTES).read_to_end(&mut unpacked) {
        Ok(_) => true,
        // A truncated file is better refused than read as bits.
        Err(error) => error.kind() == io::ErrorKind::UnexpectedEof && !unpacked.is_empty(),
    }
}

/// Says that an error comes from unpacking.
struct Unpacking<R>(MultiGzDecoder<R>);

impl<R: Read> Read for Unpacking<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => error,
            _ => io::Error::new(
                io::ErrorKind::InvalidData,
                format!("cannot unpack the gzip data: {error}"),
            ),
        })
    }
}

/// The first `count` bytes, and a reader of everything, those included.
pub fn peek<R: Read>(mut reader: R, count: u64) -> io::Result<(Vec<u8>, impl Read + use<R>)> {
    let mut start = Vec::new();
    reader.by_ref().take(count).read_to_end(&mut start)?;
    Ok((start.clone(), Cursor::new(start).chain(reader)))
}

pub fn unpacked<'a>(reader: impl Read + 'a, gzip: Option<bool>) -> io::Result<Box<dyn Read + 'a>> {
    let (start, reader) = peek(reader, 1 << 16)?;
    Ok(if gzip.unwrap_or_else(|| is_gzip(&start)) {
        Box::new(Unpacking(MultiGzDecoder::new(reader)))
    } else {
        Box::new(reader)
    })
}
