//! The comparison of trees, directly addressable codes and range minima.

use default_build::job::{for_each, job};
use rank_select::bits::BitVec;
use rank_select::tree::BpTree;
use sucds::Serializable;
use sucds::int_vectors::{Access, DacsOpt};
use vers_vecs::trees::Tree as _;

use crate::foreign::{Interface, SDSL_TREES};
use crate::race::{Entry, Race, below};
use crate::{Common, tree_inputs};

const QUERIES: usize = 300_000;

/// So many nodes or numbers stay in cache.
const CACHED: usize = 1 << 19;
const LARGE: usize = 1 << 28;

fn vers_job(query: &str, bits: &BitVec) -> Entry {
    let mut copy = vers_vecs::BitVec::from_limbs(bits.words());
    copy.drop_last(64 * bits.words().len() - bits.len());
    let tree = vers_vecs::BpTree::<512>::from_bit_vector(copy);
    let bytes = tree.heap_size();
    let job = match query {
        "close" => job(bytes, move |all| for_each(all, |node| tree.close(node).unwrap_or(0))),
        "parent" => job(bytes, move |all| for_each(all, |node| tree.parent(node).unwrap_or(0))),
        _ => job(bytes, move |all| for_each(all, |node| tree.next_sibling(node).unwrap_or(0))),
    };
    ("vers-vecs".into(), job)
}

fn trees(common: &Common, ours: Interface, input: &str, bits: &BitVec) -> anyhow::Result<()> {
    let (tree, words) = (BpTree::new(bits)?, [&[bits.len() as u64], bits.words()].concat());
    // A walk from the root meets large subtrees far more often than a uniform choice does.
    for (nodes, levels) in [("any node", 0), ("a high node", 8)] {
        let high = |node| {
            (0..levels).fold(node, |node, _| tree.parent(node).filter(|&up| up > 0).unwrap_or(node))
        };
        let draw = || {
            below(tree.len(), QUERIES)
                .into_iter()
                .filter_map(|number| tree.node(number))
                .map(high)
                .collect()
        };
        for query in ["close", "parent", "next_sibling"] {
            let title = format!("{query} of {nodes}, {input}");
            Race { title, queries: QUERIES, items: tree.len(), draw: &draw }.run(common, || {
                let mut entries = vec![("loop".into(), ours.build(query, &words))];
                entries.extend(
                    ours.try_build(&format!("{query} batch"), &words)
                        .map(|job| ("batch".into(), job)),
                );
                entries.extend([
                    ("SDSL".into(), SDSL_TREES.build(query, &words)),
                    vers_job(query, bits),
                ]);
                entries
            })?;
        }
    }
    Ok(())
}

fn codes(common: &Common, ours: Interface, input: &str, numbers: &[u64]) -> anyhow::Result<()> {
    for levels in [2, 4] {
        let (title, items) = (format!("get with {levels} levels, {input}"), numbers.len());
        Race { title, queries: QUERIES, items, draw: &|| below(items, QUERIES) }.run(
            common,
            || {
                let peer =
                    DacsOpt::from_slice(numbers, Some(levels)).expect("the levels are valid");
                let bytes = peer.size_in_bytes();
                vec![
                    ("loop".into(), ours.build(&format!("get of {levels}"), numbers)),
                    ("batch".into(), ours.build(&format!("batch of {levels}"), numbers)),
                    ("SDSL".into(), SDSL_TREES.build("get", numbers)),
                    (
                        "DacsOpt".into(),
                        job(bytes, move |all| {
                            for_each(all, |index| peer.access(index).unwrap_or(0) as usize)
                        }),
                    ),
                ]
            },
        )?;
    }
    Ok(())
}

fn minima(common: &Common, ours: Interface, input: &str, values: &[u64]) -> anyhow::Result<()> {
    let items = values.len();
    for most in [10, 100, 10_000, items] {
        let range = |first: usize| [first, first + fastrand::usize(..most.min(items - first))];
        let draw = || below(items, QUERIES).into_iter().flat_map(range).collect();
        Race {
            title: format!("least of up to {most}, {input}"),
            queries: QUERIES,
            items,
            draw: &draw,
        }
        .run(common, || {
            vec![
                ("loop".into(), ours.build("position", values)),
                ("SDSL".into(), SDSL_TREES.build("position", values)),
            ]
        })?;
    }
    Ok(())
}

pub fn run(common: &Common) -> anyhow::Result<()> {
    fastrand::seed(1);
    let ours = Interface::load(&common.default_build, "tree_new")?;
    let read = |name: &str| std::fs::read(common.corpus.join(name));
    let is_wanted = |titles: &[&str]| titles.iter().any(|title| common.only.is_match(title));
    if is_wanted(&["close", "parent", "next_sibling"]) {
        trees(common, ours, "XML", &tree_inputs::elements(&read("xml.txt")?))?;
        for (shape, rise, deepest) in [("shallow", 0.6, 12), ("deep", 0.5, usize::MAX)] {
            for nodes in [CACHED, LARGE] {
                let input = format!("{shape}, 2^{} nodes", nodes.ilog2());
                trees(common, ours, &input, &tree_inputs::random_tree(nodes, rise, deepest))?;
            }
        }
    }
    if !is_wanted(&["get", "least"]) {
        return Ok(());
    }
    let english = read("english.txt")?;
    let prefixes = tree_inputs::common_prefixes(&english)?;
    if is_wanted(&["get"]) {
        let words = crate::words::numbered(&english);
        codes(common, ours, "word counts", &tree_inputs::counts(&words, 1))?;
        codes(common, ours, "trigram counts", &tree_inputs::counts(&words, 3))?;
        codes(common, ours, "LCP", &prefixes)?;
        let skewed = Vec::from_iter(
            (0..LARGE / 2).map(|_| (1.0 / (fastrand::f64() + 1e-6).powf(1.5)) as u64),
        );
        codes(common, ours, "skewed in cache", &skewed[..CACHED])?;
        codes(common, ours, "skewed", &skewed)?;
    }
    if is_wanted(&["least"]) {
        let random = Vec::from_iter((0..LARGE / 2).map(|_| fastrand::u64(..)));
        for (input, values) in [("LCP", &prefixes), ("random", &random)] {
            minima(
                common,
                ours,
                &format!("{input} in cache"),
                &values[values.len() / 2..][..CACHED],
            )?;
            minima(common, ours, input, values)?;
        }
    }
    Ok(())
}
