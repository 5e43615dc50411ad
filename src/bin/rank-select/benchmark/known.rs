//! Queries whose answers a scan of the input gives, to check each structure before it is timed.

use anyhow::ensure;
use rank_select::Backend;
use rank_select::any::AnyVector;
use rank_select::tune::Operation;

/// A query and its answer.
pub type Known = (Operation, usize, usize);

/// About how many positions are asked about.
const POSITIONS: usize = 2000;

/// All that is known of a position, given its bit and its rank.
fn about(position: usize, is_one: bool, rank: usize) -> [Known; 3] {
    let select = if is_one {
        (Operation::Select1, rank, position)
    } else {
        (Operation::Select0, position - rank, position)
    };
    [(Operation::Rank1, position, rank), (Operation::Get, position, is_one.into()), select]
}

pub fn from_words(words: &[u64], len: usize) -> Vec<Known> {
    let (mut known, mut ones, step) = (Vec::new(), 0, words.len().div_ceil(POSITIONS));
    for (index, &word) in words.iter().enumerate() {
        let bit = index / step % 64;
        if index % step == 0 && index * 64 + bit < len {
            let rank = ones + (word & !(u64::MAX << bit)).count_ones() as usize;
            known.extend(about(index * 64 + bit, (word >> bit) & 1 == 1, rank));
        }
        ones += word.count_ones() as usize;
    }
    known
}

pub fn from_runs(vector: &AnyVector) -> Vec<Known> {
    let (mut known, mut ones, step) = (Vec::new(), 0, vector.count_ones().div_ceil(POSITIONS));
    for run in vector.iter_runs() {
        if ones == 0 || ones / step != (ones + run.len()) / step {
            known.extend(
                run.start.checked_sub(1).into_iter().flat_map(|zero| about(zero, false, ones)),
            );
            known.extend(about(run.start + run.len() / 2, true, ones + run.len() / 2));
        }
        ones += run.len();
    }
    known
}

/// A vector on a back end, after its answers have been checked.
pub fn checked(vector: AnyVector, backend: Backend, known: &[Known]) -> anyhow::Result<AnyVector> {
    let vector = vector.with_backend(backend)?;
    let is_answered = |query: &&Known| vector.has_rank() || query.0 == Operation::Select1;
    for &(operation, argument, answer) in known.iter().filter(is_answered) {
        let found = match operation {
            Operation::Rank1 => Some(vector.rank1(argument)),
            Operation::Select1 => vector.select1(argument),
            Operation::Select0 => vector.select0(argument),
            _ => vector.get(argument).map(usize::from),
        };
        ensure!(
            found == Some(answer),
            "{} on {backend}: {operation}({argument}) is {found:?}, not {answer}",
            vector.spec()
        );
    }
    Ok(vector)
}
