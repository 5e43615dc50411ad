//! What a saved file holds.

use std::fmt;
use std::io::Read;
use std::path::Path;

use super::AnyVector;
use crate::Error;
use crate::file::{self, Content, Image};
use crate::sequence::{Dacs, EliasFano, PackedArray, RangeMin};
use crate::storage::unpadded;
use crate::tree::BpTree;
use crate::wavelet::Tree;
use crate::wavelet::matrix::Tables;

/// A saved structure of any kind, opened to tell what it is. It displays as a report for people,
/// with its counts, its sections and its blocks' encodings; that text may change.
///
/// Without feature `fm`, only the wavelet tree of an index is opened.
///
/// ```
/// use rank_select::any::{Content, Description};
///
/// let bytes = rank_select::presets::Mid::from_words(&[0b101], 3)?.to_bytes();
/// let description = Description::read_from(&bytes[..])?;
/// assert_eq!((description.content(), description.spec()), (Content::Vector, "mid,k=64,h=64"));
/// assert!(description.to_string().contains("bytes by section"));
/// # Ok::<(), rank_select::Error>(())
/// ```
pub struct Description {
    image: Image,
    vector: Option<AnyVector>,
    facts: Vec<(&'static str, String)>,
}

impl Description {
    /// Reads a file, and checks every byte.
    ///
    /// # Errors
    /// If the file cannot be read, is damaged, or comes from a newer release.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::new(Image::load(path.as_ref())?)
    }

    /// Reads one structure with the checks of `load`, and leaves what follows it unread.
    ///
    /// # Errors
    /// As for [`Self::load`].
    pub fn read_from(mut reader: impl Read) -> Result<Self, Error> {
        Self::new(Image::read(&mut reader, None)?)
    }

    /// Opens a file without copying it. Only its header and its length are checked.
    ///
    /// # Safety
    /// Nothing may change or truncate the file while this value lives.
    ///
    /// # Errors
    /// If the path is no regular file, or if the header or the length is wrong.
    pub unsafe fn map(path: impl AsRef<Path>) -> Result<Self, Error> {
        // SAFETY: the caller's promise is the same.
        Self::new(unsafe { Image::map(path.as_ref()) }?)
    }

    fn new(image: Image) -> Result<Self, Error> {
        if !image.content.has_variants() {
            return Ok(Self { facts: facts_without_variant(&image)?, image, vector: None });
        }
        let (vector, rest) = AnyVector::split_image(&image)?;
        let counts = [
            ("bits", vector.len()),
            ("ones", vector.count_ones()),
            ("zeros", vector.count_zeros()),
        ];
        let mut facts: Vec<_> = counts.map(|(name, count)| (name, count.to_string())).into();
        rest.open(|reader| {
            if matches!(image.content, Content::WaveletTree | Content::FmIndex) {
                let tree = Tree::open(reader, vector.len())?;
                facts.push(("symbols", tree.symbols.to_string()));
                facts.push(("shape", format!("{:?}", tree.shape).to_lowercase()));
            }
            if image.content == Content::WaveletMatrix {
                let tables = Tables::open(reader, vector.len())?;
                facts.push(("symbols", tables.levels.len.to_string()));
                facts.push(("levels", tables.levels.count.to_string()));
            }
            if image.content == Content::FmIndex {
                reader.rest();
                #[cfg(feature = "fm")]
                facts.extend(index_facts(&image.share().open()?));
            }
            Ok(())
        })?;
        Ok(Self { image, vector: Some(vector), facts })
    }

    /// The kind of structure.
    pub fn content(&self) -> Content {
        self.image.content
    }

    /// The combination of its bit vector, or else the name of its one form, such as `elias-fano`.
    pub fn spec(&self) -> &str {
        &self.image.spec
    }

    /// The oldest format version that can hold it, which is the one that its file has.
    pub fn format_version(&self) -> u32 {
        file::version_of(&self.image)
    }

