//! The live configuration, as a scenario.

use actix_web::http::header::{self, HeaderName, HeaderValue};
use actix_web::{HttpRequest, HttpResponse, web};
use atmsim_runtime::{Handle, Timed};

use crate::format::Format;
use crate::problem::{Kind, Problem};

pub(crate) const MEDIA: &str = "application/toml";
/// The body must stay a valid scenario, so it cannot hold `time_s`.
const TIME: HeaderName = HeaderName::from_static("atmsim-time-s");

pub(crate) async fn reply(run: &Handle, request: &HttpRequest) -> Result<HttpResponse, Problem> {
    let Timed { time, value: scenario } = run.export().await?;
    let mut response = match Format::instead_of(MEDIA, request) {
        Some(format) => format.reply_large(scenario).await?,
        None => {
            let text = web::block(move || scenario.to_toml()).await?;
            let text = text.map_err(|flaw| Kind::Failed.because(format!("cannot write TOML: {flaw}")))?;
            HttpResponse::Ok().content_type(MEDIA).insert_header((header::VARY, "Accept")).body(text)
        }
    };
    if let Ok(time) = HeaderValue::try_from(time.seconds().to_string()) {
        response.headers_mut().insert(TIME, time);
    }
    Ok(response)
}
