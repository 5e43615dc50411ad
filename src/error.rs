//! The library's one error type.

use alloc::string::{String, ToString};
use core::fmt;

use crate::{Backend, MAX_LEN};

/// Why a structure could not be built, opened or saved. The message names the cause.
///
/// ```
/// use rank_select::{Error, presets::Mid};
///
/// let error = Mid::from_words(&[0], 100).unwrap_err();
/// assert!(matches!(error, Error::TooFewWords { len: 100, .. }));
/// assert_eq!(error.to_string(), "100 bits need 2 words, but 1 were given");
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The words hold fewer bits than the stated length.
    #[non_exhaustive]
    TooFewWords {
        /// The stated length in bits.
        len: usize,
        /// The number of words given.
        words: usize,
    },
    /// The length is past [`MAX_LEN`].
    TooLong,
    /// An allocation failed.
    #[non_exhaustive]
    OutOfMemory {
        /// The size asked for.
        bytes: u64,
    },
    /// This CPU cannot run the back end.
    UnsupportedBackend(Backend),
    /// An argument or an input is not valid.
    Invalid(String),
    /// A saved structure is truncated or changed, or is not one at all.
    Damaged(String),
    /// A newer release saved the structure, in this format version.
    NewerVersion(u32),
    /// A saved structure is of another kind or combination than the type that opens it.
    #[non_exhaustive]
    Mismatch {
        /// What was saved.
        found: String,
        /// What was asked for.
        expected: String,
        /// How to get from one to the other.
        advice: String,
    },
    /// A table has several columns, and which to read is not settled.
    AmbiguousColumn(String),
    /// Intervals belong to several sequences, and which to read is not settled.
    AmbiguousRecord(String),
    /// Intervals come from a program that counts from 1, and it is not stated that they still do.
    AmbiguousOrigin(String),
    /// An index cannot be built within its memory limit.
    #[non_exhaustive]
    MemoryLimit {
        /// The limit, in bytes.
        limit: u64,
        /// The least that would do.
        needed: u64,
        /// The text's length.
        symbols: usize,
    },
    /// The work was stopped through its `cancel::Token`.
    Cancelled,
    /// Reading or writing failed.
    #[cfg(feature = "std")]
    Io(std::io::Error),
}

impl Error {
    pub(crate) fn damaged(problem: impl fmt::Display) -> Self {
        Self::Damaged(problem.to_string())
    }

    /// The calls that are older than these variants report them as `Invalid`.
    #[cfg(any(feature = "fm", feature = "formats"))]
    pub(crate) fn generalized(self) -> Self {
        match self {
            Self::AmbiguousColumn(_) | Self::AmbiguousOrigin(_) | Self::MemoryLimit { .. } => {
                Self::invalid(self)
            }
            other => other,
        }
    }

    pub(crate) fn invalid(problem: impl fmt::Display) -> Self {
        Self::Invalid(problem.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooFewWords { len, words } => {
                write!(f, "{len} bits need {} words, but {words} were given", len.div_ceil(64))
            }
            Self::TooLong => write!(f, "the length is past the limit of {MAX_LEN} bits"),
            Self::OutOfMemory { bytes } => {
                write!(f, "out of memory: cannot allocate {bytes} bytes")
            }
            Self::UnsupportedBackend(backend) => {
                write!(f, "this CPU cannot run the {backend} back end")
            }
            Self::Invalid(problem)
            | Self::AmbiguousColumn(problem)
            | Self::AmbiguousRecord(problem)
            | Self::AmbiguousOrigin(problem) => f.write_str(problem),
            Self::Cancelled => f.write_str("the work was cancelled"),
            Self::MemoryLimit { limit, needed, symbols } => write!(
                f,
                "a memory limit of {limit} bytes is too small for {symbols} symbols; the least that would do is {}M",
                needed.div_ceil(1 << 20)
            ),
            Self::Damaged(problem) => write!(f, "damaged or not a rank-select file: {problem}"),
            Self::NewerVersion(version) => write!(
                f,
                "the file has format version {version}, newer than version {} that this release reads; upgrade rank-select",
                crate::file::VERSION
            ),
            Self::Mismatch { found, expected, advice } => {
                write!(f, "the file holds {found}, but was opened as {expected}; {advice}")
            }
            #[cfg(feature = "std")]
            Self::Io(error) => error.fmt(f),
        }
    }
}

/// An I/O error cannot be cloned, so its copy keeps only its kind, its message and the system's number.
impl Clone for Error {
    fn clone(&self) -> Self {
        match self {
            &Self::TooFewWords { len, words } => Self::TooFewWords { len, words },
            Self::TooLong => Self::TooLong,
            &Self::OutOfMemory { bytes } => Self::OutOfMemory { bytes },
            &Self::UnsupportedBackend(backend) => Self::UnsupportedBackend(backend),
            Self::Invalid(problem) => Self::Invalid(problem.clone()),
            Self::Damaged(problem) => Self::Damaged(problem.clone()),
            &Self::NewerVersion(version) => Self::NewerVersion(version),
            Self::Mismatch { found, expected, advice } => Self::Mismatch {
                found: found.clone(),
                expected: expected.clone(),
                advice: advice.clone(),
            },
            Self::AmbiguousColumn(problem) => Self::AmbiguousColumn(problem.clone()),
            Self::AmbiguousRecord(problem) => Self::AmbiguousRecord(problem.clone()),
            Self::AmbiguousOrigin(problem) => Self::AmbiguousOrigin(problem.clone()),
            &Self::MemoryLimit { limit, needed, symbols } => {
                Self::MemoryLimit { limit, needed, symbols }
            }
            Self::Cancelled => Self::Cancelled,
            #[cfg(feature = "std")]
            Self::Io(error) => Self::Io(copy_of(error)),
        }
    }
}

#[cfg(feature = "std")]
fn copy_of(error: &std::io::Error) -> std::io::Error {
    let cause = core::error::Error::source(error).and_then(|cause| cause.downcast_ref());
    match (error.raw_os_error(), cause) {
        (Some(number), _) => std::io::Error::from_raw_os_error(number),
        (None, Some(cause)) if std::io::Error::kind(cause) == error.kind() => {
            explained(copy_of(cause), error)
        }
        (None, _) => std::io::Error::new(error.kind(), error.to_string()),
    }
}

/// Errors are equal if they have the same variant and fields. For I/O errors, those are the kind and the message.
impl PartialEq for Error {
    fn eq(&self, other: &Self) -> bool {
        let has_same_rest = match (self, other) {
            // The message rounds this field, and shows all of the others.
            (Self::MemoryLimit { needed, .. }, Self::MemoryLimit { needed: other, .. }) => {
                needed == other
            }
            #[cfg(feature = "std")]
            (Self::Io(own), Self::Io(other)) => own.kind() == other.kind(),
            _ => core::mem::discriminant(self) == core::mem::discriminant(other),
        };
        has_same_rest && self.to_string() == other.to_string()
    }
}

impl Eq for Error {}

impl core::error::Error for Error {}

#[cfg(feature = "std")]
impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::Io(error)
    }
}

/// A message of ours, with the system's error as its source, so that a caller can still get its number.
#[cfg(feature = "std")]
#[derive(Debug)]
struct Explained(String, std::io::Error);

#[cfg(feature = "std")]
impl fmt::Display for Explained {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(feature = "std")]
impl std::error::Error for Explained {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&self.1)
    }
}

/// Gives an error another message.
#[cfg(feature = "std")]
pub fn explained(error: std::io::Error, message: impl ToString) -> std::io::Error {
    std::io::Error::new(error.kind(), Explained(message.to_string(), error))
}
