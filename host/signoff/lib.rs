//! All that tests a core. A user's own is read from its manifest, adapted and judged here.

pub mod choice;
pub mod prove;
pub mod regress;
pub mod user_core;
pub mod workers;
