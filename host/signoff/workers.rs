//! From a decoder's options and `--on` to that decoder and its workers.
//!
//! This is where decoders and targets meet, since a real board chooses the decoder itself.

use crate::choice;
use decoders::interface::{AnyDecoder, Config, Pipeline};
use hardware::backend::{self, Device, Target, Targets, Worker};
use system::Context;
use system::error::Result;

/// The decoder that `config` names when it is to run on `on`, unless a board says otherwise.
pub fn resolve(on: &[Target], config: &Config, context: &Context) -> Result<AnyDecoder> {
    let needs_core = on.iter().any(|target| *target != Target::Model);
    let config = if needs_core { &decoders::for_core(config) } else { config };
    choice::resolve(config, Pipeline::Shallow, context)
}

/// Connects to, or builds, every target. Real boards come first: they say which decoder.
/// With none it takes the usual one.
pub fn open(
    config: &Config,
    targets: &Targets,
    context: &Context,
) -> Result<(AnyDecoder, Vec<Worker>)> {
    targets.check()?;
    let (on, config) = (&targets.on[..], &choice::with_code_read(config, context)?);
    let resolve = || resolve(on, config, context);
    if config.names_a_code() && on.iter().any(Target::is_port) {
        resolve()?.require_core()?;
    }
    let mut on_boards: Option<AnyDecoder> = None;
    let mut workers = Vec::new();
    for target in on.iter().filter(|target| target.is_port()) {
        let mut session = backend::connect(target, targets, context)?;
        let contents = &session.identity().contents;
        let decoder =
            choice::on_board(contents, config, context).map_err(|error| error.at(target))?;
        if let Some(first) = &on_boards {
            choice::on_board(contents, &first.config().without_timing(), context)
                .map_err(|error| error.at(format!("{target} differs from the first board")))?;
        }
        backend::expect_timing(&mut session, &decoder);
        let decoder = on_boards.get_or_insert(decoder);
        workers.push(Worker::new(target, decoder, Device::Board(Box::new(session)), context));
    }
    let decoder = on_boards.map_or_else(resolve, Ok)?;

    let usual = [backend::usual_target(&decoder)];
    for target in if on.is_empty() { &usual } else { on } {
        workers.extend(backend::local_workers(target, &decoder, targets, context)?);
    }
    Ok((decoder, workers))
}

/// One worker for a decoder that was stored. A board may be more or less parallel than that was.
pub fn reopen(
    target: &Target,
    decoder: &AnyDecoder,
    targets: &Targets,
    context: &Context,
) -> Result<Worker> {
    let config =
        if target.is_port() { decoder.config().without_timing() } else { decoder.config() };
    Ok(open(&config, &targets.only(target), context)?.1.swap_remove(0))
}
