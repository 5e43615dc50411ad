//! `info` and `verify`.

use std::io::Write;
use std::path::PathBuf;

use crate::files::{self, Saved};
use rank_select::__program::{AnyIndex, Content, Image, Inspect, open_tree_of, unpadded};
use rank_select::Error;
use rank_select::matrix::AnyVector;

/// What opening a file shows.
struct Opened {
    vector: AnyVector,
    facts: Vec<(&'static str, String)>,
}

/// Opens a file of any content.
fn open(image: &Image) -> Result<Opened, Error> {
    let vector = match image.content {
        Content::Vector => AnyVector::from_image(image)?,
        _ => AnyVector::split_image(image)?.0,
    };
    let mut facts = vec![
        ("bits", vector.len().to_string()),
        ("ones", vector.count_ones().to_string()),
        ("zeros", vector.count_zeros().to_string()),
    ];
    if image.content != Content::Vector {
        let (shape, symbols) = open_tree_of(image)?;
        facts.extend([
            ("symbols", symbols.to_string()),
            ("shape", format!("{shape:?}").to_lowercase()),
        ]);
    }
    if image.content == Content::FmIndex {
        let index = AnyIndex::from_image(image)?;
        let index = index.searcher();
        let step = |step: usize| if step == 0 { "none".into() } else { step.to_string() };
        facts.push(("locate step", step(index.sampling().locate_step())));
        facts.push(("extract step", step(index.sampling().extract_step())));
        facts.push(("table depth", step(index.table_depth())));
        let (title, count) = (
            if index.has_sequences() { "FASTA records" } else { "records" },
            index.records().len(),
        );
        facts.extend((count > 0).then(|| (title, count.to_string())));
    }
    Ok(Opened { vector, facts })
}

pub fn show(saved: &Saved, out: &mut dyn Write) -> anyhow::Result<()> {
    let (opened, image) = saved.open(|image| Ok((open(&image)?, image)))?;
    let bytes = image.sections.0.iter().map(|(_, section)| section.len()).sum::<usize>();
    writeln!(out, "{:<14} {}\n{:<14} {}", "content", image.content, "combination", image.spec)?;
    for (name, value) in &opened.facts {
        writeln!(out, "{name:<14} {value}")?;
    }
    write!(out, "{:<14} {bytes} bytes", "size")?;
    if image.content == Content::Vector && !opened.vector.is_empty() {
        write!(
            out,
            ", {:.4} of the plain vector",
            bytes as f64 * 8.0 / opened.vector.len() as f64
        )?;
    }
    writeln!(out, "\n\nbytes by section")?;
    for (name, section) in &image.sections.0 {
        writeln!(out, "  {:<20} {:>14}", unpadded(name), section.len())?;
    }
    for (title, counts) in opened.vector.blocks_by_encoding() {
        writeln!(out, "\n{title} by encoding")?;
        let total = counts.values().sum::<usize>() as f64;
        for (encoding, count) in counts {
            writeln!(out, "  {encoding:<20} {count:>14} {:>7.2}%", count as f64 * 100.0 / total)?;
        }
    }
    Ok(())
}

#[derive(clap::Args)]
pub struct Verify {
    /// A file that `build` or `index` wrote; `-` is stdin
    file: PathBuf,
}

impl Verify {
    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        let image = files::load(&self.file)
            .and_then(|image| open(&image).map(|_| image))
            .map_err(files::at(&self.file))?;
        Ok(writeln!(out, "ok: {} ({})", image.content, image.spec)?)
    }
}
