//! A combination of variant and parameters, as a value.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// A valid combination. It parses from the macro's syntax, and displays with every default written
/// out, as files store it.
///
/// ```
/// use rank_select::any::Spec;
///
/// let spec: Spec = "mpe3, k=64".parse()?;
/// assert!(spec.to_string() == "mpe3,k=64,h=16" && spec.has_rank());
/// assert!("mpe3, k=65".parse::<Spec>().is_err());
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Spec(pub(crate) rank_select_gen::Spec);

impl Spec {
    /// Those of [`presets`](crate::presets), the recommended ones first.
    pub fn presets() -> Vec<Self> {
        rank_select_gen::presets().into_iter().map(Self).collect()
    }

    /// Whether it is more than `select_only`.
    pub fn has_rank(self) -> bool {
        !self.0.select_only
    }
}

impl FromStr for Spec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        text.parse().map(Self).map_err(Error::Invalid)
    }
}

impl fmt::Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.to_string())
    }
}

impl fmt::Debug for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Spec({self})")
    }
}
