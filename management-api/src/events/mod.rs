//! M-EVENT-REPORT, as server-sent events. A stream reads the run's log only as fast as its client reads it.

mod discriminator;

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use actix_web::http::{Method, header};
use actix_web::web::Bytes;
use actix_web::{HttpRequest, HttpResponse};
use atmsim_runtime::{Delivery, Handle, Subscription};
use futures_util::{StreamExt, stream};
use serde_json::json;
use tokio::sync::{Notify, OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, sleep_until, timeout};

use self::discriminator::Discriminator;
pub(crate) use self::discriminator::TYPES;
use crate::problem::{Kind, Problem};
use crate::query::Query;

pub(crate) const MEDIA: &str = "text/event-stream";
/// Each holds a socket, and a process may have as few as 1,024 files open.
const MOST_SUBSCRIBERS: usize = 512;
/// Well within the time after which proxies drop a silent connection.
const KEEP_ALIVE: Duration = Duration::from_secs(10);
/// How often, and how long each time, a newcomer waits for the place of a client that has gone.
const PROBES: usize = 5;
const PROBE_TIME: Duration = Duration::from_millis(50);

/// The open streams.
pub(crate) struct Streams {
    places: Arc<Semaphore>,
    /// Has each idle stream send a keep-alive now. Only a write finds out that a client has gone.
    probe: Arc<Notify>,
}

impl Streams {
    pub(crate) fn new() -> Self {
        Self { places: Arc::new(Semaphore::new(MOST_SUBSCRIBERS)), probe: Arc::default() }
    }

    pub(crate) fn count(&self) -> usize {
        MOST_SUBSCRIBERS - self.places.available_permits()
    }

    pub(crate) async fn open(
        &self,
        run: &Handle,
        request: &HttpRequest,
        query: &Query,
    ) -> Result<HttpResponse, Problem> {
        // A browser that reconnects repeats its first URL, so the header is the later word.
        let (wanted, after) = (Discriminator::new(query)?, last_event_id(request)?.or(query.get("after")?));
        let mut response = HttpResponse::Ok();
        // nginx would otherwise hold events back until its buffer is full.
        response.content_type(MEDIA).insert_header(("x-accel-buffering", "no"));
        if request.method() == Method::HEAD {
            return Ok(response.finish());
        }
        let (_place, subscription) = (self.place().await?, run.subscribe(after));
        // The id lets a client resume without a gap even if it has heard nothing yet.
        let opening = match after {
            Some(_) => ": subscribed\n\n".to_owned(),
            None => format!(": subscribed\nid: {}\n\n", subscription.position()),
        };
        let (told, probe) = (subscription.position(), Arc::clone(&self.probe));
        let subscriber = Subscriber { subscription, wanted, told, probe, _place };
        let rest =
            stream::unfold(subscriber, async |mut subscriber| Some((subscriber.next().await?, subscriber)));
        Ok(response.streaming(
            stream::iter([opening]).chain(rest).map(|text| Ok::<_, Infallible>(Bytes::from(text))),
        ))
    }

    async fn place(&self) -> Result<OwnedSemaphorePermit, Problem> {
        for _ in 0..PROBES {
            if let Ok(Ok(place)) = timeout(PROBE_TIME, Arc::clone(&self.places).acquire_owned()).await {
                return Ok(place);
            }
            self.probe.notify_waiters();
        }
        let detail = format!("there are {MOST_SUBSCRIBERS} subscribers already, which is the most");
        Err(Kind::Busy.because(detail).with_header(header::RETRY_AFTER, "10"))
    }
}

fn last_event_id(request: &HttpRequest) -> Result<Option<u64>, Problem> {
    let Some(id) = request.headers().get("last-event-id").filter(|id| !id.is_empty()) else {
        return Ok(None);
    };
    let id = id.to_str().ok().and_then(|id| id.parse().ok());
    id.map(Some).ok_or_else(|| Kind::Mistyped.because("Last-Event-ID must be an event's id: a whole number"))
}

struct Subscriber {
    subscription: Subscription,
    wanted: Discriminator,
    /// The last id that the client was sent.
    told: u64,
    probe: Arc<Notify>,
    _place: OwnedSemaphorePermit,
}

impl Subscriber {
    /// The next text to send, or `None` once the run has ended.
    async fn next(&mut self) -> Option<String> {
        let deadline = Instant::now() + KEEP_ALIVE;
        loop {
            let delivery = tokio::select! {
                delivery = self.subscription.next() => delivery,
                () = sleep_until(deadline) => return Some(self.keep_alive()),
                () = self.probe.notified() => return Some(self.keep_alive()),
            };
            let text = match delivery {
                Delivery::Events(events) => {
                    let mut text = String::new();
                    for event in &events {
                        if self.wanted.wants(event.notification()) {
                            text += &self.frame(event.id(), event.notification().notice.name(), event.json());
                        }
                    }
                    text
                }
                Delivery::Missed { from, to } => {
                    self.frame(to, "missed", &json!({"type": "missed", "from": from, "to": to}).to_string())
                }
                Delivery::Unknown { after, last } => {
                    let data = json!({"type": "missed", "from": 1, "to": last, "unknown": after});
                    self.frame(last, "missed", &data.to_string())
                }
                Delivery::Ended => return None,
            };
            if !text.is_empty() {
                return Some(text);
            }
            // A long log that a filter rejects must not hold up the worker's other connections.
            tokio::task::yield_now().await;
        }
    }

    fn frame(&mut self, id: u64, kind: &str, data: &str) -> String {
        self.told = id;
        format!("id: {id}\nevent: {kind}\ndata: {data}\n\n")
    }

    /// It moves the client's last id past what was filtered out, which the log may have dropped by its return.
    fn keep_alive(&mut self) -> String {
        let id = self.subscription.position();
        if std::mem::replace(&mut self.told, id) == id {
            ": keep-alive\n\n".to_owned()
        } else {
            format!(": keep-alive\nid: {id}\n\n")
        }
    }
}
