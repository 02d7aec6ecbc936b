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
        // That page needs the wheel, and `make test-python` runs it.
        let pages: Vec<_> = pages()
            .iter()
            .filter(|page| !page.ends_with("docs/python.md"))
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
        // About a tenth of the work, since a twentieth must be found saved.
        assert!(within_a_minute(|| saved() > 80_000));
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
    let designed = lab.text("report/files/a.figure.tex");
    compile(&lab, "", &format!("{table}\n{designed}"));
    Output::of(&mut lab.command(&["eval", "lifetime", "-m", "a=\"成\"", "--format", "latex"]))
        .is(0, &["code points in place of 成"]);
}

/// Makes `page.pdf`, and returns pdflatex's log.
fn compile(lab: &Lab, options: &str, body: &str) -> String {
    let preamble =
        format!("\\documentclass[{options}]{{article}}\\usepackage{{booktabs,graphicx}}");
    let wide = "\\textwidth=175mm \\columnsep=5mm \\oddsidemargin=-8mm \\textheight=240mm \\topmargin=-15mm";
    lab.write(
        "page.tex",
        format!("{preamble}{wide}\n\\begin{{document}}\n{body}\n\\end{{document}}\n"),
    );
    let mut pdflatex = Command::new("pdflatex");
    pdflatex.args(["-interaction=nonstopmode", "page.tex"]);
    Output::of(pdflatex.current_dir(&lab.root))
        .is(0, &["Output written"])
        .stdout
}

#[test]
fn a_figure_and_a_table_of_the_studies_fit_the_columns_of_a_paper() {
    let lab = Lab::new();
    lab.run("init").is(0, &[]);
    lab.run("run brandao-2012/figure-3 brandao-2012/figure-10 brandao-2012/table-3")
        .is(0, &[]);
    let words = "Replication helps only for a while. ".repeat(90);
    let body = format!(
        r"\begin{{figure}}[h]\includegraphics{{figures/brandao-2012/figure-3.pdf}}\caption{{Reliability.}}\end{{figure}}
        \begin{{table}}[h]\caption{{Resilience.}}\centering\footnotesize\setlength\tabcolsep{{3pt}}\input{{figures/brandao-2012/table-3.tex}}\end{{table}}
        \begin{{figure*}}\includegraphics{{figures/brandao-2012/figure-10.pdf}}\caption{{Availability.}}\end{{figure*}}
        \sloppy {words}"
    );
    let log = compile(&lab, "twocolumn", &body);
    assert!(
        !log.contains("Overfull") && !log.contains("pdfTeX warning"),
        "{log}"
    );
    let read = |program: &str, last: &[&str]| {
        Output::of(
            Command::new(program)
                .arg("page.pdf")
                .args(last)
                .current_dir(&lab.root),
        )
    };
    read("pdftotext", &["-"]).is(0, &["rejuvenation offset δ", "0.382"]);
    let fonts = read("pdffonts", &[]).is(0, &["+DejaVuSans-Oblique"]).stdout;
    assert!(
        fonts
            .lines()
            .filter(|font| font.contains("DejaVu"))
            .all(|font| font.contains("yes yes yes")),
        "{fonts}"
    );
    std::fs::copy(
        lab.root.join("page.pdf"),
        concat!(env!("CARGO_TARGET_TMPDIR"), "/two-columns.pdf"),
    )
    .unwrap();
}

#[test]
fn every_formula_of_a_heading_compiles() {
    let formulas = [
        r"$\frac{\lambda_1^2}{\sqrt{1 - \rho}} \le \sum_{i=1}^n x_i' \cdot 10^{-3}$",
        r"$\Pr(T > t \mid \bar{X}) \ne \hat\theta\,\mathrm{d}t \quad \log\max\{a, b\}$",
        r"$\text{50\% of a_b & c} \% \# \& \_ % # & é \left(\mathbf{v}\right. f'^2 {}^{14}C$",
    ];
    let names = formulas.map(|formula| format!("'{}'", formula.replace('\'', "''")));
    let lab = Lab::with(format!(
        "grid: {{name: [{}]}}\ncolumns: {{y: 1}}\nfigures: [{{kind: table, highlight: y > 0, formats: tex}}]\n",
        names.join(", ")
    ));
    assert_eq!(lab.run("run").is(0, &[]).stderr, "");
    compile(&lab, "", "\\input{figures/a.tex}");
}
