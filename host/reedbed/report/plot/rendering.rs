//! PNG and PDF, made from the SVG with a font that is built in.

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg;

use system::error::{Error, Result, refuse};

/// Pixels for each unit of the SVG. That is over 400 an inch in a journal's column.
const PNG_SCALE: f32 = 3.0;
const MOST_PIXELS: f32 = 1e8;

/// The characters of `text` that the font lacks.
pub(super) fn missing_glyphs(text: &str) -> String {
    let font = ttf_parser::Face::parse(dejavu::sans::regular(), 0).ok();
    let lacking = |&c: &char| font.as_ref().is_some_and(|font| font.glyph_index(c).is_none());
    text.chars().filter(|c| !c.is_control()).filter(lacking).collect()
}

pub(super) fn pdf(svg: &str) -> Result<Vec<u8>> {
    svg2pdf::to_pdf(&lay_out(svg)?, Default::default(), Default::default()).map_err(failed)
}

fn lay_out(svg: &str) -> Result<usvg::Tree> {
    let mut options = usvg::Options::default();
    options.fontdb_mut().load_font_data(dejavu::sans::regular().to_vec());
    usvg::Tree::from_str(svg, &options).map_err(failed)
}

pub(super) fn png(svg: &str) -> Result<Vec<u8>> {
    let tree = &lay_out(svg)?;
    let (width, height) = (tree.size().width() * PNG_SCALE, tree.size().height() * PNG_SCALE);
    let pixels = (width * height <= MOST_PIXELS).then(|| Pixmap::new(width as u32, height as u32));
    let Some(mut pixels) = pixels.flatten() else {
        refuse!(
            "a PNG may have at most 100 million pixels: plot fewer codes at once, or write a PDF"
        );
    };
    resvg::render(tree, Transform::from_scale(PNG_SCALE, PNG_SCALE), &mut pixels.as_mut());
    pixels.encode_png().map_err(failed)
}

fn failed(cause: impl std::fmt::Display) -> Error {
    Error::Failed(format!("cannot make the picture: {cause}"))
}
