//! The longest matches of a str, counted in characters.

use rank_select::Error;
use rank_select::any::AnyIndex;
use rank_select::fm::Match;

/// Turns rising offsets in bytes into characters, in one pass.
pub fn character_counter(text: &str) -> impl FnMut(usize) -> usize {
    let (mut bytes, mut characters) = (0, 0);
    move |at| {
        let part = text.get(std::mem::replace(&mut bytes, at)..at);
        characters += part.map_or(0, |part| part.chars().count());
        characters
    }
}

pub fn in_characters(
    index: &AnyIndex,
    query: &[u8],
    min_length: usize,
) -> Result<Vec<Match>, Error> {
    let query = str::from_utf8(query).map_err(|error| Error::Invalid(error.to_string()))?;
    // The starts rise and so do the ends, so each needs one pass over the query.
    let (mut starts, mut ends, mut matches) = (
        character_counter(query),
        character_counter(query),
        index.longest_str_matches(query, min_length)?,
    );
    matches.retain_mut(|found| {
        found.range = starts(found.range.start)..ends(found.range.end);
        found.range.len() >= min_length
    });
    Ok(matches)
}
