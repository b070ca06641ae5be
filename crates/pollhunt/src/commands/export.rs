//! `pollhunt export`.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use pollhunt_experiment::internal::{self as files, parse_duration};
use pollhunt_report::Exhibit;
use pollhunt_sim::internal::pretty;
use pollhunt_sim::{Certificate, Checked, Effort, Optimality, Unchecked};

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
///
/// A certificate is rechecked first, and is not drawn unless it holds.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pollhunt export worst.json --format tikz --out figure.tex")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// What to write [default: by the extension of --out]
    #[arg(long, required_unless_present = "out")]
    format: Option<Kind>,
    /// How long to spend on a certificate's claim that its offline schedule is optimal
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = parse_duration)]
    time: Duration,
    /// The file to write [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let (kind, input) = (self.kind()?, self.input.read()?);
        let (instance, queue_names) = (input.instance(), input.queue_names());
        let shown = input.certificate().filter(|_| !matches!(kind, Kind::Csv | Kind::Json));
        let checked = match shown.map(|certificate| self.check(certificate)).transpose() {
            Ok(checked) => checked,
            Err(Unchecked::False(why)) => {
                console::error(format_args!(
                    "{}: a false certificate is not drawn: {why}",
                    self.input.name()
                ));
                return Ok(Exit::CheckFailed);
            }
            Err(why) => bail!(
                "{}: a certificate that cannot be rechecked is not drawn: {why}. `--format json` writes its instance",
                self.input.name()
            ),
        };
        let title = self.input.file.file_name().unwrap_or_default().to_string_lossy();
        let exhibit = checked
            .as_ref()
            .map_or(Exhibit::of_instance(instance, &title, queue_names), Exhibit::of);
        let text = match kind {
            Kind::Svg => exhibit.svg(),
            Kind::Tikz => exhibit.tikz(),
            Kind::Latex => exhibit.latex(),
            Kind::Csv => pollhunt_logs::write_csv(instance, queue_names),
            Kind::Json => pretty(instance),
        };
        match self.out.as_deref().filter(|out| *out != Path::new("-")) {
            None => console::print(text)?,
            Some(out) => self.write(out, &text)?,
        }
        Ok(Exit::Done)
    }

    fn kind(&self) -> Result<Kind> {
        let out = self.out.clone().unwrap_or_default();
        let extension = out.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        Ok(match (self.format, extension.as_str()) {
            (Some(kind), _) => kind,
            (None, "svg") => Kind::Svg,
            (None, "tikz" | "pgf") => Kind::Tikz,
            (None, "csv") => Kind::Csv,
            (None, "json") => Kind::Json,
            (None, "tex") => bail!(
                "--out {}: pass --format tikz for a figure, or --format latex for a table",
                out.display()
            ),
            (None, _) => bail!(
                "--out {}: end the name in .svg, .tikz, .csv or .json, or pass --format",
                out.display()
            ),
        })
    }

    fn check(&self, certificate: &Certificate) -> Result<Checked, Unchecked> {
        let checked = Checked::by_name(certificate.clone(), &Effort::default().time(self.time))?;
        let misleading = certificate.policy_spec().ok().and_then(|policy| policy.misleading_name());
        let unconfirmed = (checked.optimality() == Optimality::Unconfirmed).then(|| {
            "its offline schedule is shown as the best found, since it was not proved optimal again \
             in the time given (--time)".to_owned()
        });
        for warning in misleading.iter().chain(&unconfirmed) {
            console::warning(format_args!("{}: {warning}", self.input.name()));
        }
        Ok(checked)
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
