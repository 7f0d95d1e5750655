//! `reedbed._native`: the library with flat arrays. The package around it deals in shapes and dtypes.

mod arrays;
mod decoding;
mod sweeping;
mod waiting;

use std::ffi::OsString;

use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use reedbed::{Error, ErrorKind, Mention};

pyo3::create_exception!(
    reedbed,
    MismatchError,
    PyRuntimeError,
    r#"The hardware disagrees with its model, or breaks the rules of its ports.

Here the manifest claims that a core gives the same words as `aed`, which it does not:

>>> import pathlib, reedbed, tempfile
>>> verilog = pathlib.Path("examples/flip").resolve()
>>> with tempfile.TemporaryDirectory() as folder:
...     manifest = pathlib.Path(folder, "core.toml")
...     _ = manifest.write_text(f"""
...         top = "flip_decoder"
...         sources = ['{verilog}/flip_decoder_pkg.sv', '{verilog}/flip_decoder.sv']
...         code = "4,2"
...         like = "--decoder aed"
...     """)
...     decoder = reedbed.Decoder(core=manifest, on="sim")
...     decoder.decode(decoder.code.noisy_frames(100, ebn0=0)[0])
Traceback (most recent call last):
reedbed.MismatchError: mismatch in frame ...
"#
);

/// A setting as Python's keyword arguments have it.
fn as_keyword(mention: &Mention) -> String {
    let keyword = |name: &str| name.replace('-', "_");
    match mention {
        Mention::Name(name) => format!("`{}`", keyword(name)),
        Mention::Switch(name) => format!("{}=True", keyword(name)),
        Mention::Word(name, word) => format!("{}=\"{word}\"", keyword(name)),
        Mention::Number(name, number) => format!("{}={number}", keyword(name)),
    }
}

fn exception(error: Error) -> PyErr {
    let message = error.message().spelled(as_keyword);
    match error.kind() {
        _ if matches!(error.root(), Error::File { .. }) => PyOSError::new_err(message),
        ErrorKind::Input => PyValueError::new_err(message),
        ErrorKind::Mismatch => MismatchError::new_err(message),
        _ => PyRuntimeError::new_err(message),
    }
}

/// Runs the command with the words after its name, and returns its exit status.
#[pyfunction]
fn main(py: Python, words: Vec<OsString>) -> u8 {
    py.detach(|| reedbed::run_command_line_with(&words))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("MismatchError", module.py().get_type::<MismatchError>())?;
    module.add_class::<arrays::Code>()?;
    module.add_class::<decoding::Setup>()?;
    module.add_class::<decoding::Decoder>()?;
    module.add_function(wrap_pyfunction!(sweeping::fer_of_function, module)?)?;
    module.add_function(wrap_pyfunction!(sweeping::plot, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
