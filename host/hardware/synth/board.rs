//! A board: a folder of firmware/boards, or a user's own folder laid out like one.

use std::path::{Path, PathBuf};

use decoders::interface::Core;
use system::error::{FileContext, Result, refuse};
use system::read_json;
use verilog::{FIRMWARE, FileSet, is_identifier, pattern};

pub(super) const FOLDER: &str = "firmware/boards";
const DESCRIPTION: &str = "board.json";
const MOST_FILE_BYTES: u64 = 16 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Family {
    Ecp5,
    Gowin,
    Xc7,
}

#[derive(Clone, Debug, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Board {
    #[serde(skip)]
    pub name: String,
    pub(super) family: Family,
    pub(super) top: String,
    /// These two are relative to firmware/boards.
    pub(super) sources: Vec<String>,
    pub(super) constraints: String,
    /// nextpnr's options for the part.
    pub(super) device: Vec<String>,
    pub(super) luts: u64,
    pub(super) flip_flops: Option<u64>,
    /// Of 18 kbit each.
    pub(super) ram_blocks: Option<u64>,
    pub clock_mhz: u32,
    /// Whether the user has chosen that clock, so that it may not be changed.
    #[serde(skip)]
    is_clock_fixed: bool,
    /// What its PLL can make.
    pub(super) clocks_mhz: Vec<u32>,
    /// openFPGALoader's name for it.
    pub programmer: String,
    /// A user's files, by their paths from firmware/boards.
    #[serde(skip)]
    own_files: Vec<(String, Vec<u8>)>,
}

impl Board {
    /// `choice` is the name of one of ours, or the path of a folder.
    pub fn find(choice: &Path, clock_mhz: Option<u32>) -> Result<Self> {
        let ours = built_in(&format!("{}/{DESCRIPTION}", choice.display()));
        let (mut board, folder): (Self, PathBuf) = match ours {
            Some(text) => (serde_json::from_slice(text).for_work_file(choice)?, choice.into()),
            None if choice.join(DESCRIPTION).exists() => {
                (Self::read(choice)?, choice.canonicalize().for_user_file("read", choice)?)
            }
            None => refuse!(
                "there is no board `{}`: choose from {}, or give a folder with a {DESCRIPTION}",
                choice.display(),
                Self::names().join(", ")
            ),
        };
        board.name = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
        board.is_clock_fixed = clock_mhz.is_some();
        board.clock_mhz = clock_mhz.unwrap_or(board.clock_mhz);
        let Self { name, clock_mhz, clocks_mhz, .. } = &board;
        if *clock_mhz == 0 || !clocks_mhz.contains(clock_mhz) {
            refuse!("the PLL of {name} cannot make {clock_mhz} MHz: choose from {clocks_mhz:?}");
        }
        Ok(board)
    }

    /// With the clock that `core` is likely to reach, unless the user has chosen one.
    pub fn clocked_for(mut self, core: &Core) -> Self {
        // We cannot time a design for Vivado, and so could not fall back from too fast a clock.
        let most = if self.family == Family::Xc7 { 1.0 } else { f64::INFINITY };
        let ratio = core.estimates.clock_ratio.filter(|_| !self.is_clock_fixed);
        let aim = (f64::from(self.clock_mhz) * ratio.unwrap_or(1.0).min(most)) as u32;
        let nearest = self.clocks_mhz.iter().copied().min_by_key(|mhz| mhz.abs_diff(aim));
        self.clock_mhz = nearest.unwrap_or(self.clock_mhz);
        self
    }

    /// With its fastest clock that is slower than this one and than `reached_mhz`, if the clock is ours to choose.
    pub(super) fn slowed_to(&self, reached_mhz: f64) -> Option<Self> {
        let is_slower = |&mhz: &u32| mhz < self.clock_mhz && f64::from(mhz) <= reached_mhz;
        let clock_mhz = self.clocks_mhz.iter().copied().filter(is_slower).max()?;
        (!self.is_clock_fixed).then(|| Self { clock_mhz, ..self.clone() })
    }

    pub fn names() -> Vec<String> {
        let name = |(path, _): (String, _)| {
            Some(path.strip_prefix(FOLDER)?.strip_suffix(DESCRIPTION)?.trim_matches('/').to_owned())
        };
        let mut names: Vec<String> = FIRMWARE.files().into_iter().filter_map(name).collect();
        names.sort();
        names
    }

    fn read(folder: &Path) -> Result<Self> {
        let description = folder.join(DESCRIPTION);
        let board: Self = read_json(&description, "board's description")?;
        board.with_files_of(folder).map_err(|error| error.at(description.display()))
    }

    /// A folder is usually a renamed copy of one of ours, whose description still has the old name in
    /// its paths. So each file is looked for in the folder itself, then from its parent, then among ours.
    fn with_files_of(mut self, folder: &Path) -> Result<Self> {
        if !is_identifier(&self.top) {
            refuse!("top: `{}` is not a plain Verilog name", self.top.escape_debug());
        }
        let script = (self.family == Family::Xc7).then(|| self.script());
        for path in self.sources.iter().chain([&self.constraints]).chain(&script) {
            // The names go into tool scripts.
            if !pattern(r"^(\w[\w.-]*/)*\w[\w.-]*$").is_match(path) {
                refuse!("write `{path}` with only letters, digits, '_', '-', '.' and '/'");
            }
            let name = Path::new(path).file_name().unwrap_or_default();
            let places = [folder.join(path), folder.join(name), folder.join("..").join(path)];
            if let Some(place) = places.iter().find(|place| place.is_file()) {
                if place.metadata().is_ok_and(|about| about.len() > MOST_FILE_BYTES) {
                    refuse!("{} is over 16 MiB", place.display());
                }
                let contents = std::fs::read(place).for_user_file("read", place)?;
                self.own_files.push((path.clone(), contents));
            } else if built_in(path).is_none() {
                refuse!("there is no file {}", places[1].display());
            }
        }
        Ok(self)
    }

    /// The script for a vendor's tool, which lies beside the constraints.
    pub(super) fn script(&self) -> String {
        Path::new(&self.constraints).with_file_name("vivado.tcl").to_string_lossy().into_owned()
    }

    /// `firmware`, with this board's top and its other files.
    pub fn around(&self, mut firmware: FileSet) -> FileSet {
        for (path, contents) in &self.own_files {
            firmware.insert(&format!("{FOLDER}/{path}"), contents.clone());
        }
        let mut files = firmware.with_folder(&FIRMWARE);
        self.sources.iter().for_each(|path| files.mark_unit(&format!("{FOLDER}/{path}")));
        files
    }
}

fn built_in(path: &str) -> Option<&'static [u8]> {
    let wanted = format!("{FOLDER}/{path}");
    FIRMWARE.files().into_iter().find(|(known, _)| *known == wanted).map(|(_, contents)| contents)
}
