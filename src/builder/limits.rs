//! What stops a build.

use crate::{Error, MAX_LEN};

pub fn failed_earlier() -> Error {
    Error::invalid("the builder ran out of memory earlier")
}

/// The length after `additional` more bits.
#[inline]
pub fn checked_len(len: usize, additional: usize, has_encoder: bool) -> Result<usize, Error> {
    match additional <= MAX_LEN - len {
        _ if !has_encoder => Err(failed_earlier()),
        true => Ok(len + additional),
        false => Err(Error::TooLong),
    }
}
