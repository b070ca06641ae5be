//! `pollhunt export`.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use pollhunt_experiment::internal::{self as files, Export, ExportFormat, Refuted, parse_duration};

use crate::input::InputArgs;
use crate::progress::Terminal;
use crate::{Exit, console};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Kind {
    /// A figure of the schedules, or the plot of a curve
    Svg,
    /// The same figure, to \input in LaTeX with the tikz package
    Tikz,
    /// A proposition or theorem with its proof, or a booktabs table of a bare instance
    Latex,
    /// The instance, which reads back unchanged
    Csv,
    /// The instance, which reads back unchanged
    Json,
}

/// Write a figure, table or proposition of a certificate, instance, family or curve
///
/// A certificate, family or curve is rechecked first, and is not drawn unless it holds.
#[derive(clap::Args)]
#[command(
    mut_arg("file", |file| file.help("An instance, certificate, family or curve (JSON), or a job log; `-` is standard input")),
    after_help = "Examples:\n  pollhunt export worst.json --format tikz --out figure.tex\n  pollhunt export family.json --format latex --out proposition.tex"
)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// What to write [default: by the extension of --out]
    #[arg(long, required_unless_present = "out")]
    format: Option<Kind>,
    /// How long to spend on a certificate's claim that its offline schedule is optimal
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = parse_duration)]
    time: Duration,
    /// Leave out the title, for a figure or table that gets a caption. A certificate's LaTeX is then
    /// its table alone
    #[arg(long)]
    no_title: bool,
    /// Draw or write the family's instance for this n [default: a small one is drawn]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    n: Option<u64>,
    /// The file to write [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl Args {
    pub fn run(mut self) -> Result<Exit> {
        let curve = self.input.file.join("curve.json");
        if curve.is_file() {
            self.input.file = curve;
        }
        let format = match self.kind()? {
            Kind::Svg => ExportFormat::Svg,
            Kind::Tikz => ExportFormat::Tikz,
            Kind::Latex if self.no_title => ExportFormat::Latex,
            Kind::Latex => ExportFormat::Proposition,
            Kind::Csv => ExportFormat::Csv,
            Kind::Json => ExportFormat::Json,
        };
        let title = self.input.file.file_name().unwrap_or_default().to_string_lossy();
        let export = Export {
            name: &self.input.name(),
            format,
            title: (!self.no_title).then_some(&title),
            n: self.n,
            time: self.time,
            observer: &Terminal::default(),
        };
        let text = match export.of(self.input.read_or_family(&Default::default())?) {
            Err(error) if error.is::<Refuted>() => {
                console::error(format_args!("{error:#}"));
                return Ok(Exit::CheckFailed);
            }
            text => text?,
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
