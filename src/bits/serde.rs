//! Serde carries a [`BitVec`] as its length and its words.

use alloc::vec::Vec;

use serde_core::de::Error as _;
use serde_core::{Deserialize, Deserializer, Serialize, Serializer};

use super::BitVec;

impl Serialize for BitVec {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.len, &self.words).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for BitVec {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (len, words) = <(usize, Vec<u64>)>::deserialize(deserializer)?;
        match (len.div_ceil(64), words.len()) {
            (needed, given) if needed == given => Ok(Self::from_vec(words, len)),
            (needed, given) => Err(D::Error::custom(format_args!(
                "{len} bits need {needed} words, but {given} were given"
            ))),
        }
    }
}
