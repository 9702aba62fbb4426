//! Standard output and standard error. Unlike `println!`, nothing here panics when one is closed.

use std::fmt;
use std::io::{self, BufWriter, IsTerminal, Write};

use serde::Serialize;
use tracing::field::Field;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::failure::Failure;
use crate::show::text::printable;

/// Hands `write` a buffered stdout.
pub(crate) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::new(io::stdout().lock());
    write(&mut out).and_then(|()| out.flush()).map_err(Failure::output)
}

pub(crate) fn print_json(value: &impl Serialize) -> Result<(), Failure> {
    print(|out| {
        serde_json::to_writer_pretty(&mut *out, value)?;
        writeln!(out)
    })
}

/// Writes lines of text to stderr.
pub(crate) fn note(text: &str) {
    write_note("", text);
}

fn write_note(prefix: &str, text: &str) {
    let lines: Vec<_> = text.lines().map(printable).collect();
    // There is nowhere left to report a failure of stderr.
    let _ = io::stderr().write_all(format!("{prefix}{}\n", lines.join("\n")).as_bytes());
}

/// Sends every crate's `tracing` events to stderr, as `warning: …`. Libraries speak only of their errors.
pub(crate) fn start_log() {
    let terminal = io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
    let colour = terminal && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let filter = Targets::new().with_default(Level::ERROR).with_target("atmsim", Level::INFO);
    let subscriber = tracing_subscriber::registry().with(Log { terminal, colour }).with(filter);
    // A program that embeds this crate keeps its own subscriber.
    let _ = tracing::subscriber::set_global_default(subscriber);
}

struct Log {
    terminal: bool,
    colour: bool,
}

impl<S: Subscriber> Layer<S> for Log {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let mut parts = Vec::new();
        event.record(&mut |field: &Field, value: &dyn fmt::Debug| match field.name() {
            "message" => parts.insert(0, format!("{value:?}")),
            name => parts.push(format!("{name}={value:?}")),
        });
        let (label, colour) = match *event.metadata().level() {
            Level::ERROR => ("error", 31),
            Level::WARN => ("warning", 33),
            _ => ("note", 36),
        };
        // A progress bar may be on the current line.
        let erase = if self.terminal { "\r\x1b[K" } else { "" };
        let label = if self.colour { format!("\x1b[1;{colour}m{label}\x1b[0m") } else { label.to_owned() };
        write_note(&format!("{erase}{label}: "), &parts.join(" "));
    }
}
