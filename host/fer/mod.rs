//! Measuring frame error rates.
//!
//! Workers take ranges of frame indices from a ledger at their own speeds. The ledger counts
//! frames strictly in order, so the result never depends on who decoded what, or when.

mod counter;
mod decibels;
mod interval;
mod ledger;
#[cfg(feature = "mpi")]
pub(crate) mod mpi;
mod on_chip;
mod run;
mod team;
mod work;

pub(crate) use self::counter::{BoardMode, LocalCounter};
pub(crate) use self::decibels::{Decibels, checked_decibels};
pub(crate) use self::interval::clopper_pearson;
pub(crate) use self::ledger::Ledger;
pub(crate) use self::on_chip::{SAMPLING, sign};
pub(crate) use self::run::Stop;
pub use self::run::{Point, Rates, Run};
pub(crate) use self::team::measure_point;
pub(crate) use self::work::{Counter, Counters};
