//! Error-rate curves as pictures.

mod axes;
mod drawing;
mod normal_approximation;
#[cfg(feature = "pictures")]
mod rendering;
mod series;
mod shapes;

pub(crate) use self::drawing::{Layout, draw};
#[cfg(feature = "pictures")]
pub(crate) use self::rendering::render;
pub(crate) use self::series::{Mark, Rate, Series, seen};
