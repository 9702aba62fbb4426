//! Errors, as RFC 9457 problem details with a CMIS error code (ITU-T X.710).

use actix_web::HttpResponse;
use actix_web::error::BlockingError;
use actix_web::http::StatusCode;
use actix_web::http::header::{self, HeaderName, HeaderValue};
use atmsim_atm::Refusal;
use atmsim_runtime::RequestError;
use atmsim_scenario::{Flaw, FlawKind, escaped};
use serde_json::json;

/// A detail may quote the request, which may be megabytes long.
const MAX_DETAIL: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Mistyped,
    InvalidScope,
    InvalidFilter,
    Unauthorised,
    Foreign,
    NoSuchObject,
    NoSuchAction,
    WrongMethod,
    TooSlow,
    Duplicate,
    Resources,
    WrongMode,
    TooComplex,
    UnsupportedMedia,
    NoSuchAttribute,
    InvalidValue,
    Failed,
    Busy,
    Ended,
}

impl Kind {
    pub(crate) fn because(self, detail: impl Into<String>) -> Problem {
        let mut detail = escaped(&detail.into());
        if detail.len() > MAX_DETAIL {
            let cut = detail.floor_char_boundary(MAX_DETAIL / 2);
            detail.replace_range(cut..detail.ceil_char_boundary(detail.len() - MAX_DETAIL / 2), "…");
        }
        Problem { kind: self, detail, header: None }
    }

    fn status_and_code(self) -> (StatusCode, &'static str) {
        match self {
            Self::Mistyped => (StatusCode::BAD_REQUEST, "mistypedArgument"),
            Self::InvalidScope => (StatusCode::BAD_REQUEST, "invalidScope"),
            Self::InvalidFilter => (StatusCode::BAD_REQUEST, "invalidFilter"),
            Self::Unauthorised => (StatusCode::UNAUTHORIZED, "accessDenied"),
            Self::Foreign => (StatusCode::FORBIDDEN, "accessDenied"),
            Self::NoSuchObject => (StatusCode::NOT_FOUND, "noSuchObjectInstance"),
            Self::NoSuchAction => (StatusCode::NOT_FOUND, "noSuchAction"),
            Self::WrongMethod => (StatusCode::METHOD_NOT_ALLOWED, "unrecognizedOperation"),
            Self::TooSlow => (StatusCode::REQUEST_TIMEOUT, "resourceLimitation"),
            Self::Duplicate => (StatusCode::CONFLICT, "duplicateManagedObjectInstance"),
            Self::Resources => (StatusCode::CONFLICT, "resourceLimitation"),
            Self::WrongMode => (StatusCode::CONFLICT, "processingFailure"),
            Self::TooComplex => (StatusCode::PAYLOAD_TOO_LARGE, "complexityLimitation"),
            Self::UnsupportedMedia => (StatusCode::UNSUPPORTED_MEDIA_TYPE, "mistypedArgument"),
            Self::NoSuchAttribute => (StatusCode::UNPROCESSABLE_ENTITY, "noSuchAttribute"),
            Self::InvalidValue => (StatusCode::UNPROCESSABLE_ENTITY, "invalidAttributeValue"),
            Self::Failed => (StatusCode::INTERNAL_SERVER_ERROR, "processingFailure"),
            Self::Busy => (StatusCode::SERVICE_UNAVAILABLE, "resourceLimitation"),
            Self::Ended => (StatusCode::SERVICE_UNAVAILABLE, "processingFailure"),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Problem {
    pub(crate) kind: Kind,
    detail: String,
    header: Option<(HeaderName, HeaderValue)>,
}

impl Problem {
    pub(crate) fn with_header(self, name: HeaderName, value: &str) -> Self {
        Self { header: value.parse().ok().map(|value| (name, value)), ..self }
    }

    pub(crate) fn into_response(self) -> HttpResponse {
        let (status, code) = self.kind.status_and_code();
        let title = status.canonical_reason();
        let body = json!({"title": title, "status": status.as_u16(), "code": code, "detail": self.detail});
        let mut response = HttpResponse::build(status);
        if let Some(header) = self.header {
            response.insert_header(header);
        }
        response.content_type("application/problem+json").body(format!("{body}\n"))
    }
}

impl From<Flaw> for Problem {
    fn from(flaw: Flaw) -> Self {
        let unknown = flaw.kind == FlawKind::UnknownKey;
        (if unknown { Kind::NoSuchAttribute } else { Kind::InvalidValue }).because(flaw.to_string())
    }
}

impl From<Refusal> for Problem {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::NoSuchObject(why) => Kind::NoSuchObject.because(why),
            Refusal::NoSuchAction(why) => Kind::NoSuchAction.because(why),
            Refusal::Duplicate(why) => Kind::Duplicate.because(why),
            Refusal::Resources(why) => Kind::Resources.because(why),
            Refusal::Invalid(flaw) => flaw.into(),
        }
    }
}

impl From<RequestError> for Problem {
    fn from(error: RequestError) -> Self {
        let detail = error.to_string();
        match error {
            RequestError::Refused(refusal) => refusal.into(),
            RequestError::NotPaused | RequestError::Interrupted { .. } => Kind::WrongMode.because(detail),
            RequestError::PastLimit => Flaw::at("by", detail).into(),
            RequestError::NoDatabase => Kind::WrongMode.because(detail),
            RequestError::NoHistory(_) => Kind::InvalidValue.because(detail),
            RequestError::History(error) if error.is_bad_input() => Kind::Mistyped.because(detail),
            RequestError::Busy => Kind::Busy.because(detail).with_header(header::RETRY_AFTER, "1"),
            RequestError::Stopped => Kind::Ended.because(detail),
            _ => Kind::Failed.because(detail),
        }
    }
}

impl From<BlockingError> for Problem {
    fn from(error: BlockingError) -> Self {
        Kind::Failed.because(error.to_string())
    }
}
