//! A wavelet matrix or a wavelet tree on any of the variants that the package compiles for them.

use std::io::Write;
use std::ops::Range;
use std::path::Path;

use rank_select::wavelet::{WaveletMatrix, WaveletTree};
use rank_select::{Error, RankSelect};

pub trait AnySymbols: Send + Sync {
    fn len(&self) -> usize;
    fn size_in_bytes(&self) -> usize;
    fn write_to(&self, writer: &mut dyn Write) -> Result<(), Error>;
    fn save(&self, path: &Path) -> Result<(), Error>;
    fn get(&self, positions: &[usize]) -> Vec<Option<u64>>;
    fn rank(&self, queries: &[(u64, usize)]) -> Vec<usize>;
    fn select(&self, queries: &[(u64, usize)]) -> Vec<Option<usize>>;
    /// How many of the positions have a symbol that is less than this one.
    fn count_below(&self, positions: Range<usize>, symbol: u64) -> usize;
    fn quantile(&self, positions: Range<usize>, index: usize) -> Option<u64>;
}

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

macro_rules! any_symbols {
    ($type:ident, $symbol:ty) => {
        #[allow(
            clippy::useless_conversion,
            clippy::unnecessary_cast,
            reason = "a tree's symbols are bytes"
        )]
        impl<V: RankSelect> AnySymbols for $type<V> {
            fn len(&self) -> usize {
                self.len()
            }

            fn size_in_bytes(&self) -> usize {
                self.size_in_bytes()
            }

            fn write_to(&self, writer: &mut dyn Write) -> Result<(), Error> {
                self.write_to(writer)
            }

            fn save(&self, path: &Path) -> Result<(), Error> {
                self.save(path)
            }

            fn get(&self, positions: &[usize]) -> Vec<Option<u64>> {
                let found =
                    answers(positions, |at| self.get(at), |all, out| self.get_batch(all, out));
                found.into_iter().map(|symbol| symbol.map(u64::from)).collect()
            }

            fn rank(&self, queries: &[(u64, usize)]) -> Vec<usize> {
                let narrow = |&(symbol, at): &(u64, usize)| {
                    <$symbol>::try_from(symbol).map_or((0, 0), |symbol| (symbol, at))
                };
                let queries: Vec<_> = queries.iter().map(narrow).collect();
                answers(
                    &queries,
                    |(symbol, at)| self.rank(symbol, at),
                    |all, out| self.rank_batch(all, out),
                )
            }

            fn select(&self, queries: &[(u64, usize)]) -> Vec<Option<usize>> {
                let narrow = |&(symbol, at): &(u64, usize)| {
                    <$symbol>::try_from(symbol).map_or((0, usize::MAX), |symbol| (symbol, at))
                };
                let queries: Vec<_> = queries.iter().map(narrow).collect();
                answers(
                    &queries,
                    |(symbol, at)| self.select(symbol, at),
                    |all, out| self.select_batch(all, out),
                )
            }

            fn count_below(&self, positions: Range<usize>, symbol: u64) -> usize {
                match <$symbol>::try_from(symbol).ok() {
                    Some(symbol) => self.count_range(positions, ..symbol),
                    None => self.count_range(positions, ..),
                }
            }

            fn quantile(&self, positions: Range<usize>, index: usize) -> Option<u64> {
                self.quantile(positions, index).map(u64::from)
            }
        }
    };
}
any_symbols!(WaveletMatrix, u64);
any_symbols!(WaveletTree, u8);

/// Each is another compiled copy of every query, so they are few.
pub const VARIANTS: [&str; 4] = ["plain", "mid", "midpe", "entropy"];

/// The name in [`VARIANTS`] of a SPEC, if it has one.
pub fn compiled_variant(spec: &str) -> Result<&'static str, Error> {
    let spec = spec.parse::<rank_select::matrix::Spec>().map(|spec| spec.to_string())?;
    VARIANTS.into_iter().find(|&name| spec.split(',').next() == Some(name)).ok_or_else(|| {
        Error::Invalid(format!(
            "a wavelet structure takes one of the variants {}, not '{spec}'",
            VARIANTS.join(", ")
        ))
    })
}

/// Evaluates `$make`, in which `$vector` is the preset with a name from [`VARIANTS`].
macro_rules! with_variant {
    ($name:expr, |$vector:ident| $make:expr) => {
        $crate::symbols::with_variant!(@ $name, $vector, $make, "plain" => Plain, "mid" => Mid, "midpe" => Midpe, _ => Entropy)
    };
    (@ $name:expr, $vector:ident, $make:expr, $($pattern:pat => $preset:ident),*) => {
        match $name {$(
            $pattern => {
                type $vector = rank_select::presets::$preset;
                $make.map(|made| std::sync::Arc::new(made) as std::sync::Arc<dyn $crate::symbols::AnySymbols>)
            }
        )*}
    };
}
pub(crate) use with_variant;
