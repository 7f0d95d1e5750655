//! Measuring frame error rates.
//!
//! Workers take ranges of frame indices from a ledger at their own speeds. The ledger counts
//! frames strictly in order, so the result never depends on who decoded what, or when.

mod audit;
mod counter;
mod decibels;
mod interval;
mod ledger;
mod measurement;
#[cfg(feature = "mpi")]
pub(crate) mod mpi;
mod on_chip;
mod point;
mod rare;
mod reference;
mod run;
mod team;
mod work;

pub(crate) use self::counter::{BoardMode, LocalCounter};
pub(crate) use self::decibels::{Decibels, checked_decibels, ebn0_db};
pub(crate) use self::interval::{ber_interval, clopper_pearson};
pub(crate) use self::measurement::Measurement;
pub use self::measurement::{Progress, SweepError};
pub(crate) use self::on_chip::{SAMPLING, sign};
pub(crate) use self::point::Stop;
pub use self::point::{Method, Point, Rates};
pub use self::rare::Estimate;
pub(crate) use self::rare::cheap_frames;
pub use self::reference::Reference;
pub use self::run::Run;
pub(crate) use self::team::Team;
