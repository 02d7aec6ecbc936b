//! The command line. Results go to stdout; progress, warnings and errors to stderr.

mod arguments;
mod checking;
mod eval;
mod fit;
mod picture;
mod plan;
mod reference;
mod run;
mod scaffold;
mod schema;
mod signals;
mod slurm;
mod threads;

use crate::error::{Cause, Error, Result};
use crate::math::parallel::Pool;
use crate::model::Registry;
use crate::model::work::Engine;
use arguments::{Cli, Command};
use clap::builder::PossibleValuesParser;
use clap::{CommandFactory, Parser};
use signals::Signals;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

/// The worst thing that has happened, for a command that carries on after a problem.
#[derive(Default)]
struct Status {
    worst: Option<Cause>,
}

impl Status {
    fn note(&mut self, cause: Cause) {
        self.worst = self.worst.max(Some(cause));
    }

    fn report(&mut self, error: &Error) {
        say(&format!("error: {error}"));
        self.note(error.cause());
    }
}

/// Prints to stdout. A reader that has left, as `head` does, is no error.
fn print(text: impl AsRef<[u8]>) -> Result<()> {
    match std::io::stdout()
        .write_all(text.as_ref())
        .and_then(|()| std::io::stdout().flush())
    {
        Err(problem) if problem.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(unfinished!("cannot write the output: {problem}"))
        }
        _ => Ok(()),
    }
}

/// Prints a line to stderr. A terminal that has closed is no error.
fn say(line: &str) {
    _ = writeln!(std::io::stderr(), "{line}");
}

/// Runs the `dependlab` program on this process's arguments. `studies` are the files that `init`
/// puts in `experiments/`.
pub fn command_line(studies: &[(&Path, &[u8])]) -> ExitCode {
    ExitCode::from(command_line_from(std::env::args_os().collect(), studies))
}

/// The same on these `arguments`, of which the first is the program. Returns the exit status. It is
/// for a process that does nothing else: it takes over the signals, and may end the process.
pub fn command_line_from(arguments: Vec<std::ffi::OsString>, studies: &[(&Path, &[u8])]) -> u8 {
    let cli = Cli::parse_from(arguments);
    let level = match cli.verbose {
        0 => tracing::Level::WARN,
        1 => tracing::Level::INFO,
        _ => tracing::Level::DEBUG,
    };
    _ = tracing_subscriber::fmt()
        .with_max_level(level)
        .with_writer(std::io::stderr)
        .with_target(false)
        .without_time()
        .try_init();
    crate::input::silence_guarded_panics();
    let mut status = Status::default();
    let outcome = start(cli.jobs).and_then(|engine| {
        let engine = engine.allow_commands(!cli.no_commands);
        let signals = Signals::watch(&engine);
        engine
            .pool
            .run(|| dispatch(&engine, &signals, cli.command, studies, &mut status))
    });
    if let Err(error) = outcome {
        status.report(&error);
    }
    status.worst.map_or(0, |cause| cause as u8)
}

fn start(jobs: Option<u16>) -> Result<Engine> {
    let (threads, warning) = threads::count(jobs);
    let pool = Pool::new(threads).map_err(|error| error.hint("give fewer with --jobs"))?;
    let engine = Engine::of(crate::models::built_in(), pool)
        .on_warning(|warning| say(&format!("warning: {warning}")));
    engine.warn_about("jobs", warning.as_slice());
    tracing::info!(threads, "started");
    Ok(engine)
}

fn dispatch(
    engine: &Engine,
    signals: &Signals,
    command: Command,
    studies: &[(&Path, &[u8])],
    status: &mut Status,
) -> Result<()> {
    let models = &engine.models;
    match command {
        Command::Run(options) => run::run(engine, signals, &options, status),
        Command::Check { paths, format } => checking::check(
            engine,
            &paths.paths,
            format,
            crate::check::Outputs::Dropped,
            status,
        ),
        Command::Accept(paths) => checking::accept(engine, &paths.paths, status),
        Command::Plan(paths) => plan::plan(engine, &paths.paths, status),
        Command::Report { paths, output } => checking::report(engine, &paths.paths, output),
        Command::Eval(options) => eval::eval(engine, &options),
        Command::Fit(options) => fit::fit(engine, &options),
        Command::Models { model: None, .. } => print(reference::overview(models)),
        Command::Models {
            model: Some(name),
            markdown,
        } => {
            let model = models.find(&name)?;
            print(if markdown {
                reference::markdown(&*model)
            } else {
                reference::text(&*model)
            })
        }
        Command::Init { folder, empty } => {
            scaffold::init(models, &folder, if empty { &[] } else { studies })
        }
        Command::New { model, name } => scaffold::new(engine, &model, &name),
        Command::Schema => print(format!("{:#}\n", schema::schema(models))),
        Command::Completions { shell } => print(completions(shell, models)),
    }
}

/// A shell's completion script, which offers the models' names wherever one is asked for.
fn completions(shell: clap_complete::Shell, models: &Registry) -> Vec<u8> {
    let offer_models = |argument: clap::Arg| {
        if argument.get_id() == "model" {
            argument.value_parser(PossibleValuesParser::new(models.names()))
        } else {
            argument
        }
    };
    let mut command = Cli::command();
    for name in ["eval", "models", "new"] {
        command = command.mut_subcommand(name, |subcommand| subcommand.mut_args(offer_models));
    }
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "dependlab", &mut script);
    script
}
