//! Sorts the suffixes, and takes the Burrows–Wheeler transform and the samples from them.

use libsais::{OutputElement, SuffixArrayConstruction};

use super::packed::PackedWriter;
use super::{Marks, Sampling};
use crate::file::Stored;
use crate::storage::{Sections, try_filled};
use crate::{Error, MAX_LEN};

pub struct Transform {
    /// The symbol before each row's suffix. The row of the whole text has none, and is left out.
    pub bwt: Vec<u8>,
    /// The sections that follow the wavelet tree's.
    pub sections: Sections,
}

pub fn transform(text: &[u8], sampling: Sampling) -> Result<Transform, Error> {
    if text.len() >= MAX_LEN {
        return Err(Error::TooLong);
    }
    if i32::try_from(text.len() + 1).is_ok() {
        transform_with::<i32>(text, sampling)
    } else {
        transform_with::<i64>(text, sampling)
    }
}

fn transform_with<P>(text: &[u8], sampling: Sampling) -> Result<Transform, Error>
where
    P: OutputElement + libsais::IsValidOutputFor<u8> + Default + Into<i64>,
{
    let len = text.len();
    let mut suffixes = try_filled(P::default(), len)?;
    if len > 0 {
        let sorter = SuffixArrayConstruction::for_text(text).in_borrowed_buffer(&mut suffixes);
        sorter
            .single_threaded()
            .run()
            .map_err(|error| Error::invalid(format_args!("cannot sort the suffixes: {error}")))?;
    }
    // Row 0 is the empty suffix.
    let positions =
        std::iter::once(len).chain(suffixes.iter().map(|&position| position.into() as usize));

    let (locate_step, extract_step) = (sampling.locate_step, sampling.extract_step);
    let count = |step: usize| len.checked_div(step).map_or(0, |last| last + 1);
    let mut marks = try_filled(0u64, if locate_step == 0 { 0 } else { len / 64 + 1 })?;
    let mut locate = PackedWriter::zeros(count(locate_step), sampling.max_locate_sample(len))?;
    let mut extract = PackedWriter::zeros(count(extract_step), len)?;
    let sample = |position: usize, step: usize| {
        position.checked_div(step).filter(|sample| sample * step == position)
    };
    let (mut text_row, mut marked) = (0, 0);
    for (row, position) in positions.clone().enumerate() {
        if position == 0 {
            text_row = row;
        }
        if let Some(sample) = sample(position, locate_step) {
            marks[row / 64] |= 1 << (row % 64);
            locate.set(marked, sample);
            marked += 1;
        }
        if let Some(sample) = sample(position, extract_step) {
            extract.set(sample, row);
        }
    }
    // A loop of its own is short enough for its cache misses to overlap.
    let mut bwt = try_filled(0, len)?;
    for (symbol, position) in bwt.iter_mut().zip(positions.filter(|&position| position != 0)) {
        *symbol = text[position - 1];
    }
    drop(suffixes);

    let mut sections = Sections::default();
    sections
        .push_numbers("fm", &[text_row, locate_step, extract_step].map(|number| number as u64))?;
    sections.append(
        Marks::from_words(&marks, if locate_step == 0 { 0 } else { len + 1 })?.__sections(),
    );
    sections.push("positions", locate.buffer)?;
    sections.push("rows", extract.buffer)?;
    Ok(Transform { bwt, sections })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_suffix_arrays_give_the_same_transform() {
        let narrow = transform_with::<i32>(b"mississippi", Sampling::new(2, 3)).unwrap();
        let wide = transform_with::<i64>(b"mississippi", Sampling::new(2, 3)).unwrap();
        assert_eq!(wide.bwt, b"ipssmpissii");
        assert!(narrow.bwt == wide.bwt && narrow.sections == wide.sections);
    }
}
