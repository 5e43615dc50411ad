//! Backward search for every suffix of a piece, among the suffixes that follow the piece.
//!
//! Each suffix's place follows from the next one's, so many lanes start in the middle, knowing
//! only bounds. Those meet as soon as the lane's text is new to the sorted part. What lies before
//! that is walked again from the lane to its right. So each symbol is walked at most twice.

use std::ops::Range;

use super::transform::Place;
use crate::fm::steps::{Extensions, Steps};
use crate::layout::parallel;
use crate::wavelet::engine::IN_FLIGHT;

/// Threads share out parts of the piece, each with a batch's worth of lanes.
const PARTS: usize = 8;

/// Shorter lanes would spend most of their way on finding their place.
const SHORTEST_LANE: usize = if cfg!(test) { 5 } else { 1000 };

struct Lane {
    /// The offsets that are still to be placed, from the end down.
    offsets: Range<usize>,
    /// The least and the greatest place that the suffix at their end may have.
    bounds: Range<usize>,
    /// The offsets so far whose bounds had not met.
    unsure: Range<usize>,
}

impl Lane {
    fn new(offsets: Range<usize>, bounds: Range<usize>) -> Self {
        Self { unsure: offsets.end..offsets.end, offsets, bounds }
    }
}

/// Runs the lanes to their starts. Their offsets count in `piece` and in `places`.
fn walk<R: Place>(steps: Steps, piece: &[u8], places: &mut [R], lanes: &mut [Lane]) {
    let (mut queries, mut batch) = (Extensions::default(), steps.batch());
    for lanes in lanes.chunks_mut(IN_FLIGHT) {
        let mut active: Vec<&mut Lane> = lanes.iter_mut().collect();
        while !active.is_empty() {
            active
                .iter()
                .for_each(|lane| queries.push(piece[lane.offsets.end - 1], lane.bounds.clone()));
            for (lane, bounds) in active.iter_mut().zip(queries.finish(&mut batch)) {
                lane.offsets.end -= 1;
                places[lane.offsets.end] = R::new(bounds.start);
                if !bounds.is_empty() {
                    lane.unsure.start = lane.offsets.end;
                }
                lane.bounds = bounds;
            }
            active.retain(|lane| !lane.offsets.is_empty());
        }
    }
}

/// For each suffix that starts in `piece`, how many of the sorted suffixes are smaller.
pub fn find<R: Place>(steps: Steps, piece: &[u8], places: &mut [R]) {
    // An odd length keeps the lanes out of each other's cache sets.
    let lane_len = piece.len().div_ceil(PARTS * IN_FLIGHT).max(SHORTEST_LANE) | 1;
    let part_len = lane_len * piece.len().div_ceil(PARTS * lane_len).max(IN_FLIGHT / 4);
    let new_lanes = |part: &[u8]| {
        let lane =
            |start: usize| Lane::new(start..part.len().min(start + lane_len), 0..steps.len() + 1);
        (0..part.len()).step_by(lane_len).map(lane).collect::<Vec<_>>()
    };
    let mut lanes: Vec<_> = piece.chunks(part_len).map(new_lanes).collect();
    let parts = piece.chunks(part_len).zip(places.chunks_mut(part_len)).zip(&mut lanes);
    parallel::for_each(parts.collect(), |((part, places), lanes)| walk(steps, part, places, lanes));

    let mut unsure: Vec<Range<usize>> = Vec::new();
    for (first, lanes) in (0..).step_by(part_len).zip(lanes) {
        for Lane { unsure: Range { start, end }, .. } in
            lanes.into_iter().filter(|lane| !lane.unsure.is_empty())
        {
            match unsure.last_mut() {
                Some(last) if last.end == first + start => last.end = first + end,
                _ => unsure.push(first + start..first + end),
            }
        }
    }
    let known = |offset: usize| {
        places.get(offset).map_or(steps.rows.text_row, |&place| place.into() as usize)
    };
    let lane =
        |offsets: Range<usize>| Lane::new(offsets.clone(), known(offsets.end)..known(offsets.end));
    let mut lanes: Vec<_> = unsure.into_iter().map(lane).collect();
    walk(steps, piece, places, &mut lanes);
}
