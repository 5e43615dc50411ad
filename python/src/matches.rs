//! The longest matches of a str, whose ends must lie between characters.

use rank_select::matrix::AnyIndex;

/// A start, an end and a count.
pub type Match = (usize, usize, usize);

pub fn in_bytes(index: &AnyIndex, query: &[u8], min_length: usize) -> Vec<Match> {
    let found = index.longest_matches(query, min_length).into_iter();
    found.map(|found| (found.range.start, found.range.end, found.count)).collect()
}

/// Each match in whole characters lies in one of bytes, so it is what is left of that when its cut
/// characters are dropped, unless that lies inside what is left of another.
pub fn in_characters(index: &AnyIndex, query: &[u8], min_length: usize) -> Vec<Match> {
    let is_inside = |at: usize| query.get(at).is_some_and(|byte| byte >> 6 == 0b10);
    let mut kept: Vec<Match> = Vec::new();
    for (mut start, mut end, mut count) in in_bytes(index, query, min_length) {
        if is_inside(start) || is_inside(end) {
            start = (start..).find(|&at| !is_inside(at)).unwrap_or(end);
            end = (0..=end).rfind(|&at| !is_inside(at)).unwrap_or(0).max(start);
            count = index.count(&query[start..end]);
        }
        if start < end && kept.last().is_none_or(|last| last.1 < end) {
            kept.pop_if(|last| last.0 == start);
            kept.push((start, end, count));
        }
    }
    // The starts rise and so do the ends, so each needs one pass over the query.
    let counter = || {
        let (mut bytes, mut characters) = (0, 0);
        move |at: usize| {
            characters +=
                (std::mem::replace(&mut bytes, at)..at).filter(|&at| !is_inside(at)).count();
            characters
        }
    };
    let (mut starts, mut ends) = (counter(), counter());
    let counted = kept.into_iter().map(|(start, end, count)| (starts(start), ends(end), count));
    counted.filter(|(start, end, _)| end - start >= min_length).collect()
}
