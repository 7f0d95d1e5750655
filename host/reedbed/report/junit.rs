//! The results of `regress` and `prove`, as JUnit XML.

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, Event};

use super::printable;

/// A configuration that has a verdict.
pub(crate) struct Case {
    pub name: String,
    pub class: String,
    pub seconds: f64,
    pub failure: Option<String>,
}

/// `error` is what kept `command` from a verdict. It is a test case of its own, after `runs`.
pub(crate) fn xml(command: &str, runs: &[Case], error: Option<&str>) -> std::io::Result<Vec<u8>> {
    let (mut xml, name) =
        (Writer::new_with_indent(Vec::new(), b' ', 2), &*format!("reedbed {command}"));
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    let (errors, failures) =
        (usize::from(error.is_some()), runs.iter().filter(|run| run.failure.is_some()).count());
    let [tests, failures, errors] = [runs.len() + errors, failures, errors].map(|n| n.to_string());
    let totals = [("name", name), ("tests", &tests), ("failures", &failures), ("errors", &errors)];
    let cases = |xml: &mut Writer<Vec<u8>>| {
        for run in runs {
            let failure = run.failure.as_deref().map(|message| ("failure", message));
            test_case(xml, &run.name, &run.class, run.seconds, failure)?;
        }
        error.map_or(Ok(()), |message| test_case(xml, name, name, 0.0, Some(("error", message))))
    };
    xml.create_element("testsuites").with_attributes(totals).write_inner_content(|xml| {
        xml.create_element("testsuite").with_attributes(totals).write_inner_content(cases).map(drop)
    })?;
    Ok([xml.into_inner(), b"\n".to_vec()].concat())
}

/// `problem` is an element's name, and its message.
fn test_case(
    xml: &mut Writer<Vec<u8>>,
    name: &str,
    class: &str,
    seconds: f64,
    problem: Option<(&str, &str)>,
) -> std::io::Result<()> {
    let case = xml.create_element("testcase").with_attributes([
        ("name", name),
        ("classname", &printable(class)),
        ("time", &format!("{seconds:.3}")),
    ]);
    let Some((element, message)) = problem else { return case.write_empty().map(drop) };
    case.write_inner_content(|xml| {
        let problem = xml.create_element(element).with_attribute(("message", &*printable(message)));
        problem.write_empty().map(drop)
    })
    .map(drop)
}
