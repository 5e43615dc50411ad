//! Reads the choice that `auto` compiles in from a profile that the tuner wrote.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::spec::Spec;
use crate::toml::{self, Value};

/// The profile's name beside the calling crate's manifest.
pub const DEFAULT_FILE: &str = "rank-select.toml";

/// The entry that is read and written when none is named.
pub const DEFAULT_ENTRY: &str = "default";

/// The profile that `file` names, given the calling crate's folder if the build system tells it.
pub(crate) fn locate(folder: Option<&OsStr>, file: &str) -> Result<PathBuf, String> {
    if folder.is_none() && Path::new(file).is_relative() {
        return Err(format!(
            "`auto` cannot find {file}, since CARGO_MANIFEST_DIR is not set; set it, or give an absolute path as `file = \"…\"`"
        ));
    }
    // Some build systems give a relative folder, which `include_bytes!` would take from elsewhere.
    let path = Path::new(folder.unwrap_or_default()).join(file);
    Ok(std::path::absolute(&path).unwrap_or(path))
}

/// The combination of one entry.
///
/// # Errors
/// If the file cannot be read or parsed, or lacks the entry. The message names the file,
/// the line and the command to run.
pub fn read(path: &Path, entry: &str) -> Result<Spec, String> {
    let file = path.display();
    let command = "`rank-select tune`";
    let text = std::fs::read_to_string(path)
        .map_err(|error| format!("cannot read {file}: {error}; write it with {command}"))?;
    let at = |offset: usize, problem: &str| {
        let line = line_of(&text, offset);
        format!("{file}, line {line}: {problem}; mend the file, or delete it and run {command}")
    };

    let items = toml::parse(&text).map_err(|(offset, problem)| at(offset, &problem))?;
    let Some(table) = items.iter().find(|item| item.path[0] == entry) else {
        let mut names: Vec<_> = items.iter().map(|item| item.path[0].as_str()).collect();
        names.dedup();
        let names = if names.is_empty() { "none".into() } else { names.join(", ") };
        return Err(format!(
            "{file} has no entry `{entry}` (it has {names}); add it with {command}"
        ));
    };
    let spec = items.iter().find(|item| item.path == [entry, "spec"]);
    let spec = spec.ok_or_else(|| at(table.offset, "this entry has no `spec`"))?;
    let Value::String(spec_text) = &spec.value else {
        return Err(at(spec.offset, "`spec` must be a string"));
    };
    spec_text.parse().map_err(|problem: String| at(spec.offset, &problem))
}

/// The line, counted from 1, that holds a byte.
pub fn line_of(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn without_a_manifest_folder_only_an_absolute_path_works() {
        let absolute = std::env::temp_dir().join("profile.toml");
        assert_eq!(locate(None, absolute.to_str().unwrap()), Ok(absolute));
        assert!(locate(None, DEFAULT_FILE).unwrap_err().contains("CARGO_MANIFEST_DIR"));
        assert!(locate(Some("crate".as_ref()), DEFAULT_FILE).unwrap().is_absolute());
    }
}
