//! Runs the real binary in a scratch folder.
#![allow(dead_code)]

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::Duration;

use pollhunt_sim::Rational;
use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_pollhunt");
pub const INSTANCE: &str = r#"{"queues": 2, "setup": "7/3", "jobs": [
    {"queue": 2, "release": 4, "processing": 1, "count": 2}]}"#;

pub fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

pub struct Scratch(tempfile::TempDir);

pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Outcome {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, words: &[&str]) -> Self {
        for word in words {
            assert!(self.stderr.contains(word), "`{word}` is not in: {}", self.stderr);
        }
        self
    }
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    pub fn read(&self, name: impl AsRef<Path>) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn read_json(&self, name: impl AsRef<Path>) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// Ends the LaTeX document `page`, which must compile with nothing in the margin.
    pub fn assert_compiles(&self, page: String) {
        if self.shell("kpsewhich tikz.sty booktabs.sty").status != Some(0) {
            return eprintln!("skipped compiling the page: LaTeX is absent");
        }
        self.write("page.tex", page + "\\end{document}");
        let log = self.shell("pdflatex -interaction=nonstopmode page.tex").exits(0).stdout;
        assert!(!log.contains("Overfull \\hbox"), "{log}");
    }

    pub fn copy(&self, from: &Path, to: impl AsRef<Path>) {
        assert!(
            Command::new("cp").arg("-R").arg(from).arg(self.path(to)).status().unwrap().success()
        );
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.args(arguments.split_whitespace()).current_dir(self.path("")).env_remove("COLUMNS");
        command
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs a shell script with the binary on the PATH.
    pub fn shell(&self, script: &str) -> Outcome {
        let path = format!(
            "{}:{}",
            Path::new(BINARY).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        let mut shell = Command::new("bash");
        shell.args(["-euo", "pipefail", "-c", script]).env("PATH", path).current_dir(self.path(""));
        shell.output().unwrap().into()
    }

    /// Runs the Python checker.
    pub fn second_checker(&self, path: &str) -> Outcome {
        let script = checkout().join("scripts/check_certificate.py");
        self.shell(&format!("python3 '{}' {path}", script.display()))
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{arguments} --json")).exits(0).stdout).unwrap()
    }

    /// The files called `name` in the cells of a results folder, by cell.
    pub fn cell_files(&self, folder: &str, name: &str) -> BTreeMap<String, PathBuf> {
        let cells = fs::read_dir(self.path(folder)).into_iter().flatten().flatten();
        let files =
            cells.map(|cell| (cell.file_name().into_string().unwrap(), cell.path().join(name)));
        files.filter(|(_, path)| path.exists()).collect()
    }

    /// The one file called `name` in a folder of one cell.
    pub fn cell_file(&self, folder: &str, name: &str) -> PathBuf {
        self.cell_files(folder, name).pop_first().unwrap().1
    }

    /// The search's state in the checkpoint of a folder of one cell.
    pub fn state(&self, folder: &str) -> Value {
        let text = self.read(self.cell_file(folder, "checkpoint"));
        serde_json::from_str::<Value>(text.split_once('\n').unwrap().1).unwrap()["state"].take()
    }

    pub fn certificates(&self, folder: &str) -> BTreeMap<String, String> {
        let files = self.cell_files(folder, "worst.json");
        assert!(!files.is_empty());
        files.into_iter().map(|(cell, path)| (cell, self.read(path))).collect()
    }

    /// Starts a command, and returns once `is_ready` holds.
    pub fn start(&self, arguments: &str, is_ready: impl Fn() -> bool) -> Running {
        let child =
            self.command(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut running = Running(Some(child));
        while !is_ready() {
            assert!(running.0.as_mut().unwrap().try_wait().unwrap().is_none(), "it ended too soon");
            std::thread::sleep(Duration::from_millis(5));
        }
        running
    }
}

/// Killed if the test fails before it is signalled.
pub struct Running(Option<Child>);

impl Running {
    pub fn signal(mut self, signal: &str) -> Outcome {
        let child = self.0.take().unwrap();
        Command::new("bash")
            .arg("-c")
            .arg(format!("kill -{signal} {}", child.id()))
            .status()
            .unwrap();
        child.wait_with_output().unwrap().into()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(mut child) = self.0.take() {
            let _ = child.kill().and_then(|()| child.wait());
        }
    }
}

pub fn exact(value: &Value) -> Rational {
    value.as_str().unwrap().parse().unwrap()
}

/// A scratch folder with the small files of `tests/inputs` under `in`.
pub fn with_inputs() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy(&checkout().join("crates/pollhunt/tests/inputs"), "in");
    scratch
}
