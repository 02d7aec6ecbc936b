//! A figure's further files, and a study's defaults.

use crate::support::*;

const PIVOT: &str = r#"grid: {name: ['a & b_c', '=1|2'], t: [1, 2]}
columns: {R: 'if(name == "=1|2", 100, 1) * t / 3'}
figures:
  - kind: table
    columns: name
    across: t
    value: R
    digits: {R: 3}
    highlight: R > 50
    names: {t: $\tau$, R: '$R_{n}$ in %', name: design}
    formats: [pdf, tex, md, csv]
    width: 85mm
"#;

#[test]
fn a_table_keeps_its_pivot_names_digits_and_highlights_in_every_format() {
    let lab = Lab::with(PIVOT);
    lab.run("run").is(0, &[]);
    let latex = r"\begin{tabular}{lrr}
\toprule
& \multicolumn{2}{c}{$R_{n}$ in \%} \\
\cmidrule(l){2-3}
design & $\tau$ = 1 & $\tau$ = 2 \\
\midrule
a \& b\_c & 0.333 & 0.667 \\
=1$|$2 & 33.3\phantom{00} & {\fontseries{b}\selectfont\boldmath 66.7}\phantom{00} \\
\bottomrule
\end{tabular}
";
    let markdown = r"| design | $R_{n}$ in %, $\tau$ = 1 | $R_{n}$ in %, $\tau$ = 2 |
| --- | ---: | ---: |
| a \& b\_c | 0.333 | 0.667 |
| =1\|2 | 33.3 | **66.7** |
";
    let csv = "design,\"R_n in %, τ = 1\",\"R_n in %, τ = 2\"\na & b_c,0.333,0.667\n\"'=1|2\",33.3,66.7\n";
    assert_eq!(
        ["tex", "md", "csv"].map(|end| lab.text(&format!("figures/a.{end}"))),
        [latex, markdown, csv]
    );
}

#[test]
fn a_pdf_has_its_size_its_fonts_and_always_the_same_bytes() {
    let [first, second] = ["run -j1", "run -j2"].map(|command| {
        let lab = Lab::with(PIVOT);
        lab.run(command).is(0, &[]);
        lab.bytes("figures/a.pdf")
    });
    assert!(first == second);
    let text = String::from_utf8_lossy(&first);
    assert!(text.contains("/MediaBox [0 0 240.94") && !text.contains("/Image"));
    assert_eq!(text.matches("/FontFile2").count(), 3);
}

#[test]
fn further_files_are_checked_and_go_with_their_key() {
    let lab = Lab::with(PIVOT);
    lab.run("accept").is(0, &[]);
    for end in ["pdf", "tex", "md", "csv"] {
        let path = format!("figures/a.{end}");
        lab.write(&path, [&lab.bytes(&path)[..], b"% more\n"].concat());
        lab.run("check").is(1, &[&format!("differs from {path}")]);
        lab.run("run").is(0, &[]);
    }
    lab.remove(".dependlab");
    assert_eq!(lab.run("check").is(0, &[]).stderr, "");
    lab.run("run").is(0, &[]);
    lab.edit("experiments/a.yaml", "pdf, tex", "tex");
    lab.run("run").is(0, &[]);
    assert!(lab.has("figures/a.tex") && !lab.has("figures/a.pdf"));
}

#[test]
fn a_studys_defaults_reach_its_figures_and_keep_a_series_its_colour() {
    let lines = |names: &str| {
        format!(
            "grid: {{name: [{names}], x: [1, 2]}}\ncolumns: {{y: x}}\nfigures: [{{x: x, y: y, series: name}}]\n"
        )
    };
    let lab = Lab::with(lines("patch, cleanse"));
    lab.write("experiments/b.yaml", lines("cleanse"));
    lab.run("run").is(0, &[]);
    lab.write("experiments/study.yaml", "figure_defaults: {width: 85mm, formats: [pdf, tex], colours: {cleanse: blue, other: '#123456'}}\n");
    lab.run("plan").is(0, &["`figure_defaults` have changed"]);
    assert_eq!(lab.run("run").is(0, &[]).stderr, "");
    let [a, b] = ["a", "b"].map(|name| lab.text(&format!("figures/{name}.svg")));
    assert!(
        a.contains("width=\"85mm\"") && a.find("#D55E00").unwrap() < a.find("#0072B2").unwrap()
    );
    assert!(b.contains("#0072B2") && !b.contains("#D55E00"));
    assert!(lab.has("figures/b.pdf") && !lab.has("figures/b.tex"));
    lab.edit(
        "experiments/b.yaml",
        "series: name",
        "series: name, width: ~, colours: {clense: red}",
    );
    lab.run("run").is(0, &["no series is called that"]);
    assert!(!lab.text("figures/b.svg").contains("mm\""));
}

#[test]
fn a_slip_in_the_setup_is_named_with_its_line() {
    for (keys, problem) in [
        ("width: 85", "such as 85mm"),
        ("height: 2m", "such as 85mm"),
        ("font_size: 100pt", "from 4pt to 72pt"),
        ("font: times", "serif"),
        ("formats: [tex]", "only a table"),
        ("formats: eps", "unknown format"),
        ("legend: middle", "unknown legend"),
        ("colours: {y: bleu}", "unknown colour `bleu`"),
        ("shared_axes: z", "unknown axes"),
        ("y_scale: nines, y_range: [0.9, 1]", "below 1 in nines"),
    ] {
        let lab = Lab::with(format!(
            "grid: {{x: [1]}}\ncolumns: {{y: x}}\nfigures: [{{x: x, y: y, {keys}}}]\n"
        ));
        lab.run("run").is(2, &["a.yaml:3", problem]);
    }
}
