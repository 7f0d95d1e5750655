//! A module for each format, or for each part of the text format.

pub(super) mod dialect;
pub(super) mod digits;
mod form;
pub(super) mod json;
pub(super) mod mat;
pub(super) mod memory;
pub(super) mod nested;
pub(super) mod npy;
pub(super) mod npz;
pub(super) mod octave;
pub(super) mod sigmf;
pub(super) mod text;
