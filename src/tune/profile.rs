//! The profile that [`Tuning::save`] writes and `rank_select!(… auto)` reads.

use std::io::ErrorKind;
use std::path::Path;

use rank_select_gen::profile::line_of;
use toml_edit::{Array, DocumentMut, Table, value};

use super::Tuning;
use crate::any::Spec;
use crate::file::path::naming;
use crate::file::replace;
use crate::{Backend, Error};

/// The file that `auto` reads unless it is told another.
pub const DEFAULT_FILE: &str = rank_select_gen::profile::DEFAULT_FILE;

/// The entry that `auto` reads unless it is told another.
pub const DEFAULT_ENTRY: &str = rank_select_gen::profile::DEFAULT_ENTRY;

/// The combination that an entry names.
///
/// # Errors
/// If the file cannot be read or parsed, or if it lacks the entry or a valid `spec` in it.
pub fn read(path: impl AsRef<Path>, entry: &str) -> Result<Spec, Error> {
    rank_select_gen::profile::read(path.as_ref(), entry).map(Spec).map_err(Error::Invalid)
}

/// Checks that [`Tuning::save`] could add to this profile, if it exists.
///
/// # Errors
/// If the file exists and cannot be read or parsed.
pub fn check(path: impl AsRef<Path>) -> Result<(), Error> {
    read_or_new(path.as_ref()).map(drop)
}

/// A profile that does not parse is an error, so that its other entries are not lost.
fn read_or_new(path: &Path) -> Result<DocumentMut, Error> {
    // A pipe or a terminal holds no entries, and reading it would wait.
    if path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir()) {
        return Ok(DocumentMut::new());
    }
    let text = match std::fs::read_to_string(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => String::new(),
        read => read.map_err(naming(path))?,
    };
    text.parse().map_err(|error: toml_edit::TomlError| {
        let (file, line) =
            (path.display(), line_of(&text, error.span().map_or(0, |span| span.start)));
        Error::invalid(format_args!(
            "{file}, line {line}: {}; mend the profile or delete it",
            error.message()
        ))
    })
}

fn rounded(number: f64, places: i32) -> f64 {
    (number * 10f64.powi(places)).round() / 10f64.powi(places)
}

impl Tuning {
    /// Writes the winner as entry `name` of a profile, and keeps the other entries.
    /// `auto` reads the entry `"default"` unless told another.
    ///
    /// # Errors
    /// If the file cannot be written, or exists and does not parse. It then stays as it was.
    pub fn save(&self, path: impl AsRef<Path>, name: &str) -> Result<(), Error> {
        let mut document = read_or_new(path.as_ref())?;
        let (tuner, winner) = (&self.tuner, self.winner());
        let mut entry = Table::new();
        entry["spec"] = value(&winner.spec);
        let mix: Vec<_> = tuner
            .weights
            .iter()
            .map(|(operation, weight)| format!("{operation}={weight}"))
            .collect();
        entry["workload"] = value(mix.join(","));
        entry["mode"] = value(tuner.mode.to_string());
        if tuner.max_space.is_finite() {
            entry["max_space"] = value(tuner.max_space);
        }
        if tuner.max_slowdown > 1.0 {
            entry["max_slowdown"] = value(tuner.max_slowdown);
        }
        entry["cpu"] = value(super::machine::cpu_name());
        entry["backend"] =
            value(Backend::available().last().map(Backend::to_string).unwrap_or_default());
        entry["input_bits"] = value(self.len as i64);
        entry["size_ratio"] = value(rounded(winner.size_ratio, 4));
        entry["nanoseconds"] = value(rounded(winner.nanoseconds, 1));
        let mut frontier: Array = self
            .finalists
            .iter()
            .filter(|point| point.is_on_frontier)
            .map(ToString::to_string)
            .collect();
        frontier.iter_mut().for_each(|point| point.decor_mut().set_prefix("\n    "));
        frontier.set_trailing(",\n");
        entry["frontier"] = value(frontier);

        // The entry keeps its place, and the comments above it.
        match document.get(name).and_then(|old| old.as_table()) {
            Some(old) => {
                entry.set_position(old.position());
                *entry.decor_mut() = old.decor().clone();
            }
            None if document.is_empty() => entry
                .decor_mut()
                .set_prefix("# Written by `rank-select tune`. Only `spec` affects a build.\n"),
            None => {}
        }
        document[name] = entry.into();
        replace(path.as_ref(), &|file| file.write_all(document.to_string().as_bytes()))
    }
}
