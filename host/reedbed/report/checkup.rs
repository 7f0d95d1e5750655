//! The results of `check`, as Markdown that can be pasted into a bug report.

use super::printable;
use crate::checkup::{Checkup, Step, StepResult};

pub(crate) fn markdown(checkup: &Checkup) -> String {
    let row = |step: &Step| {
        let verdict = match step.verdict {
            StepResult::Pass => "pass",
            StepResult::Warning => "warning",
            StepResult::Fail => "FAIL",
            StepResult::NotRun => "not run",
        };
        vec![step.name.into(), verdict.into(), printable(&step.found).replace('|', "\\|")]
    };
    let Checkup { reedbed, system, target, steps, .. } = checkup;
    let table = super::table(&["Step", "Result", "Found"], 3, steps.iter().map(row));
    let next_step =
        |step: &Step| Some(format!("\nNext step, for \"{}\": {}\n", step.name, step.next_step?));
    let next_steps: String = steps.iter().filter_map(next_step).collect();
    format!("reedbed {reedbed} for {system}, --on {}\n\n{table}{next_steps}", printable(target))
}
