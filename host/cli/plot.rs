//! `reedbed plot`

use std::path::{Path, PathBuf};

use super::output::{note, print};
use crate::error::{Result, refuse};
use crate::fer::{Point, Run, recount_bit_errors};
use crate::input::curve::{self, Column, Row};
use crate::report::plot::{Mark, Picture, Rate, Series, draw, seen};
use crate::report::{self, or_dash, published};
use crate::system::{Context, OutputFile};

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

/// A file's curve, before it has a panel.
struct Loaded {
    series: Series,
    code_size: Option<(usize, usize)>,
    is_run: bool,
}

pub(super) fn run(arguments: &Arguments, context: &Context) -> Result<()> {
    if arguments.label.len() > arguments.runs.len() {
        refuse!("there are more labels than runs");
    }
    let picture = arguments.out.as_deref().map_or(Ok(Picture::Svg), Picture::for_file)?;
    let out = arguments.out.as_deref().map(|path| OutputFile::claim(path, picture.kind()));
    let out = out.transpose()?;
    let loaded = arguments.runs.iter().map(|path| arguments.load(path, context));
    let mut series = into_panels(loaded.collect::<Result<_>>()?);
    for (series, label) in series.iter_mut().zip(&arguments.label) {
        series.label.clone_from(label);
    }
    let baseline =
        arguments.against.as_deref().map(|path| arguments.load(path, context)).transpose()?;
    let svg = draw(arguments.title.as_deref(), &series, arguments.rate());
    let Some(out) = out else { return print(&svg) };

    let texts = series.iter().map(|series| &series.label).chain(&arguments.title);
    let lacking: String = texts.map(|text| picture.lacks(text)).collect();
    if !lacking.is_empty() {
        refuse!(
            "the font for PNG and PDF has no {lacking}. Write an .svg, which uses the viewer's \
             fonts, or give another --label or --title"
        );
    }
    out.write(picture.encode(svg)?)?;
    if !arguments.published && baseline.is_none() {
        return Ok(());
    }

    let row = |series: &Series| {
        let reference =
            baseline.as_ref().map_or_else(|| series.published.clone(), |it| seen(&it.series.marks));
        let gap = published::gap(&series.marks, &reference);
        let lowest = seen(&series.marks).into_iter().map(|(_, rate)| rate).reduce(f64::min);
        vec![
            series.label.clone(),
            or_dash(gap.as_ref().map(|gap| format!("{:+.3}", gap.mean))),
            or_dash(gap.as_ref().map(|gap| format!("{:+.3}", gap.largest))),
            or_dash(lowest.map(|rate| format!("{rate:.1e}"))),
            format!("{} of {}", gap.map_or(0, |gap| gap.points), series.marks.len()),
        ]
    };
    let lowest = if arguments.ber { "Lowest BER" } else { "Lowest FER" };
    print(&report::table(
        &["Curve", "Mean gap, dB", "Largest gap, dB", lowest, "Points compared"],
        1,
        series.iter().map(row),
    ))
}

/// Runs have a panel for each n and k. Another curve joins the runs of its n and k, or else the
/// run before it.
fn into_panels(loaded: Vec<Loaded>) -> Vec<Series> {
    let sizes: Vec<_> = loaded.iter().filter(|one| one.is_run).map(|one| one.code_size).collect();
    let mut latest = 0;
    let place = |one: Loaded| {
        let panel = sizes.iter().position(|size| *size == one.code_size).unwrap_or(latest);
        latest = if one.is_run { panel } else { latest };
        Series { panel, ..one.series }
    };
    loaded.into_iter().map(place).collect()
}

impl Arguments {
    fn rate(&self) -> Rate {
        if self.ber { Rate::Bit } else { Rate::Frame }
    }

    fn load(&self, path: &Path, context: &Context) -> Result<Loaded> {
        let mut loaded = match curve::read(path)? {
            Some(table) => self.load_table(table, path)?,
            None => self.load_run(path, context)?,
        };
        if !self.ml_bound {
            loaded.series.ml_bound.clear();
        } else if loaded.is_run && loaded.series.ml_bound.is_empty() {
            note!("{} has no ML errors to draw", path.display());
        }
        Ok(loaded)
    }

    fn load_run(&self, path: &Path, context: &Context) -> Result<Loaded> {
        let mut run = Run::load(path)?;
        // A user's core can be drawn without its manifest.
        let experiment = run.experiment(context);
        if self.ber {
            let unedited = experiment.as_ref().ok().filter(|it| run.is_of(it));
            recount_bit_errors(&mut run, unedited, context);
        }
        let (label, curve) = match (experiment, run.label.clone()) {
            (Ok(experiment), stored) => (
                stored.unwrap_or_else(|| experiment.decoder.label()),
                published::curve(&experiment),
            ),
            (Err(_), Some(stored)) => (stored, Vec::new()),
            (Err(error), None) => return Err(error.at(path.display())),
        };
        run.points.retain(|point| point.frames > 0);
        let label = run.curve_name(label).map_err(|error| error.at(path.display()))?;
        run.points.sort_by(|a, b| a.ebn0_db.total_cmp(&b.ebn0_db));
        if run.points.is_empty() {
            refuse!("{} has no counts yet", path.display());
        }
        let published = if self.published { curve } else { Vec::new() };
        if self.published && published.is_empty() {
            note!("The paper has no curve for {label}");
        }
        let marks = run.points.iter().map(|point| Mark::of_point(point, self.rate())).collect();
        let bound = |point: &Point| {
            Mark::of_ml_errors(point.ebn0_db, point.ml_errors as f64, point.ml_frames() as f64)
        };
        let (code, ml_bound) = (run.code()?, run.points.iter().filter_map(bound).collect());
        let series = Series { label, panel: 0, marks, published, ml_bound };
        Ok(Loaded { series, code_size: Some((code.n(), code.k())), is_run: true })
    }

    fn load_table(&self, table: curve::Table, path: &Path) -> Result<Loaded> {
        let curve::Table { title, code_size, rows } = table;
        let mark = |row| Mark::of_row(row, self.rate(), code_size.map(|(_, k)| k));
        let mut marks: Vec<Mark> = rows
            .iter()
            .map(mark)
            .collect::<Result<_>>()
            .map_err(|error| error.at(path.display()))?;
        for mark in marks.extract_if(.., |mark| !mark.is_drawable()) {
            note!(
                "{}: {} dB is left out, as a rate of 0 is no bound without its frames",
                path.display(),
                mark.ebn0_db
            );
        }
        if marks.is_empty() {
            refuse!("{} has no point that can be drawn", path.display());
        }
        let bound = |row: &Row| {
            let frames = row.get(&Column::Frames)? - row.get(&Column::MlFirstFrame).unwrap_or(&0.0);
            Mark::of_ml_errors(row[&Column::EbN0], *row.get(&Column::MlErrors)?, frames)
        };
        let label =
            title.unwrap_or_else(|| path.file_stem().unwrap_or_default().display().to_string());
        let ml_bound = rows.iter().filter_map(bound).collect();
        let series = Series { label, panel: 0, marks, published: Vec::new(), ml_bound };
        Ok(Loaded { series, code_size, is_run: false })
    }
}
