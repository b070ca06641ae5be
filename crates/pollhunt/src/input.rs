//! The file that a command works on: an instance, a certificate, a job log or a family.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use pollhunt_experiment::internal::JsonKind;
use pollhunt_family::Family;
use pollhunt_logs::internal::{Unit, foreign_format, read_csv_and_unit, with_plain_spaces};
use pollhunt_logs::{Decimal, Format, Log};
use pollhunt_sim::{Certificate, Instance, Rational};

use crate::{console, files};

#[derive(clap::Args, Default)]
pub struct InputArgs {
    /// An instance or certificate (JSON), or a job log (CSV or SWF); `-` is standard input
    pub file: PathBuf,
    /// The setup time, unless the log gives it
    #[arg(long, value_name = "T", help_heading = "Job logs", allow_negative_numbers = true)]
    setup: Option<Rational>,
    /// The column or SWF field that names each job's queue, such as user or group
    #[arg(long, value_name = "COLUMN", help_heading = "Job logs")]
    queue_by: Option<String>,
    /// Read only the first N usable rows
    #[arg(long, value_name = "N", help_heading = "Job logs")]
    first: Option<usize>,
    /// The column of releases
    #[arg(long, value_name = "COLUMN", help_heading = "Job logs")]
    release_column: Option<String>,
    /// The column of sizes
    #[arg(long, value_name = "COLUMN", help_heading = "Job logs")]
    processing_column: Option<String>,
    /// The column of counts
    #[arg(long, value_name = "COLUMN", help_heading = "Job logs")]
    count_column: Option<String>,
    /// The decimal mark, where a number such as 1,234 is ambiguous
    #[arg(long, value_name = "point|comma", help_heading = "Job logs")]
    decimal: Option<Decimal>,
}

pub enum Input {
    Instance(Instance),
    Certificate(Box<Certificate>),
    /// With the unit of its times, if that is known.
    Log(Log, Option<Unit>),
}

/// What `certify` and `export` take.
pub enum InputOrFamily {
    Input(Box<Input>),
    Family(Box<Family>),
}

impl Input {
    pub fn read(path: &Path) -> Result<Self> {
        InputArgs { file: path.to_owned(), ..InputArgs::default() }.read()
    }

    pub fn instance(&self) -> &Instance {
        match self {
            Self::Instance(instance) => instance,
            Self::Certificate(certificate) => &certificate.instance,
            Self::Log(log, _) => &log.instance,
        }
    }

    pub fn certificate(&self) -> Option<&Certificate> {
        if let Self::Certificate(certificate) = self { Some(certificate) } else { None }
    }

    pub fn queue_names(&self) -> &[String] {
        if let Self::Log(log, _) = self { &log.queue_names } else { &[] }
    }
}

impl InputArgs {
    pub fn name(&self) -> String {
        files::name(&self.file)
    }

    pub fn read(&self) -> Result<Input> {
        match self.read_or_family()? {
            InputOrFamily::Input(input) => Ok(*input),
            InputOrFamily::Family(_) => bail!(
                "{}: this is a family, which holds no single instance; \
                 `pollhunt export FILE --n N --format json` writes one of its members",
                self.name()
            ),
        }
    }

    pub fn read_or_family(&self) -> Result<InputOrFamily> {
        let text = files::read_text(&self.file)?;
        self.parse(&text).with_context(|| self.name())
    }

    fn parse(&self, text: &str) -> Result<InputOrFamily> {
        let options = pollhunt_logs::Options {
            setup: self.setup.clone(),
            queue_by: self.queue_by.clone(),
            first: self.first,
            release_column: self.release_column.clone(),
            processing_column: self.processing_column.clone(),
            count_column: self.count_column.clone(),
            decimal: self.decimal,
        };
        ensure!(!text.trim_start().is_empty(), "the file is empty");
        let (log, unit) = match pollhunt_logs::detect(self.file.to_str(), text) {
            Format::Json => {
                // The spaces are changed only where they stop it from being JSON.
                let is_pasted = !text.is_ascii() && JsonKind::of(text).is_err();
                let plain = is_pasted.then(|| with_plain_spaces(text));
                let input = self.parse_json(plain.as_deref().unwrap_or(text));
                return input.map_err(|error| foreign_format(text).map_or(error, Into::into));
            }
            Format::Csv => read_csv_and_unit(text, &options)?,
            Format::Swf => (pollhunt_logs::read_swf(text, &options)?, Some(Unit::SECONDS)),
        };
        log.notes.iter().for_each(|note| console::note(format_args!("{}: {note}", self.name())));
        log.warnings
            .iter()
            .for_each(|warning| console::warning(format_args!("{}: {warning}", self.name())));
        Ok(InputOrFamily::Input(Input::Log(log, unit).into()))
    }

    fn parse_json(&self, text: &str) -> Result<InputOrFamily> {
        let columns =
            [&self.queue_by, &self.release_column, &self.processing_column, &self.count_column];
        ensure!(
            self.setup.is_none()
                && self.first.is_none()
                && self.decimal.is_none()
                && columns.iter().all(|column| column.is_none()),
            "--setup, --queue-by, --first and the column flags are for CSV and SWF logs, and this is JSON"
        );
        // An instance may be huge, so it is not parsed a second time just to learn its kind.
        let error = match Instance::from_json(text) {
            Ok(instance) => return Ok(InputOrFamily::Input(Input::Instance(instance).into())),
            Err(error)
                if !["format", "instance", "class"]
                    .iter()
                    .any(|key| text.contains(&format!("\"{key}\""))) =>
            {
                return Err(error.into());
            }
            Err(error) => error,
        };
        match JsonKind::of(text) {
            Ok(JsonKind::Certificate) => {}
            Ok(JsonKind::Strategy) => bail!("this is a strategy, which holds no single instance"),
            Ok(JsonKind::Family) => {
                return Ok(InputOrFamily::Family(Family::from_json(text)?.into()));
            }
            Err(broken) if text.contains("\"instance\"") || text.contains("\"class\"") => {
                return Err(broken.into());
            }
            _ => return Err(error.into()),
        }
        let certificate = Certificate::from_json(text)?;
        certificate.instance.validate().context("instance")?;
        Ok(InputOrFamily::Input(Input::Certificate(Box::new(certificate)).into()))
    }
}
