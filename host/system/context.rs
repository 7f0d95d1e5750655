//! All that the library knows of the process around it. Whoever calls it supplies this.

use std::collections::{HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::fmt;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use crate::error::{Error, Message, Result};

/// What the command would write to stderr while work goes on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Note {
    /// How something was understood, or how the work is going.
    Remark(Message),
    /// Something that may make a result wrong.
    Warning(Message),
}

/// Something for the user to see while work goes on.
pub enum Event<'a> {
    Note(Note),
    /// The latest line from a tool that is still running.
    Working(&'a str),
    /// That tool has ended.
    Rested,
}

/// A request to stop, which any thread may make. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Asks the work to stop, which it does within about a second. Returns whether that had been
    /// asked already.
    pub fn request(&self) -> bool {
        self.0.swap(true, Ordering::SeqCst)
    }

    /// Takes the request back, so that later work can go on.
    pub fn withdraw(&self) {
        self.0.store(false, Ordering::SeqCst);
    }

    /// Whether the request stands.
    pub fn is_requested(&self) -> bool {
        self.0.load(Ordering::SeqCst)
    }

    /// For code in another language to watch.
    #[doc(hidden)]
    pub fn flag(&self) -> &AtomicBool {
        &self.0
    }

    #[doc(hidden)]
    pub fn check(&self) -> Result<()> {
        if self.is_requested() { Err(Error::Cancelled) } else { Ok(()) }
    }
}

/// The environment's variables, and the user's own folders.
pub struct Environment {
    variables: HashMap<OsString, OsString>,
    pub home: Option<PathBuf>,
    pub cache: Option<PathBuf>,
}

impl Environment {
    pub fn variable(&self, name: &str) -> Option<&OsString> {
        self.variables.get(OsStr::new(name))
    }
}

/// All that the library knows of the process around it: where tools and the cache are, who hears
/// its notes, and whether to stop. The default reads the environment once, and drops the notes.
///
/// ```
/// let context = reedbed::Context::with_notes(|note| log(note));
/// let cancel = context.cancel().clone();
/// std::thread::spawn(move || cancel.request()).join().unwrap();
/// assert!(context.cancel().is_requested());
/// # fn log(_: reedbed::Note) {}
/// ```
#[derive(Clone)]
pub struct Context {
    #[doc(hidden)]
    pub environment: Arc<Environment>,
    #[doc(hidden)]
    pub cancel: Cancel,
    listener: Arc<dyn Fn(Event) + Send + Sync>,
    /// What tools have said of themselves, by command line, so that each is asked once.
    pub(super) answers: Arc<Mutex<HashMap<String, Result<String>>>>,
    /// The warnings that are given only once, and have been.
    noted: Arc<Mutex<HashSet<String>>>,
    /// Set once a real board has answered, for the advice that follows a mismatch.
    #[doc(hidden)]
    pub has_used_board: Arc<AtomicBool>,
}

impl Default for Context {
    fn default() -> Self {
        let (variables, home) = (std::env::vars_os().collect(), dirs::home_dir());
        Self {
            environment: Arc::new(Environment { variables, home, cache: dirs::cache_dir() }),
            cancel: Cancel::default(),
            listener: Arc::new(|_| {}),
            answers: Arc::default(),
            noted: Arc::default(),
            has_used_board: Arc::default(),
        }
    }
}

impl Context {
    /// Gives `listener` each warning and remark.
    pub fn with_notes(listener: impl Fn(Note) + Send + Sync + 'static) -> Self {
        Self::default().with_listener(move |event| {
            if let Event::Note(note) = event {
                listener(note);
            }
        })
    }

    /// Stops whatever was opened or is running with this context.
    pub fn cancel(&self) -> &Cancel {
        &self.cancel
    }

    /// The same, for work of which the user need hear nothing.
    #[doc(hidden)]
    pub fn silenced(&self) -> Self {
        self.with_listener(|_| {})
    }

    /// The same, with its events going elsewhere.
    #[doc(hidden)]
    pub fn with_listener(&self, listener: impl Fn(Event) + Send + Sync + 'static) -> Self {
        Self { listener: Arc::new(listener), noted: Arc::default(), ..self.clone() }
    }

    #[doc(hidden)]
    pub fn tell(&self, event: Event) {
        (self.listener)(event);
    }

    #[doc(hidden)]
    pub fn note(&self, message: impl Into<Message>) {
        self.tell(Event::Note(Note::Remark(message.into())));
    }

    #[doc(hidden)]
    pub fn warn(&self, message: impl Into<Message>) {
        self.tell(Event::Note(Note::Warning(message.into())));
    }

    /// For a warning that one command may come to several times.
    #[doc(hidden)]
    pub fn warn_once(&self, text: &str) {
        if self.noted.lock().is_ok_and(|mut noted| noted.insert(text.into())) {
            self.warn(text);
        }
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Context")
    }
}
