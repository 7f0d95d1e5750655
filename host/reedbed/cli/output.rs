//! Results to stdout, and messages and progress to stderr.

use std::io::Write;
use std::sync::Mutex;

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use system::error::{Error, Result};
use system::{Event, Note, lock};

/// Writes a line to stderr. Unlike `eprintln!`, it does not panic when that is closed.
macro_rules! note {
    ($($message:tt)*) => {{
        use std::io::Write;
        let _ = writeln!(std::io::stderr(), $($message)*);
    }};
}

pub(super) use note;

/// Shows what the library has to say.
pub(super) fn listener() -> impl Fn(Event) + Send + Sync {
    let spinner: Mutex<Option<ProgressBar>> = Mutex::default();
    move |event| match event {
        Event::Note(Note::Remark(text)) => note!("{text}"),
        Event::Note(Note::Warning(text)) => note!("warning: {text}"),
        Event::Working(line) => {
            let mut spinner = lock(&spinner);
            let spinner = spinner.get_or_insert_with(ProgressBar::new_spinner);
            spinner.set_message(format!("{}  {line}", HumanDuration(spinner.elapsed())));
        }
        Event::Rested => lock(&spinner).take().iter().for_each(ProgressBar::finish_and_clear),
    }
}

/// Writes results. A reader that has left, as `head` does, ends the command without a message.
pub(super) fn print(text: &str) -> Result<()> {
    let mut stdout = std::io::stdout().lock();
    let written = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush());
    written.map_err(|cause| match cause.kind() {
        std::io::ErrorKind::BrokenPipe => Error::OutputClosed,
        _ => Error::Failed(format!("cannot write the results: {cause}")),
    })
}

/// It draws itself only on a terminal, and vanishes when dropped.
pub(super) fn progress_bar(length: u64, template: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length).with_style(style.progress_chars("=> "))
}
