//! Ctrl-C and SIGTERM, for the commands that have something to save or to give back.

use hardware::backend::Target;
use system::Context;

/// The shell's convention for a command that SIGINT ended.
pub(super) const EXIT_STATUS: u8 = 130;

/// From now on the first signal only cancels the work. A second ends the process.
pub(super) fn watch(context: &Context) {
    let cancel = context.cancel.clone();
    // This fails only if a handler is there already.
    let _ = ctrlc::set_handler(move || {
        if cancel.request() {
            std::process::exit(EXIT_STATUS.into());
        }
    });
}

/// So that Ctrl-C, too, gives the kernel its USB driver back.
pub(super) fn watch_if_on_usb(matches: &clap::ArgMatches, context: &Context) {
    let on = matches.subcommand().and_then(|(_, flags)| flags.try_get_many("on").ok()?);
    if on.into_iter().flatten().any(|target| matches!(target, &Target::Usb { .. })) {
        watch(context);
    }
}
