//! The commands that describe pollhunt to other tools: `completions`, `man`, `schema` and
//! `licenses`.

use anyhow::Result;
use clap::CommandFactory;
use pollhunt_family::internal::{CurveFile, FamilyFile};
use pollhunt_sim::{Certificate, Instance};
use schemars::schema_for;

use super::Cli;
use crate::{Exit, console};

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pollhunt completions bash > ~/.local/share/bash-completion/completions/pollhunt"
)]
pub struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self) -> Result<Exit> {
        // The generator panics on a failed write, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "pollhunt", &mut script);
        console::output(|stdout| stdout.write_all(&script))?;
        Ok(Exit::Done)
    }
}

/// Print the licences of the libraries that are built into pollhunt
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pollhunt licenses > THIRD-PARTY-LICENSES")]
pub struct Licenses {}

impl Licenses {
    pub fn run(self) -> Result<Exit> {
        console::output(|stdout| stdout.write_all(include_bytes!("../../THIRD-PARTY-LICENSES")))?;
        Ok(Exit::Done)
    }
}

/// Print the man page, which covers every command
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pollhunt man > ~/.local/share/man/man1/pollhunt.1")]
pub struct Man {}

impl Man {
    pub fn run(self) -> Result<Exit> {
        let mut cli = Cli::command().disable_help_subcommand(true);
        cli.build();
        console::output(|stdout| {
            let page = clap_mangen::Man::new(cli.clone());
            page.render_title(stdout)?;
            page.render_name_section(stdout)?;
            page.render_synopsis_section(stdout)?;
            page.render_options_section(stdout)?;
            write_verbatim(stdout, "USE", &cli.get_after_help().unwrap_or_default().to_string())?;
            for command in cli.get_subcommands() {
                let help = command.clone().term_width(72).render_long_help().to_string();
                write_verbatim(
                    stdout,
                    &format!("POLLHUNT {}", command.get_name().to_uppercase()),
                    &help,
                )?;
            }
            Ok(())
        })?;
        Ok(Exit::Done)
    }
}

fn write_verbatim(page: &mut dyn std::io::Write, heading: &str, text: &str) -> std::io::Result<()> {
    writeln!(page, ".SH \"{heading}\"\n.nf")?;
    for line in text.lines() {
        writeln!(page, "\\&{}", line.replace('\\', "\\e").replace('-', "\\-"))?;
    }
    writeln!(page, ".fi")
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Document {
    Instance,
    Certificate,
    Family,
    Curve,
    Config,
}

/// Print the JSON Schema of a file format
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pollhunt schema certificate")]
pub struct Schema {
    /// The format
    document: Document,
}

impl Schema {
    pub fn run(self) -> Result<Exit> {
        let schema = match self.document {
            Document::Instance => schema_for!(Instance),
            Document::Certificate => schema_for!(Certificate),
            Document::Family => schema_for!(FamilyFile),
            Document::Curve => schema_for!(CurveFile),
            Document::Config => pollhunt_experiment::internal::schema(),
        };
        console::print(serde_json::to_string_pretty(&schema)? + "\n")?;
        Ok(Exit::Done)
    }
}
