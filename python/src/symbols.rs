//! The queries that a wavelet matrix and a wavelet tree share, on symbols of 64 bits.

use std::ops::Range;

use rank_select::Error;
use rank_select::any::{AnyWaveletMatrix, AnyWaveletTree, Spec};

pub enum Wavelet {
    Matrix(AnyWaveletMatrix),
    Tree(AnyWaveletTree),
}

/// The two have methods of the same names.
macro_rules! on_either {
    ($wavelet:expr, |$own:ident| $body:expr) => {
        match $wavelet {
            Wavelet::Matrix($own) => $body,
            Wavelet::Tree($own) => $body,
        }
    };
}
pub(crate) use on_either;

/// One query is faster alone than as a batch.
fn answers<Q: Copy, A: Copy + Default>(
    queries: &[Q],
    single: impl Fn(Q) -> A,
    batch: impl Fn(&[Q], &mut [A]),
) -> Vec<A> {
    let mut answers = vec![A::default(); queries.len()];
    match queries {
        [only] => answers[0] = single(*only),
        _ => batch(queries, &mut answers),
    }
    answers
}

/// A symbol that is too large for a tree becomes a query with the same answer: that for `absent`.
fn narrowed<S: TryFrom<u64> + Default>(queries: &[(u64, usize)], absent: usize) -> Vec<(S, usize)> {
    let narrow = |&(symbol, at): &(u64, usize)| {
        S::try_from(symbol).map_or((S::default(), absent), |symbol| (symbol, at))
    };
    queries.iter().map(narrow).collect()
}

#[allow(clippy::useless_conversion, reason = "a tree's symbols are bytes")]
impl Wavelet {
    pub fn len(&self) -> usize {
        on_either!(self, |own| own.len())
    }

    pub fn size_in_bytes(&self) -> usize {
        on_either!(self, |own| own.size_in_bytes())
    }

    pub fn get(&self, positions: &[usize]) -> Vec<Option<u64>> {
        on_either!(self, |own| {
            let found = answers(positions, |at| own.get(at), |all, out| own.get_batch(all, out));
            found.into_iter().map(|symbol| symbol.map(u64::from)).collect()
        })
    }

    pub fn rank(&self, queries: &[(u64, usize)]) -> Vec<usize> {
        on_either!(self, |own| answers(
            &narrowed(queries, 0),
            |(symbol, at)| own.rank(symbol, at),
            |all, out| own.rank_batch(all, out),
        ))
    }

    pub fn select(&self, queries: &[(u64, usize)]) -> Vec<Option<usize>> {
        on_either!(self, |own| answers(
            &narrowed(queries, usize::MAX),
            |(symbol, at)| own.select(symbol, at),
            |all, out| own.select_batch(all, out),
        ))
    }

    /// How many of the positions have a symbol that is less than this one.
    pub fn count_below(&self, positions: Range<usize>, symbol: u64) -> usize {
        match (self, u8::try_from(symbol)) {
            (Self::Matrix(matrix), _) => matrix.count_range(positions, ..symbol),
            (Self::Tree(tree), Ok(symbol)) => tree.count_range(positions, ..symbol),
            (Self::Tree(tree), Err(_)) => tree.count_range(positions, ..),
        }
    }

    pub fn quantile(&self, positions: Range<usize>, index: usize) -> Option<u64> {
        on_either!(self, |own| own.quantile(positions, index).map(u64::from))
    }
}

/// Those that the package offers for wavelet structures. Each has one SPEC, so its name is enough.
const VARIANTS: [&str; 4] = ["plain", "mid", "midpe", "entropy"];

/// The name in [`VARIANTS`] of a SPEC, if it has one.
pub fn offered_variant(spec: &str) -> Result<&'static str, Error> {
    let spec = spec.parse::<Spec>()?.to_string();
    VARIANTS.into_iter().find(|&name| spec.split(',').next() == Some(name)).ok_or_else(|| {
        Error::Invalid(format!(
            "a wavelet structure takes one of the variants {}, not '{spec}'",
            VARIANTS.join(", ")
        ))
    })
}
