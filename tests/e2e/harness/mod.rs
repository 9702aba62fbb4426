//! An empty folder to run the program in, and what the tests share.

mod process;
mod server;

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub(crate) use process::{DEADLINE, Process, wait_until};
pub(crate) use server::Server;

/// One connection of 1,000 cells/s, born 300 us into each millisecond. It takes 1.3 ms to arrive:
/// 100 us to send on each of three links, and 1 ms on the trunk.
pub(crate) const LINE: &str = r#"name = "line"
duration = "2.5s"
switch = [{ name = "s1" }, { name = "s2" }]
terminal = [{ name = "a" }, { name = "b" }]
link = [{ ends = ["a", "s1"] }, { ends = ["s1", "s2"], delay = "1ms" }, { ends = ["s2", "b"] }]

[defaults.link]
rate = "10000cps"

[[connection]]
name = "c"
from = "a"
to = "b"
source = { kind = "cbr", rate = "1000cps", phase = "300us" }
"#;

/// For `LINE`: the trunk is down for a quarter of a second.
pub(crate) const OUTAGE: &str = r#"
[[event]]
at = "1s"
target = "link=s1-s2"
action = "fail"

[[event]]
at = "1.25s"
target = "link=s1-s2"
action = "repair"
"#;

/// Holds `line.toml` at first.
pub(crate) struct Folder(TempDir);

pub(crate) struct Outcome {
    pub(crate) status: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Folder {
    pub(crate) fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("line.toml", LINE);
        folder
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub(crate) fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Splits `words` at spaces, but takes all that follows `--sql` as one.
    pub(crate) fn command(&self, words: &str) -> Command {
        let (words, sql) =
            words.split_once(" --sql ").map_or((words, None), |(words, sql)| (words, Some(sql)));
        let mut command = Command::new(env!("CARGO_BIN_EXE_atmsim"));
        command.args(words.split_whitespace()).args(sql.into_iter().flat_map(|sql| ["--sql", sql]));
        command.current_dir(self.0.path()).env_remove("ATMSIM_TOKEN").env_remove("ATMSIM_COMMUNITY");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub(crate) fn start(&self, words: &str) -> Process {
        Process::start(&mut self.command(words))
    }

    pub(crate) fn attempt(&self, words: &str) -> Outcome {
        self.start(words).finish()
    }

    /// The stdout of a command that must succeed.
    #[track_caller]
    pub(crate) fn text(&self, words: &str) -> String {
        let outcome = self.attempt(words);
        assert_eq!(outcome.status, Some(0), "atmsim {words}: {}", outcome.stderr);
        outcome.stdout
    }

    #[track_caller]
    pub(crate) fn json(&self, words: &str) -> Value {
        serde_json::from_str(&self.text(words)).unwrap()
    }

    /// The summary of a run that is not stored.
    #[track_caller]
    pub(crate) fn summary(&self, words: &str) -> Value {
        self.json(&format!("run {words} --json --no-db"))
    }

    #[track_caller]
    pub(crate) fn sql(&self, statement: &str) -> Value {
        self.json(&format!("query --format json --sql {statement}"))
    }

    /// Waits until a run in another process has stored a period.
    pub(crate) fn await_period(&self) {
        wait_until("a stored period", || {
            self.attempt("query connections --format json").stdout.contains("sent")
        });
    }

    /// The command must end with status 2, print no result, and name every one of `causes`.
    #[track_caller]
    pub(crate) fn refuses(&self, words: &str, causes: &[&str]) {
        let outcome = self.attempt(words);
        assert_eq!((outcome.status, &*outcome.stdout), (Some(2), ""), "atmsim {words}: {}", outcome.stderr);
        assert_has(&outcome.stderr, causes);
        assert!(!outcome.stderr.contains('\x1b'), "{:?}", outcome.stderr);
    }

    pub(crate) fn serve(&self, words: &str) -> Server {
        Server::start(self.command(&format!("serve {words} --listen 127.0.0.1:0")))
    }
}

pub(crate) fn column(rows: &Value, name: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[name].clone()).collect()
}

/// Runs of white space count as one space, so that a table's alignment does not matter.
#[track_caller]
pub(crate) fn assert_has(text: &str, parts: &[&str]) {
    let squeezed = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for part in parts {
        assert!(squeezed.contains(part), "{part:?} is not in:\n{text}");
    }
}

#[track_caller]
pub(crate) fn assert_near(figure: &Value, expected: f64, slack: f64) {
    let found = figure.as_f64().unwrap_or(f64::NAN);
    assert!((found - expected).abs() <= slack, "{figure} is not within {slack} of {expected}");
}
