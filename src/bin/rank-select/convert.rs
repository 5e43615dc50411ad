//! `convert`.

use std::path::PathBuf;

use rank_select_gen::{Spec, profile};

use crate::{files, spinner, usage};
use rank_select::matrix;

#[derive(clap::Args)]
pub struct Convert {
    /// A saved vector, wavelet tree or index
    file: PathBuf,
    /// The file to write, which may be the same
    #[arg(short, long, value_name = "NEW", value_parser = files::output_parser())]
    output: PathBuf,
    /// The new combination; without it, the profile's
    #[arg(long, value_name = "SPEC", conflicts_with_all = ["profile", "name"])]
    variant: Option<Spec>,
    /// The profile that names the new combination
    #[arg(long, default_value = profile::DEFAULT_FILE)]
    profile: PathBuf,
    /// The profile's entry
    #[arg(long, default_value = profile::DEFAULT_ENTRY)]
    name: String,
}

impl Convert {
    pub fn run(self) -> anyhow::Result<()> {
        if files::is_standard(&self.file) || files::is_standard(&self.output) {
            return Err(usage("convert works on files, not on `-`"));
        }
        let spec = self
            .variant
            .map_or_else(|| profile::read(&self.profile, &self.name), Ok)
            .map_err(anyhow::Error::msg)?;
        let _spinner = spinner("converting");
        matrix::convert(&self.file, &self.output, &spec.to_string()).map_err(files::at(&self.file))
    }
}
