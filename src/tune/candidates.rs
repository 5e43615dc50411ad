//! The combinations that the tuner chooses from, and how alike two are for a workload.

use rank_select_gen::Spec;

use super::{Operation, Tuner};
use crate::Error;
use crate::any::AnyVector;

fn candidates(tuner: &Tuner) -> Vec<Spec> {
    let (tables, ranks): (Vec<_>, Vec<_>) =
        rank_select_gen::registry().into_iter().partition(|spec| spec.select_only);
    let mut candidates = ranks.clone();
    if tuner.weights.iter().any(|&(operation, _)| operation == Operation::Select1) {
        for table in tables {
            let beside = ranks.iter().filter(|rank| rank.variant == table.variant);
            candidates.extend(beside.map(|&rank| Spec { table: table.table, ..rank }));
            candidates.extend(tuner.select_only.then_some(table));
        }
    }
    candidates
}

/// A candidate and its estimated size over the plain vector's.
pub type Estimate = (Spec, f64);

/// The candidates to build, and the others. Those would be a hundred times the smallest's size, or
/// are lists that would be larger than any variant with blocks, and slower too.
pub fn worth_building(
    tuner: &Tuner,
    vector: &AnyVector,
) -> Result<(Vec<Spec>, Vec<Estimate>), Error> {
    let size = |spec| Ok((spec, vector.estimate(spec)? as f64 * 8.0 / vector.len() as f64));
    let sizes: Vec<Estimate> =
        candidates(tuner).into_iter().map(size).collect::<Result<_, Error>>()?;
    let least = sizes.iter().map(|estimate| estimate.1).fold(f64::INFINITY, f64::min);
    let with_blocks =
        sizes.iter().filter(|(spec, _)| spec.variant.has_blocks() && spec.table.is_none());
    let most_with_blocks = with_blocks.map(|estimate| estimate.1).fold(0.0, f64::max);
    let is_worth = |&(spec, size): &Estimate| {
        size < 100.0 * least && (spec.variant.has_blocks() || size <= most_with_blocks.max(1.0))
    };
    let (built, others): (Vec<_>, _) = sizes.into_iter().partition(is_worth);
    Ok((built.into_iter().map(|estimate| estimate.0).collect(), others))
}

/// The half of a combination that answers an operation.
pub fn answering(spec: Spec, operation: Operation) -> Option<Spec> {
    spec.table_part().filter(|_| operation == Operation::Select1).or(spec.rank_part())
}

/// How many of its variant's tuned sizes have smaller blocks.
fn place(part: Spec) -> usize {
    let tuned = [&part.variant.defaults].into_iter().chain(part.variant.also_tuned);
    tuned.filter(|sizes| sizes.0 < part.block_bytes).count()
}

/// How many steps in `k`, the table's parameters or the mpe rule separate the parts that
/// answer the workload. Candidates that answer it with different layouts have no distance.
pub fn distance(tuner: &Tuner, a: Spec, b: Spec) -> Option<u32> {
    tuner.weights.iter().try_fold(0, |most, &(operation, _)| {
        let (a, b) = (answering(a, operation)?, answering(b, operation)?);
        let steps = place(a).abs_diff(place(b)) as u32
            + u32::from(a.table != b.table)
            + u32::from(a.variant != b.variant);
        (a.variant.has_layout_of(b.variant) && a.select_only == b.select_only)
            .then_some(steps.max(most))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_parts_that_answer_count() {
        let between = |operation, a: &str, b: &str| {
            let tuner = Tuner::new().workload(&[(operation, 1.0)]);
            distance(&tuner, a.parse().unwrap(), b.parse().unwrap())
        };
        let table = "bch,k=64,l=128,thr=4096";
        assert_eq!(between(Operation::Rank1, table, "bch,k=64"), Some(0));
        assert_eq!(between(Operation::Rank1, table, "bch,k=256"), Some(2));
        assert_eq!(between(Operation::Rank1, table, "basic,k=64"), None);
        assert_eq!(between(Operation::Rank1, "mpe1", "mpe3"), Some(1));
        assert_eq!(between(Operation::Select1, table, "bch,k=64"), None);
        assert_eq!(between(Operation::Select1, table, "bch,k=256,l=128,thr=4096"), Some(0));
        assert_eq!(between(Operation::Select1, table, "bch,l=512,thr=8192"), Some(1));
    }
}
