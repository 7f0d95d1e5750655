//! `reedbed plot`: curves from files, their picture, and the gaps between them.

use std::path::{Path, PathBuf};

use crate::fer::{Point, Run};
use crate::report::plot::{Layout, Mark, Rate, Series, draw, seen};
use crate::report::{self, published};
use codes::channel::Channel;
use files::curve::{self, Column, Row};
use system::error::{Result, refuse};
use system::{Context, FileKind, OutputFile};

#[allow(missing_docs, reason = "it is public only for the Python package")]
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  reedbed plot run.json --published --out fer.svg
  reedbed plot run.json aff3ct.txt theirs.csv --ber --out ber.pdf
  reedbed plot old.json new.json --against old.json --title 'New against old' --out both.svg")]
pub struct Plot {
    /// Run files from `fer`, AFF3CT's or Sionna's output, CSV, or two columns: Eb/N0 and a rate
    #[arg(required = true, value_name = "FILE")]
    pub runs: Vec<PathBuf>,
    /// The picture to write: .svg, .png or .pdf [default: SVG on stdout]
    #[arg(long, short, value_name = "FILE")]
    pub out: Option<PathBuf>,
    /// Overlay the paper's curves. With --out, also print how far each run lies from its own
    #[arg(long)]
    pub published: bool,
    /// With --out, print how far each run lies from this one
    #[arg(long, value_name = "FILE", conflicts_with = "published", requires = "out")]
    pub against: Option<PathBuf>,
    /// Draw the bit error rate
    #[arg(long, conflicts_with_all = ["published", "ml_bound"])]
    pub ber: bool,
    /// Also draw each run's lower bound on the FER of maximum likelihood
    #[arg(long)]
    pub ml_bound: bool,
    /// Also draw the normal approximation, for the length and the rate of each run's code
    #[arg(long, conflicts_with = "ber")]
    pub normal_approximation: bool,
    /// Draw all curves in one panel [default: a panel for each size of code]
    #[arg(long)]
    pub one_panel: bool,
    /// The ends of the horizontal axis, in dB, such as 1:7
    #[arg(long, value_name = "LOW:HIGH", allow_hyphen_values = true, value_parser = range)]
    pub ebn0_range: Option<(f64, f64)>,
    /// The ends of the vertical axis, such as 1e-15:1. They are widened to powers of ten
    #[arg(long, value_name = "LOW:HIGH", value_parser = range)]
    pub rate_range: Option<(f64, f64)>,
    /// Draw in black, with a pattern of dashes for each curve
    #[arg(long, alias = "gray")]
    pub grey: bool,
    /// A heading above the plot
    #[arg(long)]
    pub title: Option<String>,
    /// The legend's text; repeat it for each run in turn [default: the decoder]
    #[arg(long, value_name = "TEXT")]
    pub label: Vec<String>,
}

impl Plot {
    /// Returns the table of gaps, if any were asked for, or without `out` the picture as SVG.
    pub fn run(&self, context: &Context) -> Result<String> {
        if self.label.len() > self.runs.len() {
            refuse!("there are more labels than runs");
        } else if self.ber && (self.normal_approximation || self.ml_bound || self.published) {
            refuse!("only the FER has a normal approximation, an ML bound or a published curve");
        }
        for (range, axis, [least, most]) in [
            (self.ebn0_range, "Eb/N0", [-100.0, 100.0]),
            (self.rate_range, "the rate", [1e-300, 1.0]),
        ] {
            if range.is_some_and(|(low, high)| !(least <= low && low < high && high <= most)) {
                refuse!("the range of {axis} must rise, and lie within {least:e} to {most:e}");
            }
        }
        let kind = self.out.as_deref().map_or(Ok(FileKind::Svg), kind_of_picture)?;
        let out = self.out.as_deref().map(|path| OutputFile::claim(path, kind)).transpose()?;
        let load = |path: &PathBuf| self.load(path, context);
        let mut series: Vec<Series> = self.runs.iter().map(load).collect::<Result<_>>()?;
        for (series, label) in series.iter_mut().zip(&self.label) {
            series.label.clone_from(label);
        }
        let baseline = self.against.as_ref().map(load).transpose()?;
        for lacking in series
            .iter()
            .filter(|it| self.normal_approximation && !(it.may_be_awgn && it.code_size.is_some()))
        {
            context.note(format!(
                "{} has no normal approximation, which needs AWGN and the code's size",
                lacking.label
            ));
        }
        let layout = Layout {
            title: self.title.as_deref(),
            rate: self.rate(),
            decibels: self.ebn0_range,
            rates: self.rate_range,
            is_one_panel: self.one_panel,
            is_grey: self.grey,
            has_normal_approximation: self.normal_approximation,
        };
        let picture = draw(&series, &layout);
        let Some(out) = out else { return Ok(picture) };

        #[cfg(feature = "pictures")]
        let picture = {
            let texts = series.iter().map(|series| &series.label).chain(&self.title);
            report::plot::render(picture, kind, &String::from_iter(texts.cloned()))?
        };
        out.write(picture)?;
        if !self.published && baseline.is_none() {
            return Ok(String::new());
        }
        Ok(self.gaps(&series, baseline.as_ref()))
    }

