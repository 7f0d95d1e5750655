//! `reedbed._native`: the library with flat arrays. The package around it deals in shapes and dtypes.

mod arrays;
mod decoding;
mod waiting;

use std::ffi::OsString;

use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use reedbed::{Error, ErrorKind};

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

fn exception(error: Error) -> PyErr {
    let message = error.to_string();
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
    module.add_function(wrap_pyfunction!(main, module)?)
}
