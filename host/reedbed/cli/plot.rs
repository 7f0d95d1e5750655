//! `reedbed plot`

use std::path::PathBuf;

use super::output::print;
use crate::api::Plot;
use crate::report::plot::Rate;
use system::Context;
use system::error::Result;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  reedbed plot run.json --published --out fer.svg
  reedbed plot run.json aff3ct.txt theirs.csv --ber --out ber.pdf
  reedbed plot old.json new.json --against old.json --title 'New against old' --out both.svg")]
pub(super) struct Arguments {
    /// Run files from `fer`, AFF3CT's or Sionna's output, CSV, or two columns: Eb/N0 and a rate
    #[arg(required = true, value_name = "FILE")]
    runs: Vec<PathBuf>,
    /// The picture to write: .svg, .png or .pdf [default: SVG on stdout]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Overlay the paper's curves. With --out, also print how far each run lies from its own
    #[arg(long)]
    published: bool,
    /// With --out, print how far each run lies from this one
    #[arg(long, value_name = "FILE", conflicts_with = "published", requires = "out")]
    against: Option<PathBuf>,
    /// Draw the bit error rate
    #[arg(long, conflicts_with_all = ["published", "ml_bound"])]
    ber: bool,
    /// Also draw each run's lower bound on the FER of maximum likelihood
    #[arg(long)]
    ml_bound: bool,
    /// A heading above the plot
    #[arg(long)]
    title: Option<String>,
    /// The legend's text; repeat it for each run in turn [default: the decoder]
    #[arg(long, value_name = "TEXT")]
    label: Vec<String>,
}

pub(super) fn run(arguments: &Arguments, context: &Context) -> Result<()> {
    let plot = Plot {
        files: &arguments.runs,
        labels: &arguments.label,
        title: arguments.title.as_deref(),
        rate: if arguments.ber { Rate::Bit } else { Rate::Frame },
        ml_bound: arguments.ml_bound,
        published: arguments.published,
        against: arguments.against.as_deref(),
        out: arguments.out.as_deref(),
    };
    print(&plot.draw(context)?)
}
