//! The actix actor that runs one process.

use std::mem;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};

use actix::{ActorContext, Context, Handler, Message};
use atmsim_kernel::Actor;
use atmsim_kernel::null_message::{Letter, Process};

use super::crew::{Loan, Shared, lock};

pub(super) enum Mail<M> {
    Begin,
    Letter { input: usize, envelope: Arc<Mutex<Envelope<M>>> },
    Receipt { output: usize },
    Stop,
}

impl<M> Message for Mail<M> {
    type Result = ();
}

/// A channel has one, which is used again and again. While it lies in the mailbox its sender can still
/// write to it, so nothing that is out of date is ever read.
pub(super) struct Envelope<M> {
    letter: Letter<M>,
    posted: bool,
}

pub(super) struct Host<A: Actor> {
    shared: Arc<Shared<A>>,
    index: usize,
    /// By output.
    envelopes: Vec<Arc<Mutex<Envelope<A::Message>>>>,
    /// Messages read since the floor was last told.
    received: u64,
}

impl<A: Actor> actix::Actor for Host<A> {
    type Context = Context<Self>;
}

impl<A: Actor> Handler<Mail<A::Message>> for Host<A> {
    type Result = ();

    fn handle(&mut self, mail: Mail<A::Message>, context: &mut Context<Self>) {
        if matches!(mail, Mail::Stop) {
            return context.stop();
        }
        let is_last = self.shared.desks[self.index].unread.fetch_sub(1, Ordering::AcqRel) == 1;
        if !self.shared.has_failed()
            && let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| self.attend(mail, is_last)))
        {
            self.shared.fail(payload);
        }
        if is_last {
            self.shared.rest();
        }
    }
}

impl<A: Actor> Host<A> {
    pub(super) fn new(shared: Arc<Shared<A>>, index: usize) -> Self {
        let envelope = |_| Arc::new(Mutex::new(Envelope { letter: Letter::default(), posted: false }));
        let envelopes = shared.wiring.receivers(index).iter().map(envelope).collect();
        Self { shared, index, envelopes, received: 0 }
    }

    fn attend(&mut self, mail: Mail<A::Message>, is_last: bool) {
        let shared = &*self.shared;
        let mut loan = lock(&shared.desks[self.index].loan);
        let Loan { process, counts } = loan.as_mut().expect("mail comes only during a slice");
        match mail {
            Mail::Letter { input, envelope } => {
                let mut envelope = lock(&envelope);
                let batch = envelope.letter.batch() as u64;
                counts.null += u64::from(batch == 0);
                counts.real += batch;
                self.received += batch;
                process.read(input, &mut envelope.letter);
                envelope.posted = false;
            }
            Mail::Receipt { output } => process.credit(output),
            Mail::Begin | Mail::Stop => {}
        }
        if !is_last {
            return;
        }
        loop {
            shared.floor.sending(process.work(shared.floor.get()) as u64);
            self.post_letters(process);
            if !process.can_go_on() {
                break;
            }
        }
        for (input, from) in shared.wiring.senders(self.index).iter().enumerate() {
            if process.take_receipt(input) {
                shared.post(from.process, Mail::Receipt { output: from.port });
            }
        }
        shared.floor.show(self.index, process.due(), mem::take(&mut self.received));
    }

    fn post_letters(&self, process: &mut Process<A>) {
        for (output, to) in self.shared.wiring.receivers(self.index).iter().enumerate() {
            let Some(to) = to.filter(|_| process.has_news(output)) else { continue };
            let mut envelope = lock(&self.envelopes[output]);
            process.write(output, &mut envelope.letter);
            if !mem::replace(&mut envelope.posted, true) {
                drop(envelope);
                let mail = Mail::Letter { input: to.port, envelope: self.envelopes[output].clone() };
                self.shared.post(to.process, mail);
            }
        }
    }
}
