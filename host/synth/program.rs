//! Loading an image into a board.

use std::path::Path;

use super::Board;
use super::fpga::image_name;
use crate::error::{FileContext, Result, ToolError, fail, refuse};
use crate::system::Context;
use crate::system::tool::{self, Tool};

const LOADER: Tool = Tool {
    title: "openFPGALoader",
    commands: &["openFPGALoader"],
    variable: "REEDBED_OPENFPGALOADER",
    install: "`apt install openfpgaloader`",
};

/// Boards that older loaders have no name for, with the cable that the name stands for in later ones.
/// Debian 12 has version 0.10, and `tangnano20k` came in 0.11.
const CABLES: [(&str, &str); 1] = [("tangnano20k", "ft2232")];

/// `folder` is the one that synthesis wrote.
pub(crate) fn program(board: &Board, folder: &Path, context: &Context) -> Result<()> {
    let bitstream = folder.join(image_name(board));
    if !bitstream.is_file() {
        refuse!(
            "there is no {}. Build it with `reedbed synth`, for the same --board",
            bitstream.display()
        );
    }
    let loader = LOADER.find(context)?;
    // An absolute path cannot be taken for an option.
    let bitstream = std::path::absolute(&bitstream).for_user_file("find", &bitstream)?;
    let known = tool::ask(context, &loader, &["--list-boards"]).unwrap_or_default();
    let mut command = std::process::Command::new(&loader);
    command.args(board_options(&board.programmer, &known)?).arg(bitstream);
    if !command.status().for_work_file(&loader)?.success() {
        fail!(ToolError::Programming);
    }
    Ok(())
}

/// How to name a board to a loader that printed `known` as its list of boards.
fn board_options<'a>(name: &'a str, known: &str) -> Result<[&'a str; 2]> {
    // Without a list to go by, the loader is left to judge the name.
    let listed = known.lines().any(|line| line.split_whitespace().next() == Some(name));
    if listed || !known.contains("board name") {
        return Ok(["--board", name]);
    }
    match CABLES.iter().find(|(board, _)| *board == name) {
        Some((_, cable)) => Ok(["--cable", cable]),
        None => Err(ToolError::UnknownToLoader { name: name.into() }.into()),
    }
}