    fn rate(&self) -> Rate {
        if self.ber { Rate::Bit } else { Rate::Frame }
    }

    /// A table of how far each curve lies from `baseline`, or else from the paper's.
    fn gaps(&self, series: &[Series], baseline: Option<&Series>) -> String {
        let row = |series: &Series| {
            let reference = baseline.map_or(series.published.clone(), |it| seen(&it.marks));
            let gap = published::gap(&series.marks, &reference);
            let lowest = seen(&series.marks).into_iter().map(|(_, rate)| rate).reduce(f64::min);
            vec![
                series.label.clone(),
                report::or_dash(gap.as_ref().map(|gap| format!("{:+.3}", gap.mean))),
                report::or_dash(gap.as_ref().map(|gap| format!("{:+.3}", gap.largest))),
                report::or_dash(lowest.map(|rate| format!("{rate:.1e}"))),
                format!("{} of {}", gap.map_or(0, |gap| gap.points), series.marks.len()),
            ]
        };
        let lowest = if self.ber { "Lowest BER" } else { "Lowest FER" };
        let header = ["Curve", "Mean gap, dB", "Largest gap, dB", lowest, "Points compared"];
        report::table(&header, 1, series.iter().map(row))
    }

    fn load(&self, path: &Path, context: &Context) -> Result<Series> {
        let mut series = match curve::read(path)? {
            Some(table) => self.load_table(table, path, context)?,
            None => self.load_run(path, context)?,
        };
        if !self.ml_bound {
            series.ml_bound.clear();
        } else if series.is_run && series.ml_bound.is_empty() {
            context.note(format!("{} has no ML errors to draw", path.display()));
        }
        Ok(series)
    }

    fn load_run(&self, path: &Path, context: &Context) -> Result<Series> {
        let mut run = Run::load(path)?;
        // A user's core can be drawn without its manifest.
        let (label, curve) = match (run.experiment(context), run.label.clone()) {
            (Ok(it), stored) => (stored.unwrap_or(it.decoder.label()), published::curve(&it)),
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
            context.note(format!("The paper has no curve for {label}"));
        }
        let marks = run.points.iter().map(|point| Mark::of_point(point, self.rate())).collect();
        let bound = |point: &Point| {
            Mark::of_ml_errors(point.ebn0_db, point.ml_errors as f64, point.ml_frames() as f64)
        };
        let (code, ml_bound) = (run.code()?, run.points.iter().filter_map(bound).collect());
        let code_size = Some((code.n(), code.k()));
        Ok(Series {
            label,
            code_size,
            is_run: true,
            may_be_awgn: run.channel == Channel::Awgn,
            marks,
            published,
            ml_bound,
        })
    }

    fn load_table(&self, table: curve::Table, path: &Path, context: &Context) -> Result<Series> {
        let (curve::Table { title, code_size, rows }, file) = (table, path.display());
        let mark = |row| Mark::of_row(row, self.rate(), code_size.map(|(_, k)| k));
        let marks: Result<Vec<Mark>> = rows.iter().map(mark).collect();
        let mut marks = marks.map_err(|error| error.at(&file))?;
        for Mark { ebn0_db, .. } in marks.extract_if(.., |mark| !mark.is_drawable()) {
            context.note(format!(
                "{file}: {ebn0_db} dB is left out, as a rate of 0 is no bound without its frames"
            ));
        }
        if marks.is_empty() {
            refuse!("{file} has no point that can be drawn");
        }
        let bound = |row: &Row| {
            let frames = row.get(&Column::Frames)? - row.get(&Column::MlFirstFrame).unwrap_or(&0.0);
            Mark::of_ml_errors(row[&Column::EbN0], *row.get(&Column::MlErrors)?, frames)
        };
        let label =
            title.unwrap_or_else(|| path.file_stem().unwrap_or_default().display().to_string());
        let ml_bound = rows.iter().filter_map(bound).collect();
        Ok(Series {
            label,
            code_size,
            is_run: false,
            may_be_awgn: true,
            marks,
            published: Vec::new(),
            ml_bound,
        })
    }
}

fn range(text: &str) -> Result<(f64, f64)> {
    let ends = text
        .split_once([':', ','])
        .and_then(|(low, high)| low.trim().parse().ok().zip(high.trim().parse().ok()));
    ends.map_or_else(|| refuse!("write it as LOW:HIGH"), Ok)
}

fn kind_of_picture(path: &Path) -> Result<FileKind> {
    let out = path.display();
    match &*path.extension().unwrap_or_default().to_string_lossy().to_lowercase() {
        "svg" | "" => Ok(FileKind::Svg),
        "png" | "pdf" if cfg!(not(feature = "pictures")) => refuse!(
            "--out {out}: this reedbed was built without its `pictures` feature. Write an .svg, or \
             build it with the default features"
        ),
        "png" => Ok(FileKind::Png),
        "pdf" => Ok(FileKind::Pdf),
        _ => refuse!(
            "--out {out}: a plot can be .svg, .png or .pdf. For the numbers, use `reedbed fer \
             --format csv`"
        ),
    }
}
