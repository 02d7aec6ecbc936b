//! The native half of the Python package. `dependlab/__init__.py` makes DataFrames of what it gives.

use dependlab::{Column, Engine, Table};
use include_dir::{Dir, include_dir};
use polars_arrow::array::{BooleanArray, Float64Array, Int64Array, Utf8ViewArray};
use polars_arrow::datatypes::{ArrowSchema, Field};
use polars_arrow::io::ipc::write::{StreamWriter, WriteOptions};
use polars_arrow::record_batch::RecordBatch;
use pyo3::create_exception;
use pyo3::exceptions::{PyException, PyValueError};
use pyo3::prelude::*;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

create_exception!(
    dependlab,
    Error,
    PyException,
    "Bad input, or work that could not be finished."
);

static STUDIES: Dir = include_dir!("$CARGO_MANIFEST_DIR/../experiments");
/// How long a call waits between two looks for Ctrl-C.
const PAUSE: Duration = Duration::from_millis(50);

/// The table as an Arrow stream, the warnings, and the figures.
type Answer = (Vec<u8>, Vec<String>, Vec<String>);

/// Python then needs no object for each cell.
fn arrow_stream(columns: Vec<(String, Column)>) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
    let (mut schema, mut arrays) = (ArrowSchema::default(), Vec::new());
    for (name, column) in columns {
        let array = match column {
            Column::Whole(cells) => Int64Array::from(cells).boxed(),
            Column::Real(cells) => Float64Array::from(cells).boxed(),
            Column::Flag(cells) => BooleanArray::from(cells).boxed(),
            Column::Text(cells) => Utf8ViewArray::from_slice(cells).boxed(),
        };
        let field = Field::new(name.into(), array.dtype().clone(), true);
        schema.insert(field.name.clone(), field);
        arrays.push(array);
    }
    let mut writer = StreamWriter::new(Vec::new(), WriteOptions { compression: None });
    writer.start(&schema, None)?;
    let rows = arrays.first().map_or(0, |array| array.len());
    writer.write(&RecordBatch::try_new(rows, schema.into(), arrays)?, None)?;
    writer.finish()?;
    Ok(writer.into_inner())
}

/// Does the `work` on a thread of its own, and waits for it without the GIL.
fn answer(
    py: Python,
    threads: usize,
    work: impl FnOnce(&Engine) -> Result<Table, dependlab::Error> + Send + 'static,
) -> PyResult<Answer> {
    let raised = |error: dependlab::Error| Error::new_err(error.to_string());
    let engine = Engine::new(threads).map_err(raised)?.allow_commands(true);
    let (own, (sender, mut receiver)) = (engine.clone(), mpsc::channel());
    std::thread::Builder::new().spawn(move || _ = sender.send(work(&own)))?;
    let table = loop {
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(PAUSE)) {
            Ok(table) => break table.map_err(raised)?,
            Err(RecvTimeoutError::Timeout) => {
                py.check_signals().inspect_err(|_| engine.cancel())?
            }
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::new_err("an internal error; please report it"));
            }
        }
    };
    let stream = py.detach(|| arrow_stream(table.columns).map_err(|error| error.to_string()));
    Ok((
        stream.map_err(Error::new_err)?,
        table.warnings,
        table.figures,
    ))
}

/// `settings` is a JSON object.
#[pyfunction]
fn evaluate(
    py: Python,
    model: String,
    settings: &str,
    measures: Vec<String>,
    seed: u64,
    threads: usize,
) -> PyResult<Answer> {
    let settings: serde_json::Map<_, _> =
        serde_json::from_str(settings).map_err(|error| PyValueError::new_err(error.to_string()))?;
    answer(py, threads, move |engine| {
        let settings: Vec<_> = settings
            .iter()
            .map(|(name, value)| (name.as_str(), value.clone()))
            .collect();
        engine.table(
            &model,
            &settings,
            &measures.iter().map(String::as_str).collect::<Vec<_>>(),
            seed,
        )
    })
}

#[pyfunction]
fn run(py: Python, manifest: PathBuf, threads: usize) -> PyResult<Answer> {
    answer(py, threads, move |engine| engine.run(manifest))
}

fn files(folder: &'static Dir) -> Vec<(&'static Path, &'static [u8])> {
    let own = folder.files().map(|file| (file.path(), file.contents()));
    own.chain(folder.dirs().flat_map(files)).collect()
}

#[pyfunction]
fn command_line(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| dependlab::command_line_from(arguments, &files(&STUDIES)))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("Error", module.py().get_type::<Error>())?;
    module.add_function(wrap_pyfunction!(evaluate, module)?)?;
    module.add_function(wrap_pyfunction!(run, module)?)?;
    module.add_function(wrap_pyfunction!(command_line, module)?)
}
