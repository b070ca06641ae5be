//! `pollhunt export`.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use pollhunt_experiment::internal::{self as files, parse_duration};
use pollhunt_family::{CheckedFamily, Family};
use pollhunt_report::{Exhibit, FamilyExhibit};
use pollhunt_sim::internal::pretty;
use pollhunt_sim::{Certificate, Checked, Effort, Error, Optimality, Unchecked};

use crate::input::{Input, InputArgs, InputOrFamily};
use crate::{Exit, console};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Kind {
    /// A figure of the schedules
    Svg,
    /// The same figure, to \input in LaTeX with the tikz package
    Tikz,
    /// A booktabs table of the instance, or the proposition of a family
    Latex,
    /// The instance, which reads back unchanged
    Csv,
    /// The instance, which reads back unchanged
    Json,
}

/// Write a figure, table or proposition of a certificate, instance or family
///
/// A certificate or family is rechecked first, and is not drawn unless it holds.
#[derive(clap::Args)]
#[command(
    mut_arg("file", |file| file.help("An instance, certificate or family (JSON), or a job log; `-` is standard input")),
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
    /// Leave out the title, for a figure or table that gets a caption
    #[arg(long)]
    no_title: bool,
    /// The member of a family to draw or write [default: a small one is drawn]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    n: Option<u64>,
    /// The file to write [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

/// What kind of file failed its recheck, and why.
struct Refuted(&'static str, String);

impl Args {
    pub fn run(self) -> Result<Exit> {
        let (kind, name) = (self.kind()?, self.input.name());
        let text = match self.input.read_or_family()? {
            InputOrFamily::Input(input) => self.of_input(kind, &input)?,
            InputOrFamily::Family(family) => self.of_family(kind, *family).context(name.clone())?,
        };
        match (text, self.out.as_deref().filter(|out| *out != Path::new("-"))) {
            (Ok(text), None) => console::print(text)?,
            (Ok(text), Some(out)) => self.write(out, &text)?,
            (Err(Refuted(what, why)), _) => {
                console::error(format_args!("{name}: a false {what} is not drawn: {why}"));
                return Ok(Exit::CheckFailed);
            }
        }
        Ok(Exit::Done)
    }

    fn of_input(&self, kind: Kind, input: &Input) -> Result<Result<String, Refuted>> {
        ensure!(
            self.n.is_none(),
            "--n picks a member of a family, and {} is none",
            self.input.name()
        );
        let (instance, queue_names) = (input.instance(), input.queue_names());
        let shown = input.certificate().filter(|_| !matches!(kind, Kind::Csv | Kind::Json));
        let checked = match shown.map(|certificate| self.check(certificate)).transpose() {
            Ok(checked) => checked,
            Err(Unchecked::False(why)) => return Ok(Err(Refuted("certificate", why.to_string()))),
            Err(why) => bail!(
                "{}: a certificate that cannot be rechecked is not drawn: {why}. `--format json` writes its instance",
                self.input.name()
            ),
        };
        let title = self.input.file.file_name().unwrap_or_default().to_string_lossy();
        let exhibit = checked
            .as_ref()
            .map_or(Exhibit::of_instance(instance, &title, queue_names), Exhibit::of);
        let exhibit = if self.no_title { exhibit.without_title() } else { exhibit };
        Ok(Ok(match kind {
            Kind::Svg => exhibit.svg(),
            Kind::Tikz => exhibit.tikz(),
            Kind::Latex => exhibit.latex(),
            Kind::Csv => pollhunt_logs::write_csv(instance, queue_names),
            Kind::Json => pretty(instance),
        }))
    }

    fn of_family(&self, kind: Kind, family: Family) -> Result<Result<String, Refuted>> {
        if matches!(kind, Kind::Csv | Kind::Json) {
            let n = self.n.context("say which member of the family to write, with --n")?;
            let instance = family.instance(n)?;
            let is_csv = kind == Kind::Csv;
            return Ok(Ok(if is_csv {
                pollhunt_logs::write_csv(&instance, &[])
            } else {
                pretty(&instance)
            }));
        }
        family.policy.misleading_name().into_iter().for_each(console::warning);
        let checked = match family.has_claims() {
            false => family.with_closed_forms(self.n.as_slice())?,
            true => match CheckedFamily::new(family) {
                Ok(checked) => checked,
                Err(error @ Error::Limit(_)) => return Err(error.into()),
                Err(why) => return Ok(Err(Refuted("family", why.to_string()))),
            },
        };
        let exhibit = FamilyExhibit::of(&checked, self.n)?;
        let exhibit = if self.no_title { exhibit.without_title() } else { exhibit };
        Ok(Ok(match kind {
            Kind::Svg => exhibit.svg(),
            Kind::Tikz => exhibit.tikz(),
            _ => exhibit.latex(),
        }))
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
