//! The command line's grammar and help.

use crate::model::work::Shard;
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::path::PathBuf;

/// Each shard leaves a file of its own, so a slip of the finger must not ask for billions.
const MAX_SHARDS: u64 = 1_000_000;

/// Reproducible experiments on models of dependability and security.
#[derive(Parser)]
#[command(
    name = "dependlab",
    version,
    after_help = "Examples:
  dependlab init lab && cd lab && dependlab run && dependlab check
  dependlab eval replication n=4 f=1 attack=parallel time=0.5 -m reliability

Exit status: 0 fine; 1 a difference, or work that could not finish; 2 bad input or usage."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Log what is done, to stderr; twice for more
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    pub verbose: u8,
    /// Threads to use [default: every core, or those that Slurm gave]
    #[arg(
        short,
        long,
        global = true,
        value_name = "N",
        value_parser = clap::value_parser!(u16).range(1..=4096)
    )]
    pub jobs: Option<u16>,
    /// Refuse manifests that run a program, as when you check a stranger's project
    #[arg(long, global = true)]
    pub no_commands: bool,
}

#[derive(Args)]
pub struct Paths {
    /// Manifests or folders under experiments/ [default: all]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compute what is out of date, and write results and figures
    #[command(after_help = "Examples:
  dependlab run
  dependlab run experiments/mine.yaml --watch
  dependlab run --shard 2/8
  dependlab run --slurm 100 -- --partition=long --cpus-per-task=8")]
    Run(Run),
    /// Compute afresh, compare with the expected outputs, and judge the claims
    #[command(after_help = "Examples:
  dependlab check
  dependlab check brandao-2012 --format junit > check.xml")]
    Check {
        #[command(flatten)]
        paths: Paths,
        /// What to print
        #[arg(long, value_enum, default_value = "text", ignore_case = true)]
        format: CheckFormat,
    },
    /// Make the present outputs the expected ones, and say what changed
    #[command(after_help = "Example:\n  dependlab accept experiments/mine.yaml")]
    Accept(Paths),
    /// Validate manifests, and say what would run, why, and for how long
    #[command(after_help = "Example:\n  dependlab plan popov-2017")]
    Plan(Paths),
    /// Answer one question, with no manifest
    #[command(after_help = "Examples:
  dependlab eval replication n=4 f=1 attack=parallel time=0.1,0.5,1 -m reliability mttf
  dependlab eval lifetime 'lifetime=weibull(shape=2, scale=9)' 'time={from: 0, to: 20}' \
    -m hazard --plot hazard.svg")]
    Eval(Eval),
    /// Read a failure log, say what is in it, and rank the laws that fit it
    #[command(after_help = "Examples:
  dependlab fit log.csv
  dependlab fit log.xlsx sheet=pumps 'where=site == north' --plot fit.svg
  dependlab fit log.csv --law weibull shape=2

Options that name a column: duration, start, end, lower, upper, entry, count, failed, censored,
  inspected, mode, system. The usual headers need none.
Others: failure=CODE,CODE  censoring=CODE,CODE  ignore=COLUMN,COLUMN  where=CONDITION  until=END
  sheet=NAME  unit=days  dates=dmy  decimal=,  shape=NUMBER  intervals=likelihood")]
    Fit(Fit),
    /// List the models, or show one's parameters, measures and example
    #[command(after_help = "Examples:\n  dependlab models\n  dependlab models replication")]
    Models {
        model: Option<String>,
        /// Print the reference as Markdown
        #[arg(long, requires = "model")]
        markdown: bool,
    },
    /// Start a project, with the bundled studies
    #[command(after_help = "Examples:\n  dependlab init lab\n  dependlab init --empty lab")]
    Init {
        /// The project's folder. No file in it is ever overwritten
        #[arg(value_name = "DIR", default_value = ".")]
        folder: PathBuf,
        /// Only the layout and a Makefile
        #[arg(long)]
        empty: bool,
    },
    /// Write a commented manifest that runs as it is
    #[command(after_help = "Examples:
  dependlab new replication mine
  dependlab new fault-tree plant/cooling
  dependlab new command my-simulator")]
    New {
        model: String,
        /// The manifest's name under experiments/
        name: String,
    },
    /// Check the project, and write a static site with every study, figure and claim
    #[command(
        after_help = "Examples:\n  dependlab report\n  dependlab report popov-2017 --output site"
    )]
    Report {
        #[command(flatten)]
        paths: Paths,
        /// The site's folder [default: report/ in the project]
        #[arg(short, long, value_name = "DIR")]
        output: Option<PathBuf>,
    },
    /// Print the JSON Schema of manifests, for editors
    #[command(after_help = "Example:\n  dependlab schema > dependlab.schema.json")]
    Schema,
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(dependlab completions bash)")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub paths: Paths,
    /// Compute everything again, and drop the saved pieces
    #[arg(long, conflicts_with = "shard")]
    pub force: bool,
    /// Compute afresh, store, and check the outputs: as `run` and then `check`, in half the time
    #[arg(long, conflicts_with_all = ["shard", "slurm", "watch"])]
    pub check: bool,
    /// Keep running, and redo whatever a saved file affects
    #[arg(long, conflicts_with_all = ["shard", "slurm"])]
    pub watch: bool,
    /// Compute share I of N into the saved pieces; a plain run then puts them together
    #[arg(long, value_name = "I/N", value_parser = shard, conflicts_with = "slurm")]
    pub shard: Option<Shard>,
    /// Submit N shards as a Slurm job array, wait for them, and put them together
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=MAX_SHARDS))]
    pub slurm: Option<u64>,
    /// Options for sbatch, after `--`
    #[arg(last = true, value_name = "SBATCH_OPTION", requires = "slurm")]
    pub sbatch: Vec<String>,
}

