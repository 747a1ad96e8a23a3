//! The page on which a student drives the scheduler.
//!
//! The page keeps the schedule, and sends all of it with each click. The answer is one execution,
//! laid out as HTML. So nothing is kept here but the latest build.

mod server;
mod view;

pub use server::Server;

use crate::files::fingerprint;
use crate::playground::{OrMistake, Session};
use anyhow::{Error, Result};
use maud::Markup;
use std::fs;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use synclab_verdict::steering::{End, Request, Schedule, Then};

/// A program or a check, whose source may be saved at any time.
pub trait Subject: Sync {
    /// The files that it may be built from.
    fn files(&self) -> Vec<PathBuf>;
    fn build(&self) -> Result<OrMistake<Session<'_>>>;
    /// The command that opens it, less a schedule.
    fn command(&self) -> String;
}

/// A subject and its latest build.
pub struct Steering<'a> {
    subject: &'a dyn Subject,
    latest: Mutex<Arc<Build<'a>>>,
}

struct Build<'a> {
    version: String,
    session: OrMistake<Session<'a>>,
}

impl<'a> Steering<'a> {
    /// Builds `subject`, and has `prepare` find the schedule to open the page with.
    pub fn new(
        subject: &'a dyn Subject,
        prepare: impl FnOnce(&Session) -> Result<Schedule>,
    ) -> Result<OrMistake<(Self, Schedule)>> {
        let version = version(subject);
        let session = match subject.build()? {
            Ok(session) => session,
            Err(to_mend) => return Ok(Err(to_mend)),
        };
        let schedule = prepare(&session)?;
        let latest = Arc::new(Build { version, session: Ok(session) }).into();
        Ok(Ok((Self { subject, latest }, schedule)))
    }

    fn build(&self) -> Arc<Build<'a>> {
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let version = version(self.subject);
        if latest.version != version {
            let session = self.subject.build().unwrap_or_else(|error| Err(format!("{error:#}")));
            *latest = Arc::new(Build { version, session });
        }
        Arc::clone(&latest)
    }

    /// What the page shows after `schedule`, and what is to happen `then`.
    fn view(&self, schedule: &str, then: Then) -> Markup {
        let Build { version, session } = &*self.build();
        let shown = || {
            let session = session.as_ref().map_err(|why| Error::msg(why.clone()))?;
            let schedule = read_schedule(schedule)?;
            let ask = |then| session.ask(&Request { schedule: schedule.clone(), then });
            // A search leaves the page where it is.
            let wants_a_search = then == Then::Search;
            let execution = ask(if wants_a_search { Then::Pause } else { then.clone() })?;
            let is_open = wants_a_search && execution.end == End::Paused;
            let search = is_open.then(|| ask(Then::Search)).transpose()?;
            Ok(view::execution(
                session,
                &execution,
                &then,
                search.as_ref(),
                &self.subject.command(),
            ))
        };
        view::answer(version, shown())
    }
}

/// Changes whenever the source of `subject` does.
fn version(subject: &dyn Subject) -> String {
    fingerprint::of(Vec::from_iter(subject.files().iter().map(|file| fs::read(file).ok())))
}

/// The schedule in `text`, which may be the whole address of somebody's page.
pub fn read_schedule(text: &str) -> Result<Schedule> {
    text.rsplit('#').next().unwrap_or_default().parse().map_err(Error::msg)
}
