//! What other programs make of our files: Python's and R's Parquet readers, and pdflatex. Also
//! models in Python and R. Run with `make test-readers`.
//! `PYTHON` and `RSCRIPT` name the interpreters.

mod support;
use std::path::Path;
use std::process::Command;
use support::*;

const EVERY_TYPE: &str =
    "model: replication\nparams: {f: 1}\ngrid: {attack: [parallel, sequential], n: [2, 3]}
columns: {mttf: mttf, many: n > 2, some: 'if(n > 2, \"λ\", missing)'}\n";

/// The bundled results, and two fresh ones: with every type of column, and with no rows.
fn project() -> Lab {
    let lab = Lab::with(EVERY_TYPE);
    lab.write(
        "experiments/empty.yaml",
        "model: fault-tree\nparams: {gates: {top: a and not a}, events: {a: 0.1}}\ncolumns: [cut_sets]\n",
    );
    lab.run("run").is(0, &["empty: 0 rows"]);
    for path in files_under(&Path::new(ROOT).join("results")) {
        lab.write(
            path.strip_prefix(ROOT).unwrap().to_str().unwrap(),
            std::fs::read(&path).unwrap(),
        );
    }
    lab
}

/// Runs a script with the interpreter that the environment variable `interpreter` names.
fn script(lab: &Lab, interpreter: &str, text: &str) -> Output {
    lab.write("script", text);
    Output::of(
        Command::new(std::env::var(interpreter).expect(interpreter))
            .arg("script")
            .current_dir(&lab.root),
    )
}

fn every_result_is_read(interpreter: &str, text: &str) {
    let lab = project();
    let results = files_under(&lab.root.join("results")).len();
    assert!(results > 70);
    script(&lab, interpreter, text).is(0, &[&format!("read {results} files")]);
}

#[test]
fn every_result_opens_and_filters_in_python() {
    every_result_is_read("PYTHON", include_str!("readers/results.py"));
}

#[test]
fn every_result_opens_and_filters_in_r() {
    every_result_is_read("RSCRIPT", include_str!("readers/results.R"));
}

#[test]
fn the_python_and_r_of_the_docs_run() {
    let lab = project();
    for (language, interpreter) in [("python", "PYTHON"), ("r", "RSCRIPT")] {
        let pages: Vec<_> = pages()
            .iter()
            .map(|page| std::fs::read_to_string(page).unwrap())
            .collect();
        let blocks: Vec<_> = pages
            .iter()
            .flat_map(|page| code_blocks(page))
            .filter(|(info, _)| *info == language)
            .collect();
        assert!(!blocks.is_empty(), "the docs show no {language}");
        for (_, body) in blocks {
            script(&lab, interpreter, body).is(0, &[]);
        }
    }
}

#[test]
fn the_docs_models_in_python_and_r_run_and_check() {
    let interpreters = ["PYTHON", "RSCRIPT"].map(|name| std::env::var(name).expect(name));
    let pages: Vec<_> = pages()
        .into_iter()
        .filter(|page| has_scripts(page))
        .collect();
    assert!(pages.len() >= 2);
    for page in pages {
        follow(&page, &interpreters.each_ref().map(String::as_str));
    }
}

#[test]
fn a_python_model_gives_the_same_bytes_across_threads_shards_and_a_kill() {
    let lab = Lab::new();
    lab.run("new command a")
        .is(0, &["wrote experiments/a-model.py"]);
    lab.edit(
        "experiments/a.yaml",
        "python3",
        &std::env::var("PYTHON").unwrap(),
    );
    lab.edit("experiments/a.yaml", "runs: 200", "runs: 400");
    let lines = |output: Output| output.is(0, &[]).logged("lines").iter().sum::<f64>();
    let all = lines(lab.run("run -v -j1"));
    let bytes = lab.bytes("results/a.parquet");
    lab.run("accept").is(0, &[]);
    let again = |before: &dyn Fn()| {
        lab.remove(".dependlab");
        lab.remove("results");
        before();
        let lines = lines(lab.run("run -v -j3"));
        assert!(lab.bytes("results/a.parquet") == bytes);
        lines
    };
    again(&|| ());
    let shards = || {
        for shard in ["3/3", "1/3", "2/3"] {
            lab.run(&format!("run --shard {shard}")).is(0, &[]);
        }
    };
    assert_eq!(again(&shards), 0.0);
    let kill = || {
        let mut run = lab.command(&["run", "-j1"]).spawn().unwrap();
        let size = |file: &std::path::PathBuf| file.metadata().map_or(0, |file| file.len());
        let saved = || {
            files_under(&lab.root.join(".dependlab"))
                .iter()
                .map(size)
                .sum::<u64>()
        };
        assert!(within_a_minute(|| saved() > 20_000));
        run.kill().and_then(|()| run.wait()).unwrap();
        assert!(!lab.has("results/a.parquet"));
    };
    assert!((1.0..0.95 * all).contains(&again(&kill)));
    lab.run("check").is(0, &["1 reproduced"]);
}

#[test]
fn a_latex_table_compiles_whatever_its_labels_hold() {
    let characters: Vec<char> = (' '..='\u{24f}')
        .chain('\u{370}'..='\u{3ff}')
        .chain('\u{2000}'..='\u{22ff}')
        .chain("成😀".chars())
        .collect();
    let mut labels: Vec<String> = characters
        .chunks(16)
        .map(|chunk| format!("x {}", String::from_iter(chunk)))
        .collect();
    labels.extend(["λ₁ = 10⁻³", "[a] b", "1e5", "a--b"].map(String::from));
    let escaped = |label: &String| {
        label
            .chars()
            .map(|c| format!("\\U{:08x}", u32::from(c)))
            .collect::<String>()
    };
    let names: Vec<_> = labels
        .iter()
        .map(|label| format!("\"{}\"", escaped(label)))
        .collect();
    let lab = Lab::with(format!(
        "model: lifetime\ngrid: {{name: [{}]}}\ncolumns: {{y: -1e-9, z: -inf}}\nfigures: [{{kind: table}}]\n",
        names.join(", ")
    ));
    lab.run("report").is(0, &[]);
    let table = lab.text("report/files/a.tex");
    assert!(
        table.contains("$\\lambda$$_{1}$ = 10$^{-3}$ & $-1 \\times 10^{-9}$ & $-\\infty$")
            && table.contains("\n1e5 &")
    );
    // Debian's base LaTeX has no booktabs, so its three rules are stood in for.
    let rules = "\\let\\toprule\\hline\\let\\midrule\\hline\\let\\bottomrule\\hline";
    lab.write(
        "page.tex",
        format!("\\documentclass{{article}}{rules}\\begin{{document}}\n{table}\\end{{document}}\n"),
    );
    Output::of(
        Command::new("pdflatex")
            .args(["-interaction=nonstopmode", "page.tex"])
            .current_dir(&lab.root),
    )
    .is(0, &["Output written"]);
    Output::of(&mut lab.command(&["eval", "lifetime", "-m", "a=\"成\"", "--format", "latex"]))
        .is(0, &["code points in place of 成"]);
}
