//! Rebuilds a saved structure in another combination.

use std::path::Path;

use rank_select_gen::Spec;

use super::{AnyVector, registry};
use crate::Error;
use crate::file::{Content, Image, Saved};

/// Rebuilds the vector, wavelet tree or FM-index in file `from` with the combination `spec`, and
/// saves it as `to`, which may be the same path.
///
/// With feature `fm`, an index of format version 1 is upgraded too.
pub fn convert(from: impl AsRef<Path>, to: impl AsRef<Path>, spec: &str) -> Result<(), Error> {
    let spec = registry::parse(spec)?;
    let image = Image::load(from.as_ref())?;
    if spec.select_only && image.content != Content::Vector {
        return Err(Error::invalid(format_args!(
            "{} needs rank, which `select_only` lacks",
            image.content
        )));
    }
    // Every structure starts with its bit vector, and what follows does not depend on the layout.
    let (vector, rest) = AnyVector::split_image(&image)?;
    #[cfg(feature = "fm")]
    if image.content == Content::FmIndex
        && let Some(upgraded) = super::AnyIndex::upgraded(&image, &vector, spec)?
    {
        return upgraded.save(to.as_ref());
    }
    let mut converted = Image { content: image.content, ..vector.rebuild(spec)?.__image() };
    converted.sections.append(&rest);
    converted.save(to.as_ref())
}

impl AnyVector {
    fn rebuild(&self, spec: Spec) -> Result<Self, Error> {
        let mut builder = Self::builder_for(spec);
        if self.has_rank() {
            for word in self.iter_words() {
                builder.push_words(&[word], (self.len() - builder.len()).min(64))?;
            }
        } else {
            let ones = (0..).map_while(|index| self.select1(index));
            builder.push_positions(ones.take_while(|&position| position < self.len()))?;
            builder.push_run(false, self.len() - builder.len())?;
        }
        builder.finish()
    }
}
