//! The records that match all, any or none of several patterns.
//!
//! The cheapest condition gives the candidates. Each other one is listed too while that costs less than
//! reading the candidates back, which then settles all that are left.

use std::ops::Range;

use super::Pattern;
use super::plan::{Goal, Route};
use super::windows::Window;
use crate::Error;
use crate::fm::Searcher;
use crate::fm::record_set::RecordSet;
use crate::fm::searcher::require;
use crate::storage::try_push;

/// A record must match one of these patterns, or must not.
struct Condition<'a> {
    routes: Vec<(&'a Pattern, Route)>,
    is_wanted: bool,
    cost: usize,
}

fn has_match(pattern: &Pattern, text: &[u8], part: Range<usize>) -> Result<bool, Error> {
    let mut is_found = false;
    pattern.check(text, part, &mut |_| std::mem::replace(&mut is_found, true))?;
    Ok(is_found)
}

impl Searcher<'_> {
    fn condition(self, patterns: &[Pattern], is_wanted: bool) -> Result<Condition<'_>, Error> {
        let mut routes = Vec::new();
        for pattern in patterns {
            let route = self.or_scan(self.route(pattern, Goal::Records)?, pattern);
            try_push(&mut routes, (pattern, route))?;
        }
        let cost = routes.iter().map(|(_, route)| self.cost(route)).fold(0, usize::saturating_add);
        Ok(Condition { routes, is_wanted, cost })
    }

    /// The records that match one of a condition's patterns, rising.
    fn listed(self, condition: &Condition) -> Result<Vec<usize>, Error> {
        let records = &self.parts.records;
        let hits = condition.cost / self.half_step();
        let mut found = RecordSet::new(records.count, hits)?;
        for (pattern, route) in &condition.routes {
            let strings: &mut dyn Iterator<Item = _> = match route {
                Route::Exact(anchors) => &mut anchors.iter().map(|one| vec![one.rows.clone()]),
                Route::Suffixes(suffixes) => &mut std::iter::once(suffixes.clone()),
                Route::Around(_) | Route::Scan => {
                    self.read_windows(&self.windows(route)?, |window, text, part| {
                        Ok(!has_match(pattern, text, part)? || found.insert(window.record)?)
                    })?;
                    continue;
                }
            };
            require(self.sampling().locate_step(), "locate")?;
            let positions = self.locate_in_waves(strings);
            found.insert_all(positions.filter_map(|position| records.number_at(position)))?;
        }
        Ok(found.into_sorted())
    }

    fn checked(self, windows: &[Window], conditions: &[Condition]) -> Result<Vec<usize>, Error> {
        let mut found = Vec::new();
        self.read_windows(windows, |window, text, part| {
            for Condition { routes, is_wanted, .. } in conditions {
                let mut each =
                    routes.iter().map(|(pattern, _)| has_match(pattern, text, part.clone()));
                if each.find(|own| !matches!(own, Ok(false))).transpose()?.is_some() != *is_wanted {
                    return Ok(true);
                }
            }
            try_push(&mut found, window.record).map(|()| true)
        })?;
        Ok(found)
    }

    pub fn records_where(
        self,
        all_of: &[Pattern],
        any_of: &[Pattern],
        none_of: &[Pattern],
    ) -> Result<Vec<usize>, Error> {
        let wanted = all_of.chunks(1).chain([any_of]).map(|patterns| (patterns, true));
        let each = wanted.chain([(none_of, false)]).filter(|(patterns, _)| !patterns.is_empty());
        let conditions = each.map(|(patterns, is_wanted)| self.condition(patterns, is_wanted));
        let mut conditions = conditions.collect::<Result<Vec<_>, _>>()?;
        conditions.sort_by_key(|condition| (!condition.is_wanted, condition.cost));

        // `None` stands for every record.
        let (count, mut candidates) = (self.parts.records.count, None::<Vec<usize>>);
        let every = || self.all_records();
        for (number, condition) in conditions.iter().enumerate().filter(|_| count > 0) {
            let lens = |records: &Vec<usize>| {
                records.iter().map(|&one| self.record_range(one).len()).sum()
            };
            let reading = self.reading_cost(candidates.as_ref().map_or(self.len(), lens));
            let is_forced =
                condition.routes.iter().any(|(pattern, _)| pattern.options.plan != <_>::default());
            if condition.cost > reading && !is_forced && self.sampling().extract_step() > 0 {
                let windows = self.whole_records(candidates.map_or_else(every, Ok)?.into_iter())?;
                return self.checked(&windows, &conditions[number..]);
            }
            let listed = self.listed(condition)?;
            candidates = Some(match candidates {
                None if condition.is_wanted => listed,
                earlier => {
                    let mut kept = earlier.map_or_else(every, Ok)?;
                    kept.retain(|record| {
                        listed.binary_search(record).is_ok() == condition.is_wanted
                    });
                    kept
                }
            });
        }
        candidates.map_or_else(every, Ok)
    }
}
