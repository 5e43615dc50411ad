//! rank-select's sparse sets and runs. The words are rising numbers, or for runs their bounds.

use rank_select::RankSelect;
use rank_select::presets::{Runs, Sparse};
use rank_select::sequence::EliasFano;

use crate::modes::{self, Mode, Operation, sum};
use crate::{Calls, Structure};

impl Structure for EliasFano {
    fn bytes(&self) -> usize {
        self.size_in_bytes()
    }

    fn run(&self, operation: Operation, mode: Mode, arguments: &[usize]) -> usize {
        let (indexes, values) =
            (arguments.iter().copied(), arguments.iter().map(|&value| value as u64));
        let number = |number: Option<u64>| number.unwrap_or(0) as usize;
        let entry = |entry: Option<(usize, u64)>| number(entry.map(|entry| entry.1));
        match (operation, mode) {
            (Operation::Iterate, _) => sum(self.iter().map(|number| number as usize)),
            (Operation::Select1, Mode::Loop) => sum(indexes.map(|index| number(self.get(index)))),
            (Operation::Select1, _) => sum(self.get_each(indexes).map(number)),
            (Operation::Rank1, Mode::Loop) => sum(values.map(|value| self.rank(value))),
            (Operation::Rank1, _) => sum(self.rank_each(values)),
            (Operation::Successor, Mode::Loop) => {
                sum(values.map(|value| entry(self.successor(value))))
            }
            (Operation::Successor, _) => sum(self.successor_each(values).map(entry)),
            (_, Mode::Loop) => sum(values.map(|value| entry(self.predecessor(value)))),
            _ => sum(self.predecessor_each(values).map(entry)),
        }
    }
}

struct Set(Calls<Sparse>);

impl Structure for Set {
    fn bytes(&self) -> usize {
        self.0.bytes()
    }

    fn run(&self, operation: Operation, mode: Mode, arguments: &[usize]) -> usize {
        let (Calls(v), positions) = (&self.0, arguments.iter().copied());
        match operation {
            Operation::Successor => modes::sum(positions.map(|position| v.successor1(position))),
            Operation::Predecessor => {
                modes::sum(positions.map(|position| v.predecessor1(position)))
            }
            _ => self.0.run(operation, mode, arguments),
        }
    }
}

pub fn build(name: &str, numbers: &[u64]) -> Option<Box<dyn Structure>> {
    let (len, expected) = (numbers.last().map_or(0, |&last| last as usize + 1), "the numbers rise");
    let runs = numbers.as_chunks().0.iter().map(|&[start, end]| start as usize..end as usize);
    Some(match name {
        "EliasFano" => Box::new(EliasFano::new(numbers.iter().copied()).expect(expected)),
        "sparse" => Box::new(Set(Calls(
            Sparse::from_positions(numbers.iter().map(|&one| one as usize), len).expect(expected),
        ))),
        "runs" => Box::new(Calls(Runs::from_runs(runs, len).expect(expected))),
        _ => return None,
    })
}
