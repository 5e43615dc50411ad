//! Rebuilds a saved structure in another combination.

use std::path::Path;

use rank_select_gen::Spec;

use super::{AnyVector, registry};
use crate::Error;
use crate::backend::Cpu;
use crate::file::{self, Content, Image};
use crate::storage::Sections;

/// Rebuilds the vector, wavelet tree, wavelet matrix or FM-index in file `from` with the combination
/// `spec`, and saves it as `to`, which may be the same path.
///
/// With feature `fm`, an index of format version 1 is upgraded too.
///
/// # Errors
/// If `from` does not load, if `spec` is not valid or cannot serve what the file holds, or
/// if `to` cannot be written. An old file at `to` then stays whole.
pub fn convert(from: impl AsRef<Path>, to: impl AsRef<Path>, spec: &str) -> Result<(), Error> {
    converted(Image::load(from.as_ref())?, registry::parse(spec)?)?.save(to.as_ref())
}

fn converted(image: Image, spec: Spec) -> Result<Image, Error> {
    if !image.content.has_variants() {
        return Err(Error::invalid(format_args!(
            "the file holds {}, for which there are no variants",
            image.content
        )));
    }
    if spec.select_only && image.content != Content::Vector {
        return Err(Error::invalid(format_args!(
            "{} needs rank, which `select_only` lacks",
            image.content
        )));
    }
    #[cfg(feature = "fm")]
    if image.content == Content::FmIndex
        && let Some(upgraded) = crate::any::AnyIndex::upgraded(&image, spec)?
    {
        return Ok(upgraded);
    }
    // Only the vectors' sections depend on the layout.
    let (old_spec, mut sections) = (registry::spec_of(&image)?, Sections::default());
    image.sections.open(|reader| {
        let mut is_vector_next = true;
        loop {
            if is_vector_next {
                sections.append(
                    &AnyVector::open(old_spec, reader, Cpu::best())?.rebuild(spec)?.sections,
                );
            }
            is_vector_next = file::is_before_vector(reader);
            if !reader.pass_on(&mut sections) {
                return Ok(());
            }
        }
    })?;
    Ok(Image { content: image.content, spec: spec.to_string(), sections })
}
