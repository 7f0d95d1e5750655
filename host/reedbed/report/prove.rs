//! The result of `prove`, as a table.

use super::{grouped, printable};
use signoff::prove::{Answer, Claim, Duty, Report};

pub(crate) fn table(report: &Report) -> String {
    let row = |claim: &Claim| {
        let duty = match claim.duty {
            Duty::Correct => "give what was sent",
            Duty::CorrectOrFlag => "give what was sent, or raise its flag",
            Duty::Flag => "raise its flag",
            Duty::Encode => "give the codeword",
        };
        let counts = [
            claim.errors as u64,
            claim.patterns,
            claim.by_linearity,
            claim.by_solver,
            claim.remaining(),
        ];
        [duty.to_owned()].into_iter().chain(counts.map(grouped)).collect()
    };
    let header = [
        "The core must",
        "Errors",
        "Patterns",
        "Proved by linearity",
        "By the solver",
        "Not proved",
    ];
    let mut text = super::table(&header, 1, report.claims.iter().map(row));
    text += &format!("{}: {}.\n", printable(&report.name), verdict(report));
    if report.result == Answer::Proved {
        text.extend(report.assumed.iter().map(|phrase| format!("Assumed: {phrase}.\n")));
    }
    text
}

pub(crate) fn verdict(report: &Report) -> String {
    match report.result {
        Answer::Proved => format!("proved, for all 2^{} messages", report.message_bits),
        Answer::Refuted => "REFUTED".into(),
        Answer::NotDecided => format!(
            "NOT DECIDED, for {} of the patterns: {}",
            grouped(report.remaining_patterns),
            report.failure.as_deref().unwrap_or_default()
        ),
    }
}
