//! The one file format, for every structure. `docs/files.md` describes it byte by byte.

mod header;
#[cfg(feature = "std")]
pub mod io;
mod methods;
#[cfg(feature = "std")]
pub mod path;
#[cfg(feature = "std")]
mod replace;
#[cfg(feature = "serde")]
mod serde;

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;

pub use header::VERSION;
#[cfg(feature = "matrix")]
pub use header::version_of;
#[cfg(feature = "tune")]
pub use replace::replace;

use crate::storage::{Buffer, Reader, Section, Sections};
use crate::{Backend, Error};

/// The kind of structure in a file.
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
}

impl fmt::Display for Content {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Vector => "a bit vector",
            Self::WaveletTree => "a wavelet tree",
            Self::FmIndex => "an FM-index",
            Self::Sequence => "a sequence",
            Self::WaveletMatrix => "a wavelet matrix",
        })
    }
}

/// What a file holds.
#[derive(Clone)]
pub struct Image {
    pub content: Content,
    pub spec: String,
    pub sections: Sections,
}

/// Whether opening reads every byte to compare it with its checksum.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Check {
    Everything,
    HeaderOnly,
}

impl Image {
    /// The sections share `file`'s bytes.
    pub fn parse(file: &Section, check: Check) -> Result<Self, Error> {
        let header = header::parse(file)?;
        header.check_file_bytes(file.len() as u64)?;
        Self::split(file, header, check)
    }

    /// The structure at the start of `bytes`, with the checks of `map`.
    ///
    /// # Safety
    /// Its sections must not be read after `bytes` is gone.
    pub unsafe fn borrow(bytes: &[u8]) -> Result<Self, Error> {
        let header = header::parse(bytes)?;
        header.check_file_bytes(header.file_bytes.min(bytes.len() as u64))?;
        // SAFETY: the caller's promise is the same.
        Self::split(&unsafe { Section::borrowed(bytes) }, header, Check::HeaderOnly)
    }

    fn split(file: &Section, header: header::Header, check: Check) -> Result<Self, Error> {
        let mut sections = Sections(Vec::with_capacity(header.entries.len()));
        for entry in header.entries {
            let section = file.slice(entry.bytes.start as usize..entry.bytes.end as usize);
            if check == Check::Everything && crc32fast::hash(&section) != entry.checksum {
                let name = crate::storage::unpadded(&entry.name);
                return Err(Error::damaged(format_args!("section `{name}` fails its checksum")));
            }
            sections.0.push((entry.name, section));
        }
        Ok(Self { content: header.content, spec: header.spec, sections })
    }

    pub fn file_bytes(&self) -> usize {
        let sections = &self.sections.0;
        header::header_bytes(sections.len())
            + sections.iter().map(|entry| entry.1.len()).sum::<usize>()
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = header::encode(self);
        bytes.reserve_exact(self.sections.size_in_bytes());
        self.sections.0.iter().for_each(|(_, section)| bytes.extend_from_slice(section));
        bytes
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

    pub fn check_content(&self, content: Content, spec: &str) -> Result<(), Error> {
        let advice = match (self.content == content, self.spec == spec) {
            (true, true) => return Ok(()),
            (true, false) => {
                format!("convert it to '{spec}' with `matrix::convert` or `rank-select convert`")
            }
            (false, _) => "open it as what it is".to_string(),
        };
        let found = format!("{} ({})", self.content, self.spec);
        Err(Error::Mismatch { found, expected: format!("{content} ({spec})"), advice })
    }
}

/// A structure that is made of sections. The names are odd because a bound on `RankSelect` brings
/// them into the user's scope.
#[doc(hidden)]
pub trait Stored: Sized + 'static {
    const __CONTENT: Content;
    /// The combination of the bit vector that the sections start with.
    const __SPEC: &'static str;

    /// The heap memory that opening derives from the sections.
    fn __derived_bytes(&self) -> usize {
        0
    }

    fn __sections(&self) -> &Sections;
    fn __open(reader: &mut Reader) -> Result<Self, Error>;
    fn __set_backend(&mut self, backend: Backend) -> Result<(), Error>;
}

/// A structure that has `to_bytes`: a vector, a sequence, a wavelet structure or an index. No other
/// type can implement it.
pub trait Saved: Sized {
    #[doc(hidden)]
    fn __image(&self) -> Image;
    #[doc(hidden)]
    fn __from_image(image: Image) -> Result<Self, Error>;
}

impl<T: Stored> Saved for T {
    fn __image(&self) -> Image {
        Image { content: T::__CONTENT, spec: T::__SPEC.into(), sections: self.__sections().clone() }
    }

    fn __from_image(image: Image) -> Result<Self, Error> {
        image.check_content(T::__CONTENT, T::__SPEC)?;
        image.sections.open(T::__open)
    }
}

/// A clone that does not depend on a structure's bytes, if it borrows them.
pub fn copy_if_borrowed<T: Stored>(structure: &T, backend: Backend) -> Option<T> {
    structure.__sections().reopen_if_borrowed(|reader| {
        let mut copy = T::__open(reader)?;
        copy.__set_backend(backend).map(|()| copy)
    })
}
