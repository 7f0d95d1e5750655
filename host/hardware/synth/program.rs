//! Loading an image into a board.

use std::path::Path;

use super::Board;
use super::board::Family;
use super::fpga::flow;
use super::workspace::run_in_view;
use system::Context;
use system::error::{Error, FileContext, Result, ToolError, refuse};
use system::tool::{self, Tool};
use verilog::pattern;

const LOADER: Tool = Tool {
    title: "openFPGALoader",
    commands: &["openFPGALoader"],
    variable: "REEDBED_OPENFPGALOADER",
    install: "`apt install openfpgaloader`",
};

/// Boards that older loaders have no name for, with the cable that the name stands for in later ones.
/// Debian 12 has version 0.10, and `tangnano20k` came in 0.11.
const CABLES: [(&str, &str); 1] = [("tangnano20k", "ft2232")];

/// The ways in which the loader says that it has failed. For a Gowin part it then still exits with 0.
const FAILURE: &str = r"(?m)(\b(FAIL|Fail|timeout)\s*$|^Error: )";
const OLD_BRIDGE: &str = "On a Tang Nano 20K, update the firmware of its USB bridge, the BL616: \
    version 2024122312 may not load at all.";

/// `folder` is the one that synthesis wrote. Returns what the loader printed.
pub fn program(board: &Board, folder: &Path, context: &Context) -> Result<String> {
    let bitstream = folder.join(flow(board).image);
    if !bitstream.is_file() {
        let path = bitstream.display();
        refuse!("there is no {path}. Build it with `reedbed synth`, for the same --board");
    }
    let loader = LOADER.find(context)?;
    // An absolute path cannot be taken for an option.
    let bitstream = std::path::absolute(&bitstream).for_user_file("find", &bitstream)?;
    let known = tool::ask(context, &loader, &["--list-boards"]).unwrap_or_default();
    let mut command = std::process::Command::new(&loader);
    command.args(board_options(&board.programmer, &known)?).arg(bitstream);
    let scratch = tempfile::tempdir().for_work_file(&std::env::temp_dir())?;
    let log = scratch.path().join("loader.log");
    let outcome = run_in_view(&mut command, &log, context, |_| Ok(()));
    let said = String::from_utf8_lossy(&std::fs::read(&log).for_work_file(&log)?).into_owned();
    if matches!(outcome, Err(Error::Tool(_))) || pattern(FAILURE).is_match(&said) {
        context.note(said.trim_end());
        if board.family == Family::Gowin {
            context.note(OLD_BRIDGE);
        }
        return Err(ToolError::Programming.into());
    }
    outcome.map(|()| said)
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
