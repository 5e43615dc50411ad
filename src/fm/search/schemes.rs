//! Search schemes (Kucherov, Salikhov and Tsur, 2016). A pattern is cut into pieces, and each of a
//! few searches takes them in its own order, with bounds on the mismatches so far. So every search
//! starts with an exact piece, and branches only once its rows are few.

use std::ops::{Range, RangeInclusive};

/// The order of the pieces, and the least and the most mismatches after each.
type Plan = [&'static [u8]; 3];

/// For 1, 2 and 3 mismatches: the optimal ones of Kianfar and others (2018). Exactly one search
/// allows each way to spread the mismatches, so no match is found twice.
const SCHEMES: [&[Plan]; 3] = [
    &[[&[1, 0], &[0, 0], &[0, 1]], [&[0, 1], &[0, 1], &[0, 1]]],
    &[
        [&[0, 1, 2, 3], &[0, 0, 1, 1], &[0, 0, 2, 2]],
        [&[2, 1, 0, 3], &[0, 0, 0, 0], &[0, 1, 1, 2]],
        [&[3, 2, 1, 0], &[0, 0, 0, 2], &[0, 1, 2, 2]],
    ],
    &[
        [&[4, 3, 2, 1, 0], &[0, 0, 0, 0, 0], &[0, 0, 3, 3, 3]],
        [&[2, 3, 4, 1, 0], &[0, 0, 1, 1, 1], &[0, 1, 1, 2, 3]],
        [&[1, 2, 3, 4, 0], &[0, 0, 0, 2, 2], &[0, 1, 2, 2, 3]],
        [&[0, 1, 2, 3, 4], &[0, 0, 0, 0, 3], &[0, 2, 2, 3, 3]],
    ],
];

/// One search's way through one piece.
#[derive(Clone, Copy)]
pub struct Stage {
    piece: usize,
    pieces: usize,
    /// The mismatches by its end.
    pub least: usize,
    pub most: usize,
    pub is_rightward: bool,
    /// Whether it or a later stage needs the rows in the reversed text.
    pub needs_reverse: bool,
    pub is_last: bool,
}

impl Stage {
    /// Its letters in a pattern of this length.
    #[inline]
    pub fn letters(self, len: usize) -> Range<usize> {
        let bound = |piece: usize| (len as u64 * piece as u64 / self.pieces as u64) as usize;
        bound(self.piece)..bound(self.piece + 1)
    }
}

/// The stages of all searches in a row. The first is a search by itself, which backtracks from the
/// pattern's end; it serves an index that has one direction, and patterns too short to cut.
pub struct Scheme {
    pub stages: Vec<Stage>,
    pieces: usize,
}

impl Scheme {
    pub fn new(mismatches: &RangeInclusive<usize>, is_bidirectional: bool) -> Self {
        let (least, most) = (*mismatches.start(), *mismatches.end());
        let mut stages = vec![Stage {
            piece: 0,
            pieces: 1,
            least,
            most,
            is_rightward: false,
            needs_reverse: false,
            is_last: true,
        }];
        let plans = SCHEMES
            .get(most.wrapping_sub(1))
            .filter(|_| is_bidirectional)
            .map_or(&[][..], |plans| plans);
        for &[order, lower, upper] in plans {
            let pieces = order.len();
            stages.extend((0..pieces).map(|turn| Stage {
                piece: order[turn].into(),
                pieces,
                least: usize::from(lower[turn]).max(if turn + 1 == pieces { least } else { 0 }),
                most: upper[turn].into(),
                is_rightward: order[turn] > order[0],
                needs_reverse: order[turn..].iter().any(|&piece| piece > order[0]),
                is_last: turn + 1 == pieces,
            }));
        }
        Self { stages, pieces: plans.first().map_or(usize::MAX, |plan| plan[0].len()) }
    }

    /// The first stage of each search for a pattern of this length.
    pub fn first_stages(&self, len: usize) -> impl Iterator<Item = usize> + use<> {
        if len < self.pieces { 0..1 } else { 1..self.stages.len() }.step_by(self.pieces)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_search_allows_each_spread_of_mismatches() {
        for (least, most) in [(0, 1), (0, 2), (0, 3), (1, 1), (2, 2), (3, 3)] {
            let scheme = Scheme::new(&(least..=most), true);
            for spread in 0..4usize.pow(scheme.pieces as u32) {
                let in_piece = |piece: usize| (spread >> (2 * piece)) % 4;
                let allows = |&first: &usize| {
                    let mut spent = 0;
                    scheme.stages[first..][..scheme.pieces].iter().all(|stage| {
                        spent += in_piece(stage.piece);
                        (stage.least..=stage.most).contains(&spent)
                    })
                };
                let is_wanted = (least..=most).contains(&(0..scheme.pieces).map(in_piece).sum());
                assert_eq!(
                    scheme.first_stages(100).filter(allows).count(),
                    usize::from(is_wanted),
                    "{most}: {spread:b}"
                );
            }
        }
    }
}
