//! All that the `rank-select` program takes from the library beyond its public interface.
//! It may change in any release.

pub use crate::file::io::{for_each_piece, open};
pub use crate::file::{Content, Image, Stored, replace};
pub use crate::fm::build::{Progress, Text};
pub use crate::fm::searcher::Searcher;
pub use crate::formats::__sequences as sequences;
pub use crate::formats::unpack::{is_named_packed, peek, unpacked};
pub use crate::matrix::index::{AnyIndex, open_tree_of};
pub use crate::matrix::inspect::Inspect;
pub use crate::storage::{try_filled, unpadded};
pub use crate::tune::machine::cpu_name;
pub use crate::tune::profile::read_or_new as read_profile;
pub use crate::tune::timing::{is_pareto_optimal, median, round as time_round, word_load_turn};
pub use crate::wavelet::tree::encode as encode_tree;

pub mod text {
    pub use crate::formats::text::{
        END_MARK, at_line, decoded, for_each_line, has_byte_order_mark, quoted, unmarked_utf16,
    };
}

use crate::tune::Tuner;
use crate::{Backend, Error};

pub const BACKENDS: [(&str, Backend); Backend::ALL.len()] = {
    let mut all = [("", Backend::Portable); Backend::ALL.len()];
    let mut index = 0;
    while index < all.len() {
        all[index] = (Backend::ALL[index].name(), Backend::ALL[index]);
        index += 1;
    }
    all
};

/// Finds a mistake in the options before the input is read.
pub fn check_tuner(tuner: &Tuner) -> Result<(), Error> {
    tuner.check()
}
