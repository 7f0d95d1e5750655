//! Error-rate curves as pictures.

mod drawing;
#[cfg(feature = "pictures")]
mod rendering;
mod series;

pub(crate) use self::drawing::draw;
#[cfg(feature = "pictures")]
pub(crate) use self::rendering::render;
pub(crate) use self::series::{Mark, Rate, Series, seen};
