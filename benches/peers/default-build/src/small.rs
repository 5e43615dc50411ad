//! rank-select's short scans and tiny structures. A name has the structure, a colon, and the job.

use std::hint::black_box;

use rank_select::RankSelect;
use rank_select::borrowed::View;
use rank_select::presets::{Mid, Midpe, Plain};
use rank_select::sequence::EliasFano;

use crate::Structure;
use crate::job::{for_each, job};
use crate::modes::sum;

fn vector<V: RankSelect + 'static>(name: &str, words: &[u64]) -> Option<Box<dyn Structure>> {
    let (v, own) = (V::from_words(words, words.len() * 64).ok()?, words.to_vec());
    Some(match name {
        "iter_ones_from" => job(0, move |all| {
            for_each(
                all,
                #[inline(always)]
                |at| v.iter_ones_from(at).next().unwrap_or(0),
            )
        }),
        "rank and select" => job(0, move |all| {
            for_each(
                all,
                #[inline(always)]
                |at| v.select1(v.rank1(at)).unwrap_or(0),
            )
        }),
        "loop" => job(0, move |all| {
            for_each(
                all,
                #[inline(always)]
                |at| v.rank1(at),
            )
        }),
        "rank1_each" => job(0, move |all| sum(v.rank1_each(all.iter().copied()))),
        "select loop" => job(0, move |all| sum(all.iter().map(|&at| v.select1(at)))),
        "select1_each" => job(0, move |all| sum(v.select1_each(all.iter().copied()))),
        "select1_each of 4" => job(0, move |all| {
            sum(all.chunks(4).map(|few| sum(v.select1_each(few.iter().copied()))))
        }),
        "scan" => job(0, move |_| sum(v.iter_ones())),
        "scan of runs" => job(0, move |_| sum(v.iter_runs().map(|run| run.end))),
        "build" => job(0, move |all| {
            for_each(all, |_| {
                black_box(V::from_words(black_box(&own), own.len() * 64)).map_or(0, |v| v.len())
            })
        }),
        "clone" => job(0, move |all| for_each(all, |_| black_box(v.clone()).len())),
        "view" => {
            let bytes = v.to_bytes();
            job(0, move |all| {
                for_each(all, |_| black_box(View::<V>::new(&bytes)).map_or(0, |v| v.len()))
            })
        }
        _ => return None,
    })
}

/// The words are a short list and then a long one, after the first one's length. An argument is the index in
/// the short one to start at.
fn intersection(name: &str, words: &[u64]) -> Option<Box<dyn Structure>> {
    let (short, long) = words[1..].split_at_checked(words[0] as usize)?;
    let [short, long] = [short, long].map(|list| EliasFano::from_iter(list.iter().copied()));
    Some(match name {
        #[cfg(feature = "trees")]
        "cursors" => job(0, move |all| {
            for_each(all, |start| {
                let (mut first, mut second, mut count) = (short.cursor(start), long.cursor(0), 0);
                while let Some(number) = first.get()
                    && let Some(other) = second.seek(number)
                {
                    count += usize::from(other == number);
                    first.seek(other.max(number + 1));
                }
                count
            })
        }),
        "successor" => job(0, move |all| {
            for_each(all, |start| {
                let (mut next, mut count) = (short.get(start), 0);
                while let Some(number) = next
                    && let Some((_, other)) = long.successor(number)
                {
                    count += usize::from(other == number);
                    next = short.successor(other.max(number + 1)).map(|found| found.1);
                }
                count
            })
        }),
        _ => return None,
    })
}

fn sequence(name: &str, numbers: &[u64]) -> Option<Box<dyn Structure>> {
    let (s, own) = (EliasFano::new(numbers.iter().copied()).ok()?, numbers.to_vec());
    Some(match name {
        "scan" => job(0, move |_| sum(s.iter().map(|number| number as usize))),
        "build" => job(0, move |all| {
            for_each(all, |_| {
                black_box(EliasFano::new(black_box(&own).iter().copied())).map_or(0, |s| s.len())
            })
        }),
        _ => {
            let count: usize = name.strip_prefix("take ")?.parse().ok()?;
            job(0, move |all| {
                for_each(all, |at| sum(s.iter_from(at).take(count).map(|number| number as usize)))
            })
        }
    })
}

pub fn build(name: &str, words: &[u64]) -> Option<Box<dyn Structure>> {
    match name.split_once(": ")? {
        ("plain", job) => vector::<Plain>(job, words),
        ("mid", job) => vector::<Mid>(job, words),
        ("midpe", job) => vector::<Midpe>(job, words),
        ("lists", job) => intersection(job, words),
        (_, job) => sequence(job, words),
    }
}
