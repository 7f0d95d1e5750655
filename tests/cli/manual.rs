//! Runs the commands in the `console` blocks of the README and the manual, and compares their output.
//!
//! Each page runs in a folder of its own, which has `examples` and `tests/data`. A block is left out
//! if it follows a line that starts with `<!-- not run`. A line of `...` stands for any lines.
//! With REEDBED_UPDATE_MANUAL set, output that differs is written into the page instead.

use std::path::Path;

use crate::support::*;

/// The columns of a table that depend on the machine's speed.
const TIMED_COLUMNS: [&str; 2] = ["Frames/s", "Seconds"];
/// What the manual shows in place of the folder that a command ran in.
const SHOWN_FOLDER: &str = "/home/me";

/// What a command prints, but for the notes that depend on the cache.
fn output_of(scratch: &Scratch, command: &str) -> Vec<String> {
    let folder = Path::new(BINARY).parent().unwrap().display();
    let mut shell = scratch.command("bash", "-c");
    shell.arg(format!("exec 2>&1\n{command}"));
    shell.env("PATH", format!("{folder}:{}", std::env::var("PATH").unwrap()));
    let here = scratch.path("").canonicalize().unwrap();
    let text = finish(shell, &[]).stdout.replace(here.to_str().unwrap(), SHOWN_FOLDER);
    let is_shown = |line: &&str| !line.ends_with("it is kept for next time.");
    text.lines().filter(is_shown).map(|line| line.trim_end().to_owned()).collect()
}

/// The lines without the padding of their tables, and without the cells that are timed.
fn without_timings(lines: &[String]) -> Vec<String> {
    let mut timed: Vec<bool> = Vec::new();
    let steady = |line: &String| {
        if !line.starts_with('|') {
            timed.clear();
            return line.clone();
        }
        let cells = Vec::from_iter(line.split('|').map(str::trim));
        if timed.is_empty() {
            timed = cells.iter().map(|cell| TIMED_COLUMNS.contains(cell)).collect();
        }
        let is_kept =
            |&(at, cell): &(usize, &str)| timed.get(at) != Some(&true) && !cell.starts_with("--");
        Vec::from_iter(cells.into_iter().enumerate().filter(is_kept).map(|(_, cell)| cell))
            .join("|")
    };
    lines.iter().map(steady).collect()
}

fn matches(shown: &[String], printed: &[String]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((first, rest)) if first == "..." => {
            (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..]))
        }
        Some((first, rest)) => printed.first() == Some(first) && matches(rest, &printed[1..]),
    }
}

/// The page with the true output of each command whose output it does not show, and those commands.
fn corrected(page: &str) -> (String, Vec<String>) {
    let scratch = Scratch::new();
    let copy = format!("-c \"mkdir tests && cp -r '{ROOT}/examples' . && ln -s '{{data}}' tests\"");
    scratch.tool("sh", &copy).ok();
    let (mut lines, mut written) = (page.lines().peekable(), Vec::<String>::new());
    let (mut is_run, mut wrong) = (false, Vec::new());
    while let Some(line) = lines.next() {
        if line.starts_with("```") {
            let is_left_out = written.last().is_some_and(|it| it.starts_with("<!-- not run"));
            is_run = line == "```console" && !is_left_out;
        }
        written.push(line.into());
        let Some(mut command) = line.strip_prefix("$ ").filter(|_| is_run).map(String::from) else {
            continue;
        };
        while let Some(more) = lines.next_if(|_| command.ends_with('\\')) {
            command = format!("{command}\n{more}");
            written.push(more.into());
        }
        let is_output = |line: &&str| !line.starts_with("$ ") && *line != "```";
        let shown =
            Vec::from_iter(std::iter::from_fn(|| lines.next_if(is_output).map(String::from)));
        let printed = output_of(&scratch, &command);
        if matches(&without_timings(&shown), &without_timings(&printed)) {
            written.extend(shown);
        } else {
            wrong.push(format!("$ {command}\n{}", printed.join("\n")));
            written.extend(printed);
        }
    }
    (written.join("\n") + "\n", wrong)
}

fn check(name: &str) {
    let path = Path::new(ROOT).join(name);
    let (page, wrong) = corrected(&std::fs::read_to_string(&path).unwrap());
    if std::env::var_os("REEDBED_UPDATE_MANUAL").is_some() {
        std::fs::write(path, page).unwrap();
    } else {
        assert!(wrong.is_empty(), "{name} does not show this output:\n{}", wrong.join("\n"));
    }
}

#[test]
fn every_page_shows_what_its_commands_print() {
    check("README.md");
    for entry in std::fs::read_dir(Path::new(ROOT).join("docs")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        if name.ends_with(".md") {
            check(&format!("docs/{name}"));
        }
    }
}

#[test]
fn a_page_that_has_drifted_is_noticed_but_its_timings_are_not() {
    let blank = "```console\n$ reedbed fer --code 4,2 --ebn0 2 \\\n    --errors 7\n```\n";
    let (page, wrong) = corrected(blank);
    assert_eq!(wrong.len(), 1);
    assert_eq!(corrected(&page), (page.clone(), vec![]));
    assert_eq!(corrected(&page.replace(" 7 |", " 8 |")).1.len(), 1);
    assert!(corrected(&blank.replace("7\n", "7\n...\n")).1.is_empty());
    assert!(corrected(&format!("<!-- not run: it is slow -->\n{blank}")).1.is_empty());
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        let kept = heading.trim_start_matches('#').trim().chars();
        let kept = kept.filter(|&c| c.is_alphanumeric() || " -_".contains(c));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    let docs =
        std::fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|it| it.unwrap().path());
    let others = ["README.md", "CHANGELOG.md"].map(|name| Path::new(ROOT).join(name));
    for page in docs.chain(others).filter(|path| path.is_file()) {
        let text = std::fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(target.exists(), "{page:?} links to {link}");
            let has_heading = || {
                let text = std::fs::read_to_string(&target).unwrap();
                text.lines().any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(heading.is_empty() || has_heading(), "{page:?} links to {link}");
        }
    }
}
