//! What figures make of awkward data.

use crate::support::*;

fn svg(manifest: &str) -> String {
    let lab = Lab::with(manifest);
    lab.run("run").is(0, &[]);
    let svg = lab.text("figures/a.svg");
    assert!(
        roxmltree::Document::parse(&svg).is_ok()
            && !svg.contains("NaN")
            && lab.bytes("figures/a.png").starts_with(b"\x89PNG")
    );
    svg
}

#[test]
fn awkward_data_still_gives_a_picture() {
    for y in [
        "1",
        "0",
        "inf",
        "missing",
        "1e-300 * time",
        "1e300 * (time - 2)",
        "if(time > 1, inf, -time)",
        "1 + 1e-15 * time",
    ] {
        for figure in [
            "{x: time, y: y}",
            "{x: y, y: time, style: markers, x_scale: log}",
            "{kind: bar, x: time, y: y}",
            "{kind: heatmap, x: time, y: time, value: y}",
        ] {
            svg(&format!(
                "model: replication\ngrid: {{time: [0, 1, 2]}}\ncolumns: {{y: '{y}'}}\nfigures: [{figure}]\n"
            ));
        }
    }
}

#[test]
fn thinning_keeps_a_spike_of_one_point() {
    let svg = svg(
        "model: replication\ngrid: {time: {from: 1, to: 200000}}\ncolumns: {y: 'if(time == 123457, 1000, sin(time))'}\nfigures: [{x: time, y: y}]\n",
    );
    assert!(svg.len() < 100_000 && svg.contains(">1000<"));
}

#[test]
fn a_forgotten_series_is_an_error_and_not_a_zigzag() {
    let lab = Lab::with(
        "model: replication\nparams: {f: 1}\ngrid: {n: [3, 4], time: [1, 2]}\ncolumns: [reliability]\nfigures: [{x: time, y: reliability}]\n",
    );
    lab.run("run").is(2, &["a.yaml:5", "series"]);
    assert!(files_under(&lab.root.join("results")).is_empty());
}

fn texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .map(|node| node.text().unwrap().to_owned())
        .collect()
}

#[test]
fn distinct_values_never_look_alike() {
    let figures = [
        "{x: x, y: y, series: c}",
        "{x: x, y: y, series: c, label: 'c = {c}'}",
        "{x: x, y: y, panel: c}",
        "{kind: bar, x: c, y: y, series: x}",
        "{kind: heatmap, x: x, y: c, value: y}",
        "{kind: table, digits: 2}",
        "{kind: table, columns: x, across: c, value: y}",
    ];
    for values in [
        ["0.99999", "0.9999999", "0.999999999", "1"],
        ["2.00001", "2.00002", "2.000021", "0.1235"],
    ] {
        for figure in figures {
            let grid = format!("grid: {{c: [{}], x: [1, 2]}}", values.join(", "));
            let texts = texts(&svg(&format!(
                "model: lifetime\n{grid}\ncolumns: {{y: 3 * c * x}}\nfigures: [{figure}]\n"
            )));
            for value in &values[..3] {
                let is_shown = |text: &String| {
                    text.split(' ')
                        .any(|word| word.trim_end_matches('0') == *value)
                };
                assert!(
                    texts.iter().any(is_shown),
                    "{figure} lacks {value}: {texts:?}"
                );
            }
        }
    }
    let lines = svg(
        "model: lifetime\ngrid: {c: [0.99999, 0.9999999], x: [1, 2]}\ncolumns: {y: c * x}\nfigures: [{x: x, y: y, series: c}]\n",
    );
    assert!(lines.contains("#0072B2") && lines.contains("#D55E00"));
}

#[test]
fn a_table_never_shows_one_for_less_and_tells_its_rows_apart() {
    let lab = Lab::new();
    for format in ["latex", "markdown"] {
        lab.run(&format!(
            "eval replication n=4 f=1 time=1e-4 -m reliability --format {format}"
        ))
        .is(0, &["0.99999994 "]);
    }
    let table = lab
        .run("eval lifetime x=2.0000001,2.0000002 -m y=x/3 --format markdown")
        .stdout;
    assert!(
        table.ends_with("| 2.0000001 | 0.6666667 |\n| 2.0000002 | 0.66666673 |\n"),
        "{table}"
    );
    let cells = texts(&svg(
        "model: lifetime\ngrid: {x: [6e-8, 0.3]}\ncolumns: {y: 1 - x}\nfigures: [{kind: table, digits: 3}]\n",
    ));
    assert!(
        cells.contains(&"0.999999940".to_owned()) && cells.contains(&"0.700".to_owned()),
        "{cells:?}"
    );
}

#[test]
fn what_a_figure_cannot_show_is_named() {
    let warned = |figure: &str| {
        let manifest = format!(
            "model: lifetime\ngrid: {{k: {{from: 1, to: 8}}, x: [0, 1]}}\ncolumns: {{y: k * x}}\nfigures: [{figure}]\n"
        );
        Lab::with(manifest).run("run").is(0, &[]).stderr
    };
    let cases = [
        (
            "{x: x, y: y, series: k, y_scale: log}",
            "a.yaml:4: the log axis leaves out the values of `y`",
        ),
        ("{x: x, y: y, series: k, x_scale: log}", "values of `x`"),
        (
            "{kind: bar, x: k, y: y, at: {x: 0}, y_scale: log}",
            "values of `y`",
        ),
        (
            "{x: x, y: y, series: k, y_label: 成功}",
            "no glyph for 功 (U+529F), 成 (U+6210)",
        ),
        (
            "{x: x, y: y, series: k, label: same}",
            "several series are called “same”",
        ),
        (
            "{x: x, y: y, panel: k, title: 'x is {x}'}",
            "several panels are called “x is 0”",
        ),
        (
            "{kind: bar, x: x, y: y, series: k}",
            "“k = 1” and “k = 8” are drawn alike",
        ),
    ];
    for (figure, warning) in cases {
        assert!(
            warned(figure).contains(warning),
            "{figure}: {}",
            warned(figure)
        );
    }
    assert_eq!(
        warned("{x: x, y: y, series: k, y_scale: log, where: y > 0, y_label: λ₁}"),
        ""
    );
}
