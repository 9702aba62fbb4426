//! Carries out a request on the run.

use actix_web::http::StatusCode;
use actix_web::http::header::{self, HeaderValue};
use actix_web::{HttpRequest, HttpResponse, web};
use atmsim_atm::Object;
use atmsim_kernel::Time;
use atmsim_runtime::Handle;
use atmsim_scenario::{Attributes, Command, Operation};
use serde::Serialize;
use serde_json::json;

use crate::access::Access;
use crate::format::Format;
use crate::problem::{Kind, Problem};
use crate::route::{ROUTES, Service};
use crate::{body, clock};

pub(crate) struct Context {
    pub(crate) access: Access,
    pub(crate) run: Handle,
}

/// The one entrance, so that no route can miss the access rules or the error format.
pub(crate) async fn answer(
    context: web::Data<Context>,
    request: HttpRequest,
    payload: web::Payload,
) -> HttpResponse {
    let mut response = attempt(&context, &request, payload).await.unwrap_or_else(Problem::into_response);
    let headers = response.headers_mut();
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    response
}

async fn attempt(
    context: &Context,
    request: &HttpRequest,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    context.access.admit(request)?;
    let service = Service::find(request.method().as_str(), request.path(), request.query_string())?;
    let body = accept(&service, body::read(request, payload).await?)?;
    perform(service, body, &context.run, Format::of_reply(request)).await
}

/// A body is never ignored, for the same reason as a query parameter.
fn accept(service: &Service, body: Option<Attributes>) -> Result<Attributes, Problem> {
    match service {
        Service::Create(_) | Service::Action(..) => Ok(body.unwrap_or_default()),
        Service::Set(_) | Service::SetClock => {
            body.ok_or_else(|| Kind::Mistyped.because("PATCH needs a body: the attributes to change"))
        }
        Service::Advance => {
            body.ok_or_else(|| Kind::Mistyped.because(r#"a body is needed, such as {"by": "1s"}"#))
        }
        Service::Index | Service::Get(_) | Service::Delete(_) | Service::GetClock | Service::Summary => {
            Some(body.unwrap_or_default())
                .filter(Attributes::is_empty)
                .ok_or_else(|| Kind::Mistyped.because("GET and DELETE take no body"))
        }
    }
}

async fn perform(
    service: Service,
    body: Attributes,
    run: &Handle,
    format: Format,
) -> Result<HttpResponse, Problem> {
    let execute = async |target, operation| {
        let done = run.execute(Command { target, operation }).await?;
        let status = if done.value.created { StatusCode::CREATED } else { StatusCode::OK };
        format.reply(status, &Seen::at(done.time, done.value.object))
    };
    match service {
        Service::Get(dn) => {
            let read = run.object(dn).await?;
            format.reply(StatusCode::OK, &Seen::at(read.time, read.value))
        }
        Service::Create(dn) => execute(dn, Operation::Create(body)).await,
        Service::Set(dn) => execute(dn, Operation::Set(body)).await,
        Service::Delete(dn) => execute(dn, Operation::Delete).await,
        Service::Action(dn, name) => execute(dn, Operation::Action { name, arguments: body }).await,
        Service::GetClock => format.reply(StatusCode::OK, &run.clock().await?),
        Service::SetClock => {
            let change = clock::change(body)?;
            format.reply(StatusCode::OK, &run.set_clock(change.mode, change.speed).await?)
        }
        Service::Advance => format.reply(StatusCode::OK, &run.advance(clock::step(body)?).await?),
        Service::Summary => {
            // It grows with the network, so other requests do not wait while it is encoded.
            let summary = run.summary().await?;
            Ok(format.respond(StatusCode::OK, web::block(move || format.encode(&summary)).await??))
        }
        Service::Index => {
            let (version, time_s) = (env!("CARGO_PKG_VERSION"), run.clock().await?.time_s);
            let index = json!({"name": "atmsim", "version": version, "routes": ROUTES, "time_s": time_s});
            format.reply(StatusCode::OK, &index)
        }
    }
}

/// An object, and when it was so.
#[derive(Serialize)]
struct Seen {
    #[serde(flatten)]
    object: Object,
    time_s: f64,
}

impl Seen {
    fn at(time: Time, object: Object) -> Self {
        Self { object, time_s: time.seconds() }
    }
}