#[derive(Args)]
pub struct Eval {
    pub model: String,
    /// Parameters. A value with commas, or {from: …, to: …, step: …}, is a grid axis, and NAME~LAW
    /// is uncertain
    #[arg(value_name = "NAME=VALUE")]
    pub settings: Vec<String>,
    /// Measures or expressions; NAME=EXPRESSION names the column
    #[arg(short, long = "measure", value_name = "MEASURE", required = true, num_args = 1..)]
    pub measures: Vec<String>,
    /// How to print the table
    #[arg(long, value_enum, default_value = "table", ignore_case = true)]
    pub format: TableFormat,
    /// Keys the random numbers
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Also draw the sweep, as .svg, .png or .pdf
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
}

#[derive(Args)]
pub struct Fit {
    /// A table in CSV, xlsx or Parquet
    pub log: PathBuf,
    /// The options of `fitted`
    #[arg(value_name = "OPTION=VALUE")]
    pub settings: Vec<String>,
    /// The laws to rank [default: exponential,weibull,lognormal,gamma,loglogistic,normal]; also
    /// mixture
    #[arg(long = "law", value_name = "LAW", value_delimiter = ',')]
    pub laws: Vec<String>,
    /// Also draw the best law's probability plot, or the mean count of repaired systems, as .svg,
    /// .png or .pdf
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum CheckFormat {
    Text,
    Json,
    Junit,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum TableFormat {
    Table,
    Csv,
    Json,
    Markdown,
    Latex,
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    const USAGE: &str = "write I/N with I from 1 to N, as in 2/8";
    let (number, count) = text.split_once('/').ok_or(USAGE)?;
    let number: u64 = number.trim().parse().map_err(|_| USAGE)?;
    let count: u64 = count.trim().parse().map_err(|_| USAGE)?;
    if !(1..=count).contains(&number) || count > MAX_SHARDS {
        return Err(USAGE);
    }
    Ok(Shard {
        index: number - 1,
        count,
    })
}
