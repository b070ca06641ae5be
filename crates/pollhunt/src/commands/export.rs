//! `pollhunt export`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use pollhunt_experiment::internal as files;
use pollhunt_report::Subject;
use pollhunt_sim::internal::pretty;
use pollhunt_sim::{Certificate, Effort};

use crate::input::InputArgs;
use crate::{Exit, console};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Kind {
    /// A figure of the schedules
    Svg,
    /// The same figure, to \input in LaTeX with the tikz package
    Tikz,
    /// A booktabs table of the instance
    Latex,
    /// The instance, which reads back unchanged
    Csv,
    /// The instance, which reads back unchanged
    Json,
}

/// Write a figure or table of a certificate or instance
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pollhunt export worst.json --format tikz --out figure.tex")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// What to write
    #[arg(long)]
    format: Kind,
    /// The file to write [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let input = self.input.read()?;
        let (instance, queue_names) = (input.instance(), input.queue_names());
        let shows_ratio = !matches!(self.format, Kind::Csv | Kind::Json);
        if let Some(why) = input
            .certificate()
            .filter(|_| shows_ratio)
            .and_then(|certificate| self.fault(certificate))
        {
            console::error(format_args!(
                "{}: a false certificate is not drawn: {why}",
                self.input.name()
            ));
            return Ok(Exit::CheckFailed);
        }
        let title = self.input.file.file_name().unwrap_or_default().to_string_lossy();
        let subject = input.certificate().map_or(
            Subject::Instance { instance, title: &title, queue_names },
            Subject::Certificate,
        );
        let text = match self.format {
            Kind::Svg => pollhunt_report::svg(&subject),
            Kind::Tikz => pollhunt_report::tikz(&subject),
            Kind::Latex => pollhunt_report::latex(&subject),
            Kind::Csv => pollhunt_logs::write_csv(instance, queue_names),
            Kind::Json => pretty(instance),
        };
        match self.out.as_deref().filter(|out| *out != Path::new("-")) {
            None => console::print(text)?,
            Some(out) => self.write(out, &text)?,
        }
        Ok(Exit::Done)
    }

    /// A figure goes into print, so its ratio is rechecked wherever the policy is known.
    fn fault(&self, certificate: &Certificate) -> Option<String> {
        let unchecked = |error: &_| {
            console::warning(format_args!(
                "{}: the ratio is not rechecked: {error}",
                self.input.name()
            ))
        };
        let policy = certificate.policy_spec().inspect_err(unchecked).ok()?;
        certificate
            .verify(&policy, &Effort::default().work(100_000))
            .err()
            .map(|rejection| rejection.to_string())
    }

    fn write(&self, out: &Path, text: &str) -> Result<()> {
        let Ok(existing) = fs::canonicalize(out) else { return files::write(out, text) };
        let is_input = fs::canonicalize(&self.input.file).is_ok_and(|input| input == existing);
        ensure!(!is_input, "--out {} would overwrite the input", out.display());
        // A device or a pipe cannot be replaced by a rename.
        if existing.is_file() {
            files::write(&existing, text)
        } else {
            fs::write(out, text).with_context(|| files::cannot_write(out))
        }
    }
}
