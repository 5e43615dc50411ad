//! `convert`.

use std::path::{Path, PathBuf};

use anyhow::anyhow;
use rank_select::any::{self, Content, Description, Spec};
use rank_select::tune::profile;

use crate::input::files;
use crate::output::interrupt::removing_unfinished;
use crate::output::messages::{spinner, usage};
use crate::output::{self, Overwriting};
use crate::threads::Threads;

#[derive(clap::Args)]
pub struct Convert {
    /// A saved vector, wavelet tree or index
    file: PathBuf,
    /// The file to write, which may be the same
    #[arg(short, long, value_name = "NEW", value_parser = output::parser())]
    output: PathBuf,
    #[command(flatten)]
    overwriting: Overwriting,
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
    /// With no profile to follow, an old index is upgraded in the combination that it has.
    fn own_spec(&self) -> Option<Spec> {
        let is_unguided =
            self.profile == Path::new(profile::DEFAULT_FILE) && !self.profile.exists();
        let file = is_unguided.then(|| Description::load(&self.file).ok())??;
        let is_old = file.content() == Content::FmIndex && file.format_version() == 1;
        file.spec().parse().ok().filter(|_| is_old)
    }

    pub fn run(self) -> anyhow::Result<()> {
        if files::is_standard(&self.file) || files::is_standard(&self.output) {
            return Err(usage("convert works on files, not on `-`"));
        }
        let spec = self.variant.map_or_else(|| profile::read(&self.profile, &self.name), Ok);
        let spec = spec.or_else(|problem| {
            self.own_spec().ok_or_else(|| anyhow!("{problem}; or give --variant"))
        })?;
        self.overwriting.check_unlike(&self.output, [&self.file])?;
        Threads::default().start()?;
        let _spinner = spinner("converting");
        let convert = || any::convert(&self.file, &self.output, &spec.to_string());
        // Nothing can cancel the wait for a pipe's writer.
        let converted = if self.file.is_file() { removing_unfinished(convert) } else { convert() };
        converted.map_err(files::at(&self.file))
    }
}
