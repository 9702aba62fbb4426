//! Requests to the management API, and what their failures mean for the exit status.

use std::fmt::Display;
use std::io::Read;
use std::net::IpAddr;
use std::time::Duration;

use serde_json::Value;
use ureq::http::{HeaderValue, Method, Request, Response, Uri, header};
use ureq::{Agent, Body, Proxy};

use crate::failure::Failure;

/// There is no limit on the wait for a reply, as an advance may take any time.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
const MAX_REPLY: u64 = 1 << 30;

pub(super) struct Client {
    agent: Agent,
    /// Without a final slash.
    base: String,
    authorisation: Option<HeaderValue>,
}

impl Client {
    pub(super) fn new(url: &str, token: Option<String>) -> Result<Self, Failure> {
        let url = url.trim();
        let scheme = if url.contains("://") { "" } else { "http://" };
        let base = format!("{scheme}{}", url.trim_end_matches('/'));
        // The URL is not repeated, as it might hold a password.
        let uri =
            base.parse().ok().filter(|uri| is_plain_http(uri) && !base.contains('#')).ok_or_else(|| {
                Failure::BadInput(
                    "--url or ATMSIM_URL must be http://HOST:PORT; for TLS, use a tunnel".into(),
                )
            })?;
        let config = Agent::config_builder()
            .proxy(if is_loopback(&uri) { None } else { Proxy::try_from_env() })
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_connect(Some(CONNECT_TIMEOUT))
            .user_agent(concat!("atmsim/", env!("CARGO_PKG_VERSION")));
        let bearer = |token: String| {
            HeaderValue::from_str(&format!("Bearer {}", token.trim()))
                .map_err(|_| Failure::BadInput("ATMSIM_TOKEN must be printable ASCII".into()))
        };
        Ok(Self { agent: config.build().new_agent(), base, authorisation: token.map(bearer).transpose()? })
    }

    pub(super) fn get(&self, path: &str) -> Result<Value, Failure> {
        self.call(Method::GET, path, None)
    }

    pub(super) fn call(&self, method: Method, path: &str, body: Option<&Value>) -> Result<Value, Failure> {
        let text = self.read(self.send(method, path, body, None)?)?;
        serde_json::from_str(&text).ok().filter(Value::is_object).ok_or_else(|| self.foreign("a JSON object"))
    }

    pub(super) fn text(&self, path: &str) -> Result<String, Failure> {
        self.read(self.send(Method::GET, path, None, None)?)
    }

    /// The last page, with the items of all pages in its list `key`.
    pub(super) fn pages(&self, first: &str, key: &str) -> Result<Value, Failure> {
        let (mut path, mut items) = (first.to_owned(), Vec::new());
        loop {
            let mut page = self.get(&path)?;
            items.append(page[key].as_array_mut().ok_or_else(|| self.foreign(&format!("a list of {key}")))?);
            match page["next"].as_str() {
                // Anything but a path could take the token to another host.
                Some(next) if next.starts_with('/') && next != path => path = next.to_owned(),
                Some(_) => return Err(self.foreign("the path of a next page")),
                None => {
                    page[key] = items.into();
                    return Ok(page);
                }
            }
        }
    }

    /// Opens a stream of server-sent events.
    pub(super) fn stream(&self, path: &str, after: Option<&str>) -> Result<impl Read + use<>, Failure> {
        let body = self.send(Method::GET, path, None, after)?.into_body();
        if body.mime_type() != Some("text/event-stream") {
            return Err(self.foreign("a stream of events"));
        }
        Ok(body.into_reader())
    }

    pub(super) fn foreign(&self, expected: &str) -> Failure {
        Failure::Other(format!("the reply from {} is not {expected}; is that an atmsim server?", self.base))
    }

    fn send(
        &self,
        method: Method,
        path: &str,
        body: Option<&Value>,
        last_event: Option<&str>,
    ) -> Result<Response<Body>, Failure> {
        let mut request = Request::builder().method(method).uri(format!("{}{path}", self.base));
        if let Some(authorisation) = &self.authorisation {
            request = request.header(header::AUTHORIZATION, authorisation);
        }
        if let Some(id) = last_event {
            request = request.header("Last-Event-ID", id);
        }
        let sent = match body {
            Some(body) => {
                let request = request.header(header::CONTENT_TYPE, "application/json");
                request.body(body.to_string()).map(|request| self.agent.run(request))
            }
            None if request.method_ref() == Some(&Method::POST) => {
                request.body("").map(|request| self.agent.run(request))
            }
            None => request.body(()).map(|request| self.agent.run(request)),
        };
        let response = sent
            .map_err(|error| Failure::BadInput(format!("cannot make the request: {error}")))?
            .map_err(|error| self.unreachable(error))?;
        if response.status().is_success() { Ok(response) } else { Err(self.refusal(response)) }
    }

    fn read(&self, response: Response<Body>) -> Result<String, Failure> {
        let body = response.into_body().into_with_config().limit(MAX_REPLY).lossy_utf8(true);
        body.read_to_string().map_err(|error| self.unreachable(error))
    }

    fn unreachable(&self, error: impl Display) -> Failure {
        Failure::Other(format!("no reply from {}: {error}; is `atmsim serve` running there?", self.base))
    }

    fn refusal(&self, response: Response<Body>) -> Failure {
        let status = response.status();
        let problem = self.read(response).ok().and_then(|text| serde_json::from_str(&text).ok());
        let problem: Value = problem.unwrap_or_default();
        let message = match (problem["detail"].as_str(), problem["code"].as_str()) {
            (Some(detail), Some(code)) => format!("{detail} ({code})"),
            _ => format!("{} replied {status}", self.base),
        };
        let advice = if status == 401 { "; set ATMSIM_TOKEN to the server's" } else { "" };
        Failure::new(status.is_client_error(), message + advice)
    }
}

fn is_plain_http(uri: &Uri) -> bool {
    let is_host_and_port = |authority: &ureq::http::uri::Authority| {
        // A port that is not a number reads as none, and would mean 80.
        !authority.host().is_empty()
            && !authority.as_str().contains('@')
            && (authority.port().is_some() || authority.as_str() == authority.host())
    };
    uri.scheme_str() == Some("http") && uri.query().is_none() && uri.authority().is_some_and(is_host_and_port)
}

/// A proxy would take this machine's address for its own.
fn is_loopback(uri: &Uri) -> bool {
    let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
    let is_local = |ip: IpAddr| ip.to_canonical().is_loopback() || ip.is_unspecified();
    host.eq_ignore_ascii_case("localhost") || host.parse().is_ok_and(is_local)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_plain_http_url_is_taken() {
        for url in ["127.0.0.1:1", "http://[::1]:1/", "HTTP://localhost/behind/a/proxy"] {
            assert!(Client::new(url, None).is_ok(), "{url}");
        }
        let bad =
            ["", "https://localhost", "http://me:secret@localhost", "localhost:99999", "localhost?a", "a b"];
        for url in bad {
            assert!(matches!(Client::new(url, None), Err(Failure::BadInput(_))), "{url}");
        }
    }
}
