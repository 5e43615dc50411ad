//! Cuts the keys of some sides into the 256 intervals whose phrases carry the most information.
//!
//! Tunstall's code would take the leaves of a tree, and so must give a byte to every rare branch.
//! An interval can hold many of those, and has the short phrase that they share.

use crate::keys::{SIDE_BITS, intervals};
use crate::prefix::Prefix;
use crate::sides::Side;

/// A prefix that starts this share of the phrases offers its children's borders as cuts.
const LEAST_SHARE: usize = 900;

/// The most such cuts that an interval spans.
const WIDEST: usize = 160;

/// What a phrase tells the next one.
#[derive(Clone, Copy, PartialEq)]
pub enum Context {
    LastBit,
    /// Whether its interval is much narrower than its prefix, which shows something of the next bits.
    LookAhead,
}

/// The keys at which phrases start, in order.
struct Keys(Vec<u32>);

impl Keys {
    fn count(&self, first: u32, last: u32) -> usize {
        self.0.partition_point(|&key| key <= last) - self.0.partition_point(|&key| key < first)
    }

    fn starting_with(&self, prefix: Prefix) -> usize {
        self.count(*prefix.keys().start(), *prefix.keys().end())
    }

    fn cuts(&self) -> Vec<u32> {
        let (mut cuts, mut waiting) = (Vec::new(), Vec::from([false, true].map(Prefix::bit)));
        while let Some(prefix) = waiting.pop() {
            cuts.push(*prefix.keys().start());
            if self.starting_with(prefix) * LEAST_SHARE >= self.0.len() {
                waiting.extend(prefix.children().into_iter().flatten());
            }
        }
        cuts.sort_unstable();
        cuts.dedup();
        cuts
    }

    /// The information, in bits, that the phrases of an interval carry in all.
    fn gain(&self, first: u32, last: u32, context: Context) -> f64 {
        let crosses = first >> 31 == 0 && last >= *Prefix::bit(true).keys().start();
        let Some(prefix) = Prefix::common(first, last).filter(|_| !crosses) else {
            return f64::NEG_INFINITY;
        };
        let (own, information) = (self.count(first, last), |count: usize| {
            (self.0.len() as f64 / count.max(1) as f64).log2()
        });
        let of_prefix = information(self.starting_with(prefix));
        // A context passes on part of one more bit.
        let passed_on = if context == Context::LookAhead {
            0.7 * (information(own) - of_prefix).min(1.0)
        } else {
            0.0
        };
        own as f64 * (of_prefix + passed_on)
    }

    /// Where the best 256 intervals start, by dynamic programming over the cuts.
    fn best_starts(&self, context: Context) -> [u32; 256] {
        let cuts = self.cuts();
        let last_before = |end: usize| cuts.get(end).map_or(u32::MAX, |next| next - 1);
        let gains: Vec<Vec<_>> = (0..=cuts.len())
            .map(|end| {
                (1..=end.min(WIDEST))
                    .map(|width| self.gain(cuts[end - width], last_before(end), context))
                    .collect()
            })
            .collect();
        let (mut best, mut widths) = (vec![f64::NEG_INFINITY; cuts.len() + 1], Vec::new());
        best[0] = 0.0;
        for _ in 0..256 {
            let extend = |(end, gains): (usize, &Vec<f64>)| {
                let totals =
                    (1..).zip(gains).map(|(width, gain)| (best[end - width] + gain, width));
                totals.fold(
                    (f64::NEG_INFINITY, 0),
                    |most, next| if next.0 > most.0 { next } else { most },
                )
            };
            let (totals, chosen): (_, Vec<usize>) = gains.iter().enumerate().map(extend).unzip();
            best = totals;
            widths.push(chosen);
        }
        assert!(best[cuts.len()].is_finite(), "the sides are too few or too alike");
        let (mut starts, mut end) = ([0; 256], cuts.len());
        for (start, widths) in starts.iter_mut().zip(widths).rev() {
            end -= widths[end];
            *start = cuts[end];
        }
        starts
    }
}

/// The phrases of one context.
struct Table {
    starts: [[u8; 4]; 256],
    /// Each with the context that follows it.
    phrases: [(Prefix, bool); 256],
}

impl Table {
    fn new(mut keys: Vec<u32>, context: Context) -> Self {
        keys.sort_unstable();
        let keys = Keys(keys);
        let starts = keys.best_starts(context);
        let phrases = std::array::from_fn(|byte| {
            let (first, last) =
                (starts[byte], starts.get(byte + 1).map_or(u32::MAX, |next| next - 1));
            let prefix = Prefix::common(first, last).expect("every interval has a phrase");
            let is_narrow = keys.count(first, last) * 100 < keys.starting_with(prefix) * 72;
            (prefix, if context == Context::LookAhead { is_narrow } else { prefix.last_bit() })
        });
        Self { starts: starts.map(u32::to_le_bytes), phrases }
    }
}

pub struct Dictionary {
    tables: [Table; 2],
    context: Context,
}

impl Dictionary {
    /// A first guess, from phrases that start anywhere.
    pub fn new(sides: &[&Side], context: Context) -> Self {
        let mut keys = [Vec::new(), Vec::new()];
        for (side, position) in sides
            .iter()
            .flat_map(|side| (1..SIDE_BITS as u32).step_by(13).map(move |at| (side, at)))
        {
            let last = if context == Context::LastBit {
                side.bits.key(position - 1) >> 31
            } else {
                position % 2
            };
            keys[last as usize].push(side.bits.key(position));
        }
        Self { tables: keys.map(|keys| Table::new(keys, context)), context }
    }

    /// Hands `take` the context and the key of each phrase.
    fn parse(&self, side: &Side, mut take: impl FnMut(bool, u32)) {
        let (mut position, mut context) = (0, false);
        while position < SIDE_BITS as u32 {
            let (key, table) = (side.bits.key(position), &self.tables[usize::from(context)]);
            take(context, key);
            let (prefix, next) = table.phrases[usize::from(intervals([&table.starts], [key])[0])];
            (position, context) = (position + prefix.len(), next);
        }
    }

    pub fn bytes(&self, side: &Side) -> usize {
        let mut bytes = 0;
        self.parse(side, |_, _| bytes += 1);
        bytes
    }

    /// A better dictionary, from where this one starts its phrases.
    pub fn refitted(&self, sides: &[&Side]) -> Self {
        let mut keys = [Vec::new(), Vec::new()];
        sides
            .iter()
            .for_each(|side| self.parse(side, |context, key| keys[usize::from(context)].push(key)));
        // A context that hardly occurs learns from the other.
        let all = keys.concat();
        let keys = keys.map(|own| if own.len() < 2 * LEAST_SHARE { all.clone() } else { own });
        Self { tables: keys.map(|keys| Table::new(keys, self.context)), ..*self }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let phrases =
            || (0..256).flat_map(|byte| self.tables.iter().map(move |table| table.phrases[byte]));
        let steps = phrases().map(|(prefix, context)| prefix.encode()[0] | u32::from(context) << 5);
        let words =
            steps.chain(phrases().map(|(prefix, _)| prefix.encode()[1])).map(u32::to_le_bytes);
        words.chain(self.tables.iter().flat_map(|table| table.starts)).flatten().collect()
    }
}
