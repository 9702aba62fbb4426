//! From a request's method, path and query to the CMIS service that it asks for.

use actix_web::http::header;
use atmsim_scenario::{Dn, did_you_mean};
use percent_encoding::percent_decode_str;
use serde::Serialize;

use crate::problem::{Kind, Problem};

#[derive(Debug, PartialEq)]
pub(crate) enum Service {
    Index,
    Get(Dn),
    Create(Dn),
    Set(Dn),
    Delete(Dn),
    Action(Dn, String),
    GetClock,
    SetClock,
    Advance,
    Summary,
}

#[derive(Serialize)]
pub(crate) struct Route {
    path: &'static str,
    methods: &'static [&'static str],
    description: &'static str,
}

const INDEX: Route = Route { path: "/", methods: &["GET"], description: "this list" };
const NETWORK: Route = Route { path: "/v1/mo", methods: &["GET", "PATCH"], description: "the network" };
const OBJECT: Route = Route {
    path: "/v1/mo/{dn}",
    methods: &["GET", "PUT", "PATCH", "DELETE"],
    description: "read, create, change or delete a managed object, such as link=a-s1",
};
const ACTION: Route = Route {
    path: "/v1/mo/{dn}/actions/{name}",
    methods: &["POST"],
    description: "act on a managed object: fail, repair",
};
const CLOCK: Route =
    Route { path: "/v1/clock", methods: &["GET", "PATCH"], description: "the clock's time, mode and speed" };
const ADVANCE: Route =
    Route { path: "/v1/clock/advance", methods: &["POST"], description: "move a paused clock on" };
const SUMMARY: Route = Route { path: "/v1/summary", methods: &["GET"], description: "the results so far" };

pub(crate) const ROUTES: &[Route] = &[INDEX, NETWORK, OBJECT, ACTION, CLOCK, ADVANCE, SUMMARY];

impl Route {
    fn allow(&self, method: &str) -> Result<(), Problem> {
        if self.methods.contains(&method) {
            return Ok(());
        }
        let allowed = self.methods.join(", ").replace("GET", "GET, HEAD");
        let detail = format!("{} takes {allowed}, not {method}", self.path);
        Err(Kind::WrongMethod.because(detail).with_header(header::ALLOW, &allowed))
    }
}

impl Service {
    /// `path` is as it was sent. actix-web's router is not used, as it decodes a path before it splits it.
    pub(crate) fn find(method: &str, path: &str, query: &str) -> Result<Self, Problem> {
        refuse_parameters(query)?;
        let method = if method == "HEAD" { "GET" } else { method };
        let segments: Vec<&str> = path.split('/').skip(1).collect();
        match segments[..] {
            [""] => INDEX.allow(method).map(|()| Self::Index),
            ["v1", "summary"] | ["v1", "summary", ""] => SUMMARY.allow(method).map(|()| Self::Summary),
            ["v1", "clock", "advance"] | ["v1", "clock", "advance", ""] => {
                ADVANCE.allow(method).map(|()| Self::Advance)
            }
            ["v1", "clock"] | ["v1", "clock", ""] => {
                CLOCK.allow(method).map(|()| if method == "GET" { Self::GetClock } else { Self::SetClock })
            }
            ["v1", "mo"] | ["v1", "mo", ""] => NETWORK.allow(method).map(|()| Self::on(Dn::ROOT, method)),
            ["v1", "mo", ref parts @ .., "actions", name] => {
                ACTION.allow(method)?;
                let name = percent_decode_str(name).decode_utf8_lossy().into_owned();
                Ok(Self::Action(dn(parts).map_err(|why| Kind::NoSuchObject.because(why))?, name))
            }
            ["v1", "mo", ref parts @ ..] => {
                OBJECT.allow(method)?;
                // No object has a malformed name, and none can be given one.
                let kind = if method == "PUT" { Kind::InvalidValue } else { Kind::NoSuchObject };
                Ok(Self::on(dn(parts).map_err(|why| kind.because(why))?, method))
            }
            _ => {
                let hint = did_you_mean(path, ROUTES.iter().map(|route| route.path));
                let hint = if hint.is_empty() { "; GET / lists the routes" } else { &hint };
                Err(Kind::NoSuchObject.because(format!("there is no route {path:?}{hint}")))
            }
        }
    }

    fn on(dn: Dn, method: &str) -> Self {
        match method {
            "PUT" => Self::Create(dn),
            "PATCH" => Self::Set(dn),
            "DELETE" => Self::Delete(dn),
            _ => Self::Get(dn),
        }
    }
}

/// Ignoring a parameter could turn a request for some objects into one for another.
fn refuse_parameters(query: &str) -> Result<(), Problem> {
    let Some(parameter) = query.split('&').find(|parameter| !parameter.is_empty()) else { return Ok(()) };
    // Only the name is repeated: the value might be a secret.
    let name = parameter.split_once('=').map_or(parameter, |(name, _)| name);
    let name = percent_decode_str(name).decode_utf8_lossy();
    let (kind, hint) = match &*name {
        "scope" | "class" => (Kind::InvalidScope, ""),
        "filter" => (Kind::InvalidFilter, ""),
        _ => (Kind::Mistyped, r#"; a "?" in a name is written %3F"#),
    };
    Err(kind.because(format!("the query parameter {name:?} is not supported{hint}")))
}

fn dn(segments: &[&str]) -> Result<Dn, String> {
    let mut parts = Vec::new();
    for segment in segments {
        let part = percent_decode_str(segment)
            .decode_utf8()
            .map_err(|_| format!("{segment:?} is not percent-encoded UTF-8"))?;
        if part.is_empty() {
            return Err(r#"the DN has an empty part: a "/" too many"#.into());
        }
        if part.contains('/') {
            return Err(format!(r#"{part:?}: a name cannot hold "/""#));
        }
        parts.push(part);
    }
    parts.join("/").parse().map_err(|flaw: atmsim_scenario::Flaw| flaw.to_string())
}
