//! PNG and PDF, made from the SVG with a font that is built in.

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg;

use system::FileKind;
use system::error::{Error, Result, refuse};

/// Pixels for each unit of the SVG. That is over 400 an inch in a journal's column.
const PNG_SCALE: f32 = 3.0;
const MOST_PIXELS: f32 = 1e8;

/// `text` is all that the user wrote in the picture, which the font must be able to show.
pub(crate) fn render(svg: String, kind: FileKind, text: &str) -> Result<Vec<u8>> {
    if kind == FileKind::Svg {
        return Ok(svg.into_bytes());
    }
    let font = ttf_parser::Face::parse(dejavu::sans::regular(), 0).map_err(failed)?;
    let lacking = text.replace(|c: char| c.is_control() || font.glyph_index(c).is_some(), "");
    if !lacking.is_empty() {
        refuse!(
            "the font for PNG and PDF has no {lacking}. Write an .svg, which uses the viewer's \
             fonts, or give another --label or --title"
        );
    }
    let mut options = usvg::Options::default();
    options.fontdb_mut().load_font_data(dejavu::sans::regular().to_vec());
    let tree = usvg::Tree::from_str(&svg, &options).map_err(failed)?;
    match kind {
        FileKind::Png => png(&tree),
        _ => svg2pdf::to_pdf(&tree, Default::default(), Default::default()).map_err(failed),
    }
}

fn png(tree: &usvg::Tree) -> Result<Vec<u8>> {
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
