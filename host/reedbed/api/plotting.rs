//! The work of `reedbed plot`: curves from files, their picture, and the gaps between them.

use std::path::{Path, PathBuf};

use crate::fer::{Point, Run};
use crate::report::plot::{Mark, Picture, Rate, Series, draw, seen};
use crate::report::{self, or_dash, published};
use files::curve::{self, Column, Row};
use system::error::{Result, refuse};
use system::{Context, OutputFile};

pub(crate) struct Plot<'a> {
    pub files: &'a [PathBuf],
    pub labels: &'a [String],
    pub title: Option<&'a str>,
    pub rate: Rate,
    pub ml_bound: bool,
    /// Gaps are measured from the paper's curves, or from the one in a file.
    pub published: bool,
    pub against: Option<&'a Path>,
    pub out: Option<&'a Path>,
}

/// A file's curve, before it has a panel.
struct Loaded {
    series: Series,
    code_size: Option<(usize, usize)>,
    is_run: bool,
}

impl Plot<'_> {
    /// Returns the table of gaps, if any were asked for, or without `out` the picture as SVG.
    pub fn draw(&self, context: &Context) -> Result<String> {
        if self.labels.len() > self.files.len() {
            refuse!("there are more labels than runs");
        }
        let picture = self.out.map_or(Ok(Picture::Svg), Picture::for_file)?;
        let out = self.out.map(|path| OutputFile::claim(path, picture.kind()));
        let out = out.transpose()?;
        let loaded = self.files.iter().map(|path| self.load(path, context));
        let mut series = into_panels(loaded.collect::<Result<_>>()?);
        for (series, label) in series.iter_mut().zip(self.labels) {
            series.label.clone_from(label);
        }
        let baseline = self.against.map(|path| self.load(path, context)).transpose()?;
        let svg = draw(self.title, &series, self.rate);
        let Some(out) = out else { return Ok(svg) };

        let texts = series.iter().map(|series| series.label.as_str()).chain(self.title);
        let lacking: String = texts.map(|text| picture.lacks(text)).collect();
        if !lacking.is_empty() {
            refuse!(
                "the font for PNG and PDF has no {lacking}. Write an .svg, which uses the viewer's \
             fonts, or give another --label or --title"
            );
        }
        out.write(picture.encode(svg)?)?;
        if !self.published && baseline.is_none() {
            return Ok(String::new());
        }

        let row = |series: &Series| {
            let reference = baseline
                .as_ref()
                .map_or_else(|| series.published.clone(), |it| seen(&it.series.marks));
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
        let lowest = if self.rate == Rate::Bit { "Lowest BER" } else { "Lowest FER" };
        Ok(report::table(
            &["Curve", "Mean gap, dB", "Largest gap, dB", lowest, "Points compared"],
            1,
            series.iter().map(row),
        ))
    }

    fn load(&self, path: &Path, context: &Context) -> Result<Loaded> {
        let mut loaded = match curve::read(path)? {
            Some(table) => self.load_table(table, path, context)?,
            None => self.load_run(path, context)?,
        };
        if !self.ml_bound {
            loaded.series.ml_bound.clear();
        } else if loaded.is_run && loaded.series.ml_bound.is_empty() {
            context.note(format!("{} has no ML errors to draw", path.display()));
        }
        Ok(loaded)
    }

    fn load_run(&self, path: &Path, context: &Context) -> Result<Loaded> {
        let mut run = Run::load(path)?;
        // A user's core can be drawn without its manifest.
        let experiment = run.experiment(context);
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
            context.note(format!("The paper has no curve for {label}"));
        }
        let marks = run.points.iter().map(|point| Mark::of_point(point, self.rate)).collect();
        let bound = |point: &Point| {
            Mark::of_ml_errors(point.ebn0_db, point.ml_errors as f64, point.ml_frames() as f64)
        };
        let (code, ml_bound) = (run.code()?, run.points.iter().filter_map(bound).collect());
        let series = Series { label, panel: 0, marks, published, ml_bound };
        Ok(Loaded { series, code_size: Some((code.n(), code.k())), is_run: true })
    }

    fn load_table(&self, table: curve::Table, path: &Path, context: &Context) -> Result<Loaded> {
        let curve::Table { title, code_size, rows } = table;
        let mark = |row| Mark::of_row(row, self.rate, code_size.map(|(_, k)| k));
        let mut marks: Vec<Mark> = rows
            .iter()
            .map(mark)
            .collect::<Result<_>>()
            .map_err(|error| error.at(path.display()))?;
        for mark in marks.extract_if(.., |mark| !mark.is_drawable()) {
            context.note(format!(
                "{}: {} dB is left out, as a rate of 0 is no bound without its frames",
                path.display(),
                mark.ebn0_db
            ));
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
