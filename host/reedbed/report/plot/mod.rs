//! Error-rate curves as pictures.

mod drawing;
mod picture;
#[cfg(feature = "pictures")]
mod rendering;
mod series;

pub(crate) use self::drawing::draw;
pub(crate) use self::picture::Picture;
pub(crate) use self::series::{Mark, Rate, Series, seen};
