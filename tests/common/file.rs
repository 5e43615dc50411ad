//! A second, independent reading of the file format, for tests that look inside a file or forge one.

use std::ops::Range;

fn number(bytes: &[u8], at: usize, len: usize) -> Option<usize> {
    let value = bytes
        .get(at..at + len)?
        .iter()
        .rev()
        .fold(0u64, |value, &byte| (value << 8) | u64::from(byte));
    value.try_into().ok()
}

/// Each section's name and bytes, as far as the header makes sense.
pub fn sections(file: &[u8]) -> Vec<(String, Range<usize>)> {
    let section = |index: usize| {
        let entry = 128 + index * 32;
        let (start, len) = (number(file, entry + 16, 8)?, number(file, entry + 24, 8)?);
        let name = String::from_utf8_lossy(&file[entry..entry + 12]).trim_end_matches('\0').into();
        Some((name, start..start.checked_add(len).filter(|&end| end <= file.len())?))
    };
    (0..number(file, 20, 4).unwrap_or(0)).map_while(section).collect()
}

pub fn section<'a>(file: &'a [u8], name: &str) -> &'a [u8] {
    &file[sections(file).into_iter().find(|section| section.0 == name).expect(name).1]
}

/// Makes the checksums fit whatever the file now holds.
pub fn repair_checksums(file: &mut [u8]) {
    let sections = sections(file);
    for (index, (_, range)) in sections.iter().enumerate() {
        let checksum = crc32fast::hash(&file[range.clone()]);
        file[128 + index * 32 + 12..][..4].copy_from_slice(&checksum.to_le_bytes());
    }
    if let Some(checked) = file.get(16..(128 + sections.len() * 32).next_multiple_of(64)) {
        let checksum = crc32fast::hash(checked);
        file[12..16].copy_from_slice(&checksum.to_le_bytes());
    }
}