    /// Each section's name and bytes, in the order of the file.
    pub fn sections(&self) -> impl Iterator<Item = (String, usize)> {
        self.image.sections.0.iter().map(|(name, section)| (unpadded(name), section.len()))
    }
}

fn facts_without_variant(image: &Image) -> Result<Vec<(&'static str, String)>, Error> {
    let (content, image) = (image.content, image.share());
    Ok(match content {
        Content::PackedArray => {
            let numbers: PackedArray = image.open()?;
            vec![("numbers", numbers.len().to_string()), ("width", numbers.width().to_string())]
        }
        Content::Dacs => {
            let numbers: Dacs = image.open()?;
            vec![
                ("numbers", numbers.len().to_string()),
                ("widths", format!("{:?}", numbers.widths())),
            ]
        }
        Content::BpTree => {
            let tree: BpTree = image.open()?;
            vec![("nodes", tree.len().to_string()), ("leaves", tree.leaf_count().to_string())]
        }
        Content::RangeMin => vec![("values", image.open::<RangeMin>()?.len().to_string())],
        _ => {
            let numbers: EliasFano = image.open()?;
            let last = numbers.iter().next_back().map(|last| ("last", last.to_string()));
            [("numbers", numbers.len().to_string())].into_iter().chain(last).collect()
        }
    })
}

#[cfg(feature = "fm")]
fn index_facts(index: &crate::any::AnyIndex) -> Vec<(&'static str, String)> {
    let step = |step: usize| if step == 0 { "none".into() } else { step.to_string() };
    let mut facts = vec![
        ("locate step", step(index.sampling().locate_step())),
        ("extract step", step(index.sampling().extract_step())),
        ("table depth", step(index.searcher().table_depth())),
    ];
    let (title, count) =
        (if index.has_sequences() { "FASTA records" } else { "records" }, index.records().len());
    facts.extend((count > 0).then(|| (title, count.to_string())));
    facts.extend(index.two_way_cursor().map(|_| ("directions", "both".into())));
    facts.extend(index.searcher().keeps_case().then(|| ("case", "kept".into())));
    facts
}

fn write_encodings(f: &mut fmt::Formatter<'_>, vector: &AnyVector) -> fmt::Result {
    let rank = vector.ranks.as_ref().map(|ranks| ("blocks", ranks.blocks_by_encoding()));
    let table = vector.spec.table.map(|_| ("table blocks", vector.ones.blocks_by_encoding()));
    for (title, counts) in rank.filter(|(_, counts)| !counts.is_empty()).into_iter().chain(table) {
        writeln!(f, "\n{title} by encoding")?;
        let total = counts.values().sum::<usize>() as f64;
        for (encoding, count) in counts {
            writeln!(f, "  {encoding:<20} {count:>14} {:>7.2}%", count as f64 * 100.0 / total)?;
        }
    }
    Ok(())
}

impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:<14} {}\n{:<14} {}", "content", self.content(), "combination", self.spec())?;
        self.facts.iter().try_for_each(|(name, value)| writeln!(f, "{name:<14} {value}"))?;
        let bytes = self.sections().map(|(_, bytes)| bytes).sum::<usize>();
        write!(f, "{:<14} {bytes} bytes", "size")?;
        if let (Content::Vector, Some(len @ 1..)) =
            (self.content(), self.vector.as_ref().map(AnyVector::len))
        {
            write!(f, ", {:.4} of the plain vector", bytes as f64 * 8.0 / len as f64)?;
        }
        writeln!(f, "\n\nbytes by section")?;
        self.sections().try_for_each(|(name, bytes)| writeln!(f, "  {name:<20} {bytes:>14}"))?;
        self.image.sections.0.iter().for_each(|(_, section)| section.expect_reads(usize::MAX));
        self.vector.iter().try_for_each(|vector| write_encodings(f, vector))
    }
}

impl fmt::Debug for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Description")
            .field("content", &self.content())
            .field("spec", &self.spec())
            .finish_non_exhaustive()
    }
}
