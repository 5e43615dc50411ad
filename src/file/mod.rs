//! The one file format, for every structure. `docs/files.md` describes it byte by byte.

#[cfg(all(feature = "std", unix))]
mod access;
#[cfg(all(feature = "std", unix))]
mod descriptor;
mod header;
#[cfg(feature = "std")]
pub mod io;
#[cfg(feature = "std")]
mod mapped;
#[cfg(feature = "std")]
pub mod path;
#[cfg(feature = "std")]
mod refusals;
#[cfg(feature = "std")]
mod replace;
#[cfg(feature = "serde")]
mod serde;
pub mod stored;
#[cfg(feature = "std")]
mod target;

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;

pub use header::VERSION;
#[cfg(feature = "matrix")]
pub use header::version_of;
#[cfg(any(feature = "formats", feature = "tune"))]
pub use replace::replace;

pub use stored::{Saved, Sealed, Stored, copy_if_borrowed};

use crate::Error;
use crate::storage::{Buffer, Section, Sections};

/// The kind of structure in a file.
///
/// ```
/// # #[cfg(feature = "matrix")] {
/// use rank_select::any::{Content, Description};
///
/// let bytes = rank_select::sequence::EliasFano::new([3, 8])?.to_bytes();
/// assert_eq!(Description::read_from(&bytes[..])?.content(), Content::Sequence);
/// # }
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    /// A bit vector, or a select table.
    Vector = 1,
    /// A wavelet tree.
    WaveletTree = 2,
    /// An FM-index.
    FmIndex = 3,
    /// A sequence of numbers that never fall.
    Sequence = 4,
    /// A wavelet matrix.
    WaveletMatrix = 5,
    /// Numbers of one width.
    PackedArray = 6,
    /// Directly addressable codes.
    Dacs = 7,
    /// A tree as balanced parentheses.
    BpTree = 8,
    /// Range minima.
    RangeMin = 9,
}

impl Content {
    /// Whether it starts with a vector of any combination.
    #[cfg(feature = "matrix")]
    pub(crate) fn has_variants(self) -> bool {
        matches!(self, Self::Vector | Self::WaveletTree | Self::FmIndex | Self::WaveletMatrix)
    }
}

impl fmt::Display for Content {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Vector => "a bit vector",
            Self::WaveletTree => "a wavelet tree",
            Self::FmIndex => "an FM-index",
            Self::Sequence => "a sequence",
            Self::WaveletMatrix => "a wavelet matrix",
            Self::PackedArray => "a packed array",
            Self::Dacs => "directly addressable codes",
            Self::BpTree => "a tree",
            Self::RangeMin => "range minima",
        })
    }
}

/// What a file holds. Outside the library it can only be opened, and never borrows its bytes.
pub struct Image {
    pub(crate) content: Content,
    pub(crate) spec: String,
    pub(crate) sections: Sections,
}

/// The image of a structure, which can only be written. It may share bytes that the structure has
/// borrowed, and so cannot outlive the structure.
pub struct LentImage<'a>(pub(crate) Image, PhantomData<&'a [u8]>);

impl LentImage<'_> {
    pub(crate) fn new(content: Content, spec: String, sections: &Sections) -> LentImage<'_> {
        LentImage(Image { content, spec, sections: sections.clone() }, PhantomData)
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = header::encode(&self.0);
        bytes.reserve_exact(self.0.sections.size_in_bytes());
        self.0.sections.0.iter().for_each(|(_, section)| bytes.extend_from_slice(section));
        bytes
    }
}

/// The section with which the second direction of an index begins.
#[cfg(any(feature = "fm", feature = "matrix"))]
pub const REVERSE_SECTION: &str = "reverse";

/// Every structure starts with a vector of the file's combination. Tells whether another follows
/// the next section.
#[cfg(feature = "matrix")]
pub fn is_before_vector(reader: &crate::storage::Reader) -> bool {
    reader.is_next(REVERSE_SECTION)
}

/// Whether opening reads every byte to compare it with its checksum.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Check {
    Everything,
    HeaderOnly,
}

impl Image {
    /// The sections share `file`'s bytes.
    pub(crate) fn parse(file: &Section, check: Check) -> Result<Self, Error> {
        let header = header::parse(file)?;
        header.check_file_bytes(file.len() as u64)?;
        Self::split(file, header, check)
    }

    /// The structure at the start of `bytes`, with the checks of `map`.
    ///
    /// # Safety
    /// Its sections must not be read after `bytes` is gone.
    pub(crate) unsafe fn borrow(bytes: &[u8]) -> Result<Self, Error> {
        let header = header::parse(bytes)?;
        header.check_file_bytes(header.file_bytes.min(bytes.len() as u64))?;
        // SAFETY: the caller's promise is the same.
        Self::split(&unsafe { Section::borrowed(bytes) }, header, Check::HeaderOnly)
    }

    fn split(file: &Section, header: header::Header, check: Check) -> Result<Self, Error> {
        let mut sections = Sections(Vec::with_capacity(header.entries.len()));
        for entry in header.entries {
            let section = file.slice(entry.bytes.start as usize..entry.bytes.end as usize);
            if check == Check::Everything && header::checksum(&section) != entry.checksum {
                let name = crate::storage::unpadded(&entry.name);
                return Err(Error::damaged(format_args!("section `{name}` fails its checksum")));
            }
            sections.0.push((entry.name, section));
        }
        Ok(Self { content: header.content, spec: header.spec, sections })
    }

    pub(crate) fn file_bytes(&self) -> usize {
        let sections = &self.sections.0;
        header::header_bytes(sections.len())
            + sections.iter().map(|entry| entry.1.len()).sum::<usize>()
    }

    /// Gives each section the bytes that `replace` makes of its own. Tests forge files with it.
    pub fn replace_sections<B: AsRef<[u8]> + Send + Sync + 'static>(
        mut self,
        mut replace: impl FnMut(&[u8]) -> B,
    ) -> Self {
        for (_, section) in &mut self.sections.0 {
            *section = Section::new(replace(section));
        }
        self
    }

    /// The same sections again.
    #[cfg(feature = "matrix")]
    pub(crate) fn share(&self) -> Self {
        LentImage::new(self.content, self.spec.clone(), &self.sections).0
    }

    pub fn open<T: Saved>(self) -> Result<T, Error> {
        T::__from_image(self)
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        header::parse(bytes)?.check_file_bytes(bytes.len() as u64)?;
        let mut aligned = Buffer::default();
        aligned.push(bytes)?;
        Self::parse(&aligned.finish()?, Check::Everything)
    }

    pub fn from_owned_bytes(
        bytes: impl AsRef<[u8]> + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        Self::parse(&Section::new(bytes), Check::Everything)
    }

    pub(crate) fn check_content(&self, content: Content, spec: &str) -> Result<(), Error> {
        let advice = match (self.content == content, self.spec == spec) {
            (true, true) => return Ok(()),
            (true, false) => {
                format!("convert it to '{spec}' with `any::convert` or `rank-select convert`")
            }
            (false, _) => "open it as what it is".to_string(),
        };
        let found = format!("{} ({})", self.content, self.spec);
        Err(Error::Mismatch { found, expected: format!("{content} ({spec})"), advice })
    }
}
