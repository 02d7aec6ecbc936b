//! A temporary project around the real binary, and shorthand for asking a model one question.
#![allow(dead_code, reason = "each test program uses a part")]

pub mod nets;

use serde_json::{Map, Value};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const BINARY: &str = env!("CARGO_BIN_EXE_dependlab");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub struct Lab {
    pub root: PathBuf,
    _folder: tempfile::TempDir,
}

#[derive(Debug)]
pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<std::process::Output> for Output {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: output.status.code().unwrap_or(-1),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

impl Output {
    pub fn of(command: &mut Command) -> Self {
        command.output().unwrap().into()
    }

    /// Asserts the exit status, and that each of `parts` was printed.
    #[track_caller]
    pub fn is(self, status: i32, parts: &[&str]) -> Self {
        assert!(
            self.status == status
                && parts
                    .iter()
                    .all(|part| self.stdout.contains(part) || self.stderr.contains(part)),
            "wanted {status} and {parts:?}:\n{}{}",
            self.stdout,
            self.stderr
        );
        self
    }

    /// The numbers that `-v` logged under `key`.
    pub fn logged(&self, key: &str) -> Vec<f64> {
        self.stderr
            .split_whitespace()
            .filter_map(|word| word.strip_prefix(key)?.strip_prefix('=')?.parse().ok())
            .collect()
    }
}

impl Lab {
    /// The folder's name is awkward on purpose.
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().join("l'été 100% $HOME");
        std::fs::create_dir_all(root.join("experiments")).unwrap();
        Self {
            root,
            _folder: folder,
        }
    }

    /// A project with the one manifest `a`.
    pub fn with(manifest: impl AsRef<[u8]>) -> Self {
        let lab = Self::new();
        lab.write("experiments/a.yaml", manifest);
        lab
    }

    pub fn copy_of(folder: &Path) -> Self {
        let lab = Self::new();
        for path in files_under(folder) {
            lab.write(
                path.strip_prefix(folder).unwrap().to_str().unwrap(),
                std::fs::read(&path).unwrap(),
            );
        }
        lab
    }

    pub fn has(&self, path: &str) -> bool {
        self.root.join(path).exists()
    }

    pub fn remove(&self, path: &str) {
        let path = self.root.join(path);
        if path.is_dir() {
            std::fs::remove_dir_all(path)
        } else {
            std::fs::remove_file(path)
        }
        .unwrap();
    }

    pub fn write(&self, path: &str, content: impl AsRef<[u8]>) -> String {
        let path = self.root.join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path.to_string_lossy().into_owned()
    }

    pub fn bytes(&self, path: &str) -> Vec<u8> {
        std::fs::read(self.root.join(path)).unwrap()
    }

    pub fn text(&self, path: &str) -> String {
        String::from_utf8(self.bytes(path)).unwrap()
    }

    #[track_caller]
    pub fn edit(&self, path: &str, old: &str, new: &str) {
        assert!(self.text(path).contains(old));
        self.write(path, self.text(path).replacen(old, new, 1));
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(BINARY);
        command.args(arguments).current_dir(&self.root);
        command
    }

    /// Runs the program with arguments that are separated by spaces.
    pub fn run(&self, arguments: &str) -> Output {
        Output::of(&mut self.command(&arguments.split_whitespace().collect::<Vec<_>>()))
    }

    /// The rows of the manifest `a`.
    pub fn table(&self) -> Vec<HashMap<String, String>> {
        self.run("accept").is(0, &[]);
        csv_rows(self.root.join("experiments/expected/a.csv"))
    }
}

pub fn csv_rows(path: impl AsRef<Path>) -> Vec<HashMap<String, String>> {
    csv::Reader::from_path(path)
        .unwrap()
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

pub fn data(name: &str) -> String {
    format!("{ROOT}/tests/data/{name}")
}

pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = folder
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    entries
        .flat_map(|path| {
            if path.is_dir() {
                files_under(&path)
            } else {
                vec![path]
            }
        })
        .collect()
}

/// Whether `condition` comes true before the test gives up on it.
pub fn within_a_minute(mut condition: impl FnMut() -> bool) -> bool {
    for _ in 0..1200 {
        if condition() {
            return true;
        }
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    false
}

/// The pages of the manual.
pub fn pages() -> Vec<PathBuf> {
    let mut pages = files_under(&Path::new(ROOT).join("docs"));
    pages.retain(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages.push(Path::new(ROOT).join("README.md"));
    pages
}

/// The info string and the body of each fenced block.
pub fn code_blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.split_once('\n'))
}

/// Whether the page has a model in Python or R.
pub fn has_scripts(page: &Path) -> bool {
    let text = std::fs::read_to_string(page).unwrap();
    code_blocks(&text).any(|(info, _)| info.starts_with("python ") || info.starts_with("r "))
}

