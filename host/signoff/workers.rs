//! From a decoder's options and `--on` to that decoder and its workers.
//!
//! This is where decoders and targets meet, since a real board chooses the decoder itself.

use crate::choice;
use decoders::interface::{AnyDecoder, Config, Pipeline};
use hardware::backend::{self, Place, Settings, Target, Worker};
use system::Context;
use system::error::Result;

/// The decoder that `config` name when it is to run on `places`, unless a board says otherwise.
pub fn resolve(places: &[Place], config: &Config, context: &Context) -> Result<AnyDecoder> {
    let needs_core = places.iter().any(|place| *place != Place::Model);
    let config = if needs_core { &decoders::for_core(config) } else { config };
    choice::resolve(config, Pipeline::Shallow, context)
}

/// Connects to, or builds, everything in `places`. Real boards come first: they say which decoder.
/// With no places it takes the usual one.
pub fn open(
    places: &[Place],
    config: &Config,
    settings: &Settings,
    context: &Context,
) -> Result<(AnyDecoder, Vec<Worker>)> {
    settings.check(places)?;
    let config = &choice::with_code_read(config, context)?;
    let resolve = || resolve(places, config, context);
    if config.names_a_code() && places.iter().any(Place::is_port) {
        resolve()?.require_core()?;
    }
    let mut on_boards: Option<AnyDecoder> = None;
    let mut targets: Vec<(Place, Box<dyn Target>)> = Vec::new();
    for place in places.iter().filter(|place| place.is_port()) {
        let mut session = backend::connect(place, settings, context)?;
        let contents = &session.identity().contents;
        let decoder =
            choice::on_board(contents, config, context).map_err(|error| error.at(place))?;
        if let Some(first) = &on_boards {
            choice::on_board(contents, &first.config().without_timing(), context)
                .map_err(|error| error.at(format!("{place} differs from the first board")))?;
        }
        backend::expect_timing(&mut session, &decoder);
        on_boards.get_or_insert(decoder);
        targets.push((place.clone(), Box::new(session)));
    }
    let decoder = on_boards.map_or_else(resolve, Ok)?;

    let usual = [backend::usual_place(&decoder)];
    for place in if places.is_empty() { &usual } else { places } {
        let local = backend::local_targets(place, &decoder, settings, context)?;
        targets.extend(local.into_iter().map(|target| (place.clone(), target)));
    }
    let workers = targets
        .into_iter()
        .map(|(place, target)| worker(place, &decoder, target, context))
        .collect();
    Ok((decoder, workers))
}

/// `target`, with the model that checks it.
pub fn worker(
    place: Place,
    decoder: &AnyDecoder,
    target: Box<dyn Target>,
    context: &Context,
) -> Worker {
    let reference = if place == Place::Model { None } else { decoder.fastest_engine() };
    let mut worker = Worker { place, output: decoder.output(), target, reference };
    worker.cancel_with(&context.cancel);
    worker
}

/// One worker for a decoder that was stored. A board may be more or less parallel than that was.
pub fn reopen(
    place: &Place,
    decoder: &AnyDecoder,
    settings: &Settings,
    context: &Context,
) -> Result<Worker> {
    let config = if place.is_port() { decoder.config().without_timing() } else { decoder.config() };
    Ok(open(std::slice::from_ref(place), &config, settings, context)?.1.swap_remove(0))
}
