//! A running `atmsim serve`, and just enough of an HTTP client to manage it.

use std::io::{self, BufRead, BufReader, Write};
use std::net::TcpStream;
use std::process::Command;
use std::sync::{Mutex, mpsc};

use serde_json::{Value, json};

use super::process::DEADLINE;
use super::{Outcome, Process};

pub(crate) struct Server {
    pub(crate) process: Process,
    pub(crate) address: String,
    pub(crate) token: Option<&'static str>,
    lines: Mutex<mpsc::Receiver<String>>,
}

impl Server {
    pub(crate) fn start(mut command: Command) -> Self {
        let mut process = Process::start(&mut command);
        let stdout = BufReader::new(process.0.stdout.take().unwrap());
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || stdout.lines().try_for_each(|line| sender.send(line.unwrap())));
        let Ok(greeting) = lines.recv_timeout(DEADLINE) else {
            panic!("the server did not start: {}", process.finish().stderr);
        };
        let address = greeting.strip_prefix("listening on http://").unwrap().to_owned();
        Self { process, address, token: None, lines: Mutex::new(lines) }
    }

    /// Of stdout, after the greeting.
    pub(crate) fn next_line(&self) -> String {
        self.lines.lock().unwrap().recv_timeout(DEADLINE).unwrap()
    }

    pub(crate) fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    /// Sends a request, and leaves its reply to be read. A null `body` is none.
    pub(crate) fn send(&self, method: &str, path: &str, body: &Value) -> TcpStream {
        self.try_send(method, path, body).unwrap()
    }

    pub(crate) fn try_send(&self, method: &str, path: &str, body: &Value) -> io::Result<TcpStream> {
        let mut stream = TcpStream::connect(&self.address)?;
        stream.set_read_timeout(Some(DEADLINE))?;
        let body = if body.is_null() { String::new() } else { body.to_string() };
        let token = self.token.map(|token| format!("Authorization: Bearer {token}\r\n")).unwrap_or_default();
        let request = format!(
            "{method} {path} HTTP/1.1\r\nHost: {}\r\nConnection: close\r\n{token}\
             Content-Type: application/json\r\nContent-Length: {}\r\n\r\n{body}",
            self.address,
            body.len()
        );
        stream.write_all(request.as_bytes())?;
        Ok(stream)
    }

    /// The body of a reply that must have this `status`.
    #[track_caller]
    pub(crate) fn expect(&self, status: u16, method: &str, path: &str, body: &Value) -> Value {
        let reply = io::read_to_string(self.send(method, path, body)).unwrap();
        assert!(reply.starts_with(&format!("HTTP/1.1 {status} ")), "{method} {path}: {reply}");
        serde_json::from_str(reply.split_once("\r\n\r\n").unwrap().1).unwrap()
    }

    #[track_caller]
    pub(crate) fn get(&self, path: &str) -> Value {
        self.expect(200, "GET", path, &Value::Null)
    }

    pub(crate) fn time(&self) -> f64 {
        self.get("/v1/clock")["time_s"].as_f64().unwrap()
    }

    #[track_caller]
    pub(crate) fn act(&self, dn: &str, action: &str) {
        self.expect(200, "POST", &format!("/v1/mo/{dn}/actions/{action}"), &Value::Null);
    }

    #[track_caller]
    pub(crate) fn advance(&self, by: &str) {
        self.expect(200, "POST", "/v1/clock/advance", &json!({ "by": by }));
    }

    /// SIGTERM, which must end it with status 0.
    #[track_caller]
    pub(crate) fn stop(self) -> Outcome {
        self.process.signal("TERM");
        let outcome = self.process.finish();
        assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
        outcome
    }
}