/// Does what a page shows, in a project of its own, with the folders of `programs` on the path.
///
/// An `sh` block is run by the shell. A block whose info string names a path is saved under it, and
/// any other `yaml` block must be a manifest that runs.
pub fn follow(page: &Path, programs: &[&str]) -> Lab {
    let folders = [BINARY]
        .into_iter()
        .chain(programs.iter().copied())
        .filter_map(|program| {
            Some(Path::new(program).parent()?.display().to_string())
                .filter(|folder| !folder.is_empty())
        });
    let path = folders
        .chain(std::env::var("PATH"))
        .collect::<Vec<_>>()
        .join(":");
    let (lab, text) = (Lab::new(), std::fs::read_to_string(page).unwrap());
    let mut last_output = String::new();
    for (info, body) in code_blocks(&text) {
        match info.split_once(' ').unwrap_or((info, "")) {
            ("sh", "") => {
                let mut shell = Command::new("sh");
                shell
                    .args(["-ec", body])
                    .env("PATH", &path)
                    .current_dir(&lab.root);
                last_output = Output::of(&mut shell).is(0, &[]).stdout;
            }
            ("text", "output") => assert_eq!(last_output, body, "{}", page.display()),
            ("yaml", "") => _ = Lab::with(body).run("accept").is(0, &[]),
            (_, "") => {}
            (_, file) => _ = lab.write(file, body),
        }
    }
    lab
}

/// Settings are separated by ` ; `, and measures by commas.
pub fn ask(model: &str, settings: &str, measures: &str) -> Result<Vec<Map<String, Value>>, String> {
    let settings: Vec<_> = settings
        .split(" ; ")
        .filter(|setting| !setting.is_empty())
        .collect();
    dependlab::evaluate(model, &settings, &[measures], 0).map_err(|error| error.to_string())
}

/// The warnings of an answer, a line each.
#[track_caller]
pub fn warnings(model: &str, settings: &str, measures: &str) -> String {
    let settings: Vec<_> = settings
        .split(" ; ")
        .filter(|setting| !setting.is_empty())
        .collect();
    let (sender, warnings) = std::sync::mpsc::channel();
    let engine = dependlab::Engine::new(0)
        .unwrap()
        .on_warning(move |warning| _ = sender.send(warning.to_owned()));
    engine
        .evaluate(model, &settings, &[measures], 0)
        .unwrap_or_else(|error| panic!("{error}"));
    warnings.try_iter().collect::<Vec<_>>().join("\n")
}

#[track_caller]
pub fn row(model: &str, settings: &str, measures: &str) -> Map<String, Value> {
    ask(model, settings, measures)
        .unwrap_or_else(|error| panic!("{error}\nfor {settings}"))
        .remove(0)
}

pub fn float(value: &Value) -> f64 {
    value
        .as_f64()
        .unwrap_or_else(|| value.as_str().unwrap().parse().unwrap())
}

#[track_caller]
pub fn number(model: &str, settings: &str, measure: &str) -> f64 {
    float(&row(model, settings, &format!("answer={measure}"))["answer"])
}

#[track_caller]
pub fn holds(model: &str, settings: &str, condition: &str) {
    assert_eq!(
        row(model, settings, &format!("answer={condition}"))["answer"],
        true,
        "{condition} for {settings}"
    );
}

#[track_caller]
pub fn refused(model: &str, settings: &str, measure: &str, parts: &[&str]) {
    let error = ask(model, settings, measure).expect_err(settings);
    assert!(
        parts.iter().all(|part| error.contains(part)),
        "wanted {parts:?} in: {error}"
    );
}

#[track_caller]
pub fn close(actual: f64, expected: f64, tolerance: f64) {
    assert!(
        actual == expected || (actual - expected).abs() <= tolerance * expected.abs(),
        "{actual:e} is not {expected:e}"
    );
}

/// The seeded generator behind the property tests.
pub struct Dice(rand_chacha::ChaCha8Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(rand::SeedableRng::seed_from_u64(seed))
    }

    pub fn below(&mut self, count: usize) -> usize {
        (rand::Rng::next_u64(&mut self.0) % count as u64) as usize
    }

    /// With three decimals.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        ((low + (high - low) * self.below(1001) as f64 / 1000.0) * 1000.0).round() / 1000.0
    }

    /// Uniform, above 0 and below 1.
    pub fn uniform(&mut self) -> f64 {
        (self.below(1 << 40) as f64 + 0.5) / (1u64 << 40) as f64
    }

    pub fn weibull(&mut self, shape: f64, scale: f64) -> f64 {
        scale * (-self.uniform().ln()).powf(1.0 / shape)
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }
}

/// The same text as other programs save it.
pub fn encodings(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{windows}")
            .encode_utf16()
            .flat_map(bytes)
            .collect()
    };
    vec![
        format!("\u{feff}{text}").into(),
        encoding_rs::WINDOWS_1252.encode(&windows).0.into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ]
}

/// The setting that fits a law to the log at `path`. `arguments` are the family and any options.
pub fn fitted(path: &str, arguments: &str) -> String {
    format!("lifetime=fitted(\"{path}\", {arguments})")
}

/// The names of the models, as the program lists them.
pub fn models() -> Vec<String> {
    Lab::new()
        .run("models")
        .stdout
        .lines()
        .take_while(|line| !line.is_empty())
        .map(|line| line.split(' ').next().unwrap().to_owned())
        .collect()
}

/// The value of a property of a PRISM file.
#[track_caller]
pub fn property_value(file: &str, settings: &str, property: &str) -> f64 {
    number(
        "markov",
        &format!("file={file} ; {settings} ; property={property}"),
        "value + 0",
    )
}
