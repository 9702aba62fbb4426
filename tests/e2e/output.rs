//! What happens when stdout or stderr cannot take what is written.

use crate::harness::{Folder, Process, assert_has};

const ENDLESS: &str = "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r) SELECT n FROM r";

fn closed_pipe() -> std::io::PipeWriter {
    std::io::pipe().unwrap().1
}

/// Every way of printing. The queries have no end, so they must stream, and stop when a write fails.
fn printing_commands() -> Vec<String> {
    let plain =
        ["run line.toml", "run line.toml --json", "check line.toml", "scenarios", "scenarios demo", "--help"];
    let queries = ["table", "csv", "json"].map(|format| format!("query --format {format} --sql {ENDLESS}"));
    plain.map(String::from).into_iter().chain(queries).collect()
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let folder = Folder::new();
    for words in printing_commands() {
        let outcome = Process::start(folder.command(&words).stdout(closed_pipe())).finish();
        assert_eq!((outcome.status, &*outcome.stderr), (Some(0), ""), "{words}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_device_is_a_failure() {
    let folder = Folder::new();
    for words in printing_commands().iter().map(String::as_str).chain(["serve --listen 127.0.0.1:0"]) {
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        let outcome = Process::start(folder.command(words).stdout(full)).finish();
        assert_eq!(outcome.status, Some(1), "{words}");
        assert_has(&outcome.stderr, &["cannot write to standard output"]);
    }
}

#[test]
fn a_closed_stderr_changes_no_exit_status() {
    let folder = Folder::new();
    for (words, status) in [("check admission", 0), ("run missing.toml", 2), ("run --nonsense", 2)] {
        let outcome = Process::start(folder.command(words).stderr(closed_pipe())).finish();
        assert_eq!(outcome.status, Some(status), "{words}");
    }
}
