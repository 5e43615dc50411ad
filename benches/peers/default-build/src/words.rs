//! rank-select's wavelet matrices. Symbols have 32 bits, and a query is three numbers.

use rank_select::RankSelect;
use rank_select::presets::{Mid, Midpe};
use rank_select::wavelet::WaveletMatrix;

use crate::Structure;
use crate::modes::{Mode, Operation, sum};

/// A symbol or a quantile's index; a position or an occurrence's index; the end of a range.
pub type Query = [usize; 3];

pub fn queries(arguments: &[usize]) -> impl Iterator<Item = Query> {
    arguments.as_chunks().0.iter().copied()
}

fn batch<Q, A: Copy + Default>(
    queries: impl Iterator<Item = Q>,
    batch: impl Fn(&[Q], &mut [A]),
) -> impl Iterator<Item = A> {
    let queries: Vec<_> = queries.collect();
    let mut answers = vec![A::default(); queries.len()];
    batch(&queries, &mut answers);
    answers.into_iter()
}

impl<V: RankSelect> Structure for WaveletMatrix<V> {
    fn bytes(&self) -> usize {
        self.size_in_bytes()
    }

    fn run(&self, operation: Operation, mode: Mode, arguments: &[usize]) -> usize {
        let number = |symbol: Option<u64>| symbol.unwrap_or(0) as usize;
        let pairs = queries(arguments).map(|[symbol, at, _]| (symbol as u64, at));
        match (operation, mode) {
            (Operation::Get, Mode::Loop) => sum(pairs.map(|(_, at)| number(self.get(at)))),
            (Operation::Get, _) => {
                sum(batch(pairs.map(|(_, at)| at), |all, out| self.get_batch(all, out)).map(number))
            }
            (Operation::Rank1, Mode::Loop) => sum(pairs.map(|(symbol, at)| self.rank(symbol, at))),
            (Operation::Rank1, _) => sum(batch(pairs, |all, out| self.rank_batch(all, out))),
            (Operation::Select1, Mode::Loop) => {
                sum(pairs.map(|(symbol, at)| self.select(symbol, at)))
            }
            (Operation::Select1, _) => sum(batch(pairs, |all, out| self.select_batch(all, out))),
            (Operation::Quantile, _) => sum(queries(arguments)
                .map(|[index, start, end]| number(self.quantile(start..end, index)))),
            (Operation::CountRange, _) => sum(queries(arguments).map(|[symbol, start, end]| {
                self.count_range(start..end, symbol as u64 / 2..symbol as u64)
            })),
            _ => sum(self
                .iter_range(arguments[1]..arguments[1] + arguments.len() / 3)
                .map(|symbol| symbol as usize)),
        }
    }
}

pub fn build(name: &str, words: &[u64]) -> Option<Box<dyn Structure>> {
    let (symbols, expected): (&[u32], _) =
        (bytemuck::cast_slice(words), "the corpus fits in memory");
    Some(match name {
        #[cfg(feature = "plain-and-entropy")]
        "plain" => {
            Box::new(WaveletMatrix::<rank_select::presets::Plain>::new(symbols).expect(expected))
        }
        "mid" => Box::new(WaveletMatrix::<Mid>::new(symbols).expect(expected)),
        "midpe" => Box::new(WaveletMatrix::<Midpe>::new(symbols).expect(expected)),
        _ => return None,
    })
}
