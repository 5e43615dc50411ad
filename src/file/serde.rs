//! Serde carries a structure as the bytes of its file, so it goes through the same checks.

use serde_core::de::Error as _;
use serde_core::{Deserializer, Serializer};

use super::{Image, LentImage};

impl LentImage<'_> {
    pub fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.to_bytes())
    }
}

impl Image {
    pub fn deserialize<'de, D: Deserializer<'de>, T: super::Saved>(
        deserializer: D,
    ) -> Result<T, D::Error> {
        let bytes: serde_bytes::ByteBuf = serde_bytes::deserialize(deserializer)?;
        Self::from_bytes(&bytes).and_then(Self::open).map_err(D::Error::custom)
    }
}
