//! The kinds of picture file.

use std::path::Path;

#[cfg(feature = "pictures")]
use super::rendering;
use system::FileKind;
use system::error::{Result, refuse};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Picture {
    Svg,
    #[cfg(feature = "pictures")]
    Png,
    #[cfg(feature = "pictures")]
    Pdf,
}

impl Picture {
    pub fn for_file(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        Ok(match extension.as_str() {
            #[cfg(feature = "pictures")]
            "png" => Self::Png,
            #[cfg(feature = "pictures")]
            "pdf" => Self::Pdf,
            #[cfg(not(feature = "pictures"))]
            "png" | "pdf" => refuse!(
                "--out {}: this reedbed was built without its `pictures` feature. Write an .svg, or \
                 build it with the default features",
                path.display()
            ),
            "svg" | "" => Self::Svg,
            _ => refuse!(
                "--out {}: a plot can be .svg, .png or .pdf. For the numbers, use `reedbed fer \
                 --format csv`",
                path.display()
            ),
        })
    }

    pub fn kind(self) -> FileKind {
        match self {
            Self::Svg => FileKind::Svg,
            #[cfg(feature = "pictures")]
            Self::Png => FileKind::Png,
            #[cfg(feature = "pictures")]
            Self::Pdf => FileKind::Pdf,
        }
    }

    pub fn encode(self, svg: String) -> Result<Vec<u8>> {
        match self {
            Self::Svg => Ok(svg.into_bytes()),
            #[cfg(feature = "pictures")]
            Self::Png => rendering::png(&svg),
            #[cfg(feature = "pictures")]
            Self::Pdf => rendering::pdf(&svg),
        }
    }

    /// The characters of `text` that this kind of file cannot show.
    #[cfg_attr(not(feature = "pictures"), allow(unused_variables))]
    pub fn lacks(self, text: &str) -> String {
        match self {
            Self::Svg => String::new(),
            #[cfg(feature = "pictures")]
            Self::Png | Self::Pdf => rendering::missing_glyphs(text),
        }
    }
}
