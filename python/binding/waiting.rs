//! Long work on a thread of its own, while Python's thread hears of it and watches for Ctrl-C.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use reedbed::{Context, Error, Note};

use crate::{as_keyword, exception};

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

pub enum News {
    Note(Note),
    /// A point as JSON, and how much of it is done.
    Progress(String, f64),
    Ended,
}

pub struct Waiter {
    pub context: Context,
    pub sender: Sender<News>,
    news: Mutex<Receiver<News>>,
}

/// Says that the work has ended, even by a panic.
struct Ending<'a>(&'a Sender<News>);

impl Drop for Ending<'_> {
    fn drop(&mut self) {
        let _ = self.0.send(News::Ended);
    }
}

impl Waiter {
    pub fn new() -> Self {
        let (sender, news) = channel();
        let notes = sender.clone();
        let context = Context::with_notes(move |note| drop(notes.send(News::Note(note))));
        Self { context, sender, news: Mutex::new(news) }
    }

    fn news(&self) -> MutexGuard<'_, Receiver<News>> {
        self.news.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// An exception from a signal, a warning or `progress` cancels the work, and is raised once that has ended.
    pub fn wait<T: Send>(
        &self,
        py: Python,
        progress: Option<&Bound<PyAny>>,
        work: impl FnOnce() -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        self.context.cancel().withdraw();
        std::thread::scope(|scope| {
            let worker = std::thread::Builder::new().spawn_scoped(scope, || {
                let _ending = Ending(&self.sender);
                work()
            })?;
            let mut raised = None;
            loop {
                let next = || self.news().recv_timeout(SIGNAL_INTERVAL);
                let heard = match (py.detach(next), progress) {
                    (Ok(News::Ended), _) => break,
                    (Ok(News::Note(note)), _) => tell(py, note),
                    (Ok(News::Progress(point, share)), Some(progress)) if raised.is_none() => {
                        progress.call1((point, share)).map(drop)
                    }
                    _ => Ok(()),
                };
                if let Err(error) = heard.and_then(|()| py.check_signals()) {
                    self.context.cancel().request();
                    raised.get_or_insert(error);
                }
            }
            let outcome = worker
                .join()
                .map_err(|_| PyRuntimeError::new_err("reedbed met a fault of its own"))?;
            raised.map_or_else(|| outcome.map_err(exception), Err)
        })
    }

    /// For work that is over before Ctrl-C could be missed, which a thread would only slow down.
    pub fn run_here<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce() -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        self.context.cancel().withdraw();
        let outcome = py.detach(work);
        let news = Vec::from_iter(self.news().try_iter());
        for item in news {
            if let News::Note(note) = item {
                tell(py, note)?;
            }
        }
        outcome.map_err(exception)
    }
}

fn tell(py: Python, note: Note) -> PyResult<()> {
    let (function, message) = match note {
        Note::Remark(message) => ("remark", message),
        Note::Warning(message) => ("warn", message),
    };
    py.import("reedbed._notes")?.call_method1(function, (message.spelled(as_keyword),)).map(drop)
}
