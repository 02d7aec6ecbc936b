//! What `check` makes of the files of an accepted project, and which of them `accept` may remove.

use crate::support::*;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;

const PLAIN: &str =
    "model: lifetime\ngrid: {x: [1, 2]}\ncolumns: {y: x^2}\nfigures: [{x: x, y: y}]\n";

const VARIED: &str = r#"model: replication
params: {f: 1, rate: 0.5}
grid:
  system: [{name: "small", n: 3}, {name: "1.10", n: 4}]
  time: [0.00001, 0.25, 2]
columns:
  R: reliability
  sampled: availability(method=simulation, runs=200)
  long: time > 1
figures:
  - {x: time, y: R, series: name, y_label: 成功, lines: [{y: 0.5, label: half}]}
  - {kind: heatmap, id: map, x: time, y: n, value: R, title: Map}
  - {kind: table, id: table, columns: [name, time, sampled], highlight: long}
"#;

fn accepted(manifest: &str) -> Lab {
    let lab = Lab::with(manifest);
    lab.run("accept").is(0, &[]);
    lab.run("check").is(0, &["1 passed"]);
    lab
}

/// Where each match of `is_part` begins and ends, as a longest stretch of such characters that
/// follows `after`.
fn stretches(
    text: &str,
    after: &str,
    is_part: impl Fn(char) -> bool,
) -> Vec<std::ops::Range<usize>> {
    let starts = text.match_indices(after).map(|(at, _)| at + after.len());
    let stretch = |start: usize| start..start + text[start..].find(|c| !is_part(c)).unwrap_or(0);
    starts
        .map(stretch)
        .filter(|stretch| !stretch.is_empty())
        .collect()
}

/// Changes one thing in one file, and returns its path and what was done.
fn change(lab: &Lab, older: &Lab, dice: &mut Dice) -> (String, String) {
    let figure = dice.pick(&["a", "a-map", "a-table"]);
    let svg = format!(
        "{}/{figure}.svg",
        dice.pick(&["figures", "experiments/expected"])
    );
    let stored = dice
        .pick(&[
            "results/a.parquet",
            &format!("figures/{figure}.png"),
            &format!("figures/{figure}.svg"),
        ])
        .to_owned();
    let (table, manifest) = (
        "experiments/expected/a.csv".to_owned(),
        "experiments/a.yaml".to_owned(),
    );
    let replace = |path: String, range: std::ops::Range<usize>, new: String| {
        let mut text = lab.text(&path);
        let done = format!(
            "{} at byte {} became {new}",
            &text[range.clone()],
            range.start
        );
        text.replace_range(range, &new);
        lab.write(&path, text);
        (path, done)
    };
    let any = |dice: &mut Dice, ranges: Vec<std::ops::Range<usize>>| {
        ranges[dice.below(ranges.len())].clone()
    };
    match dice.below(8) {
        0 => {
            let text = lab.text(&table);
            let range = any(
                dice,
                stretches(&text, ",", |c| c.is_ascii_digit() || ".e-".contains(c)),
            );
            let x: f64 = text[range.clone()].parse().unwrap();
            // A thousandth of the value, or of its distance from 1.
            replace(
                table,
                range,
                (x - 1e-3 * x.min((1.0 - x).abs()).max(1e-10)).to_string(),
            )
        }
        1 => {
            let text = lab.text(&table);
            let row = any(dice, stretches(&text, "\n", |c| c != '\n'));
            let (line, whole) = (&text[row.clone()], row.start..row.end + 1);
            let relabelled = line.replace("small", "Small").replace("1.10", "1.1") + "\n";
            replace(
                table,
                whole,
                dice.pick(&["", &format!("{line}\n{line}\n"), &relabelled])
                    .to_owned(),
            )
        }
        2 => {
            let text = lab.text(&svg);
            let range = any(dice, stretches(&text, "\">", |c| c != '<' && c != '\n'));
            let new = format!(
                "{}{}",
                &text[range.clone()],
                dice.pick(&["1", "率", "\u{200b}"])
            );
            replace(svg, range, new)
        }
        3 => {
            // One of the figure's colours, wherever it stands, by the least step or by more.
            let text = lab.text(&svg);
            let colour = &text[any(dice, stretches(&text, "=\"#", |c| c.is_ascii_hexdigit()))];
            let shifted = u32::from_str_radix(colour, 16).unwrap()
                ^ (dice.pick(&[1, 8, 35]) << dice.pick(&[0, 8, 16]));
            lab.write(
                &svg,
                text.replace(&format!("#{colour}"), &format!("#{shifted:06X}")),
            );
            (svg, format!("{colour} became {shifted:06X}"))
        }
        4 => {
            let bytes = lab.bytes(&stored);
            lab.write(
                &stored,
                dice.pick(&[&b"junk"[..], b"", &bytes[..bytes.len() / 2]]),
            );
            (stored, "junk".to_owned())
        }
        5 => {
            lab.write(&stored, older.bytes(&stored));
            (stored, "an older one".to_owned())
        }
        _ => {
            #[rustfmt::skip]
            let (old, new) = dice.pick(&[
                ("rate: 0.5", "rate: 0.5001"), ("0.00001", "0.000011"), ("small", "Small"), ("1.10", "1.1"), ("成功", "失敗"),
                ("runs=200", "runs=201"), (", 2]", ", 2, 3]"), ("half", "halt"), ("y: 0.5", "y: 0.51"), ("Map", "map"),
                ("highlight: long", "highlight: not long"), ("time > 1", "time > 2"), ("model:", "seed: 1\nmodel:"),
                ("value: R", "value: R, scale: log"), ("id: map", "id: heat"),
            ]);
            lab.edit(&manifest, old, new);
            (manifest, format!("{old} became {new}"))
        }
    }
}

#[test]
fn any_one_change_to_an_accepted_project_fails_the_check() {
    let (original, older) = (
        accepted(VARIED),
        accepted(&VARIED.replace("rate: 0.5", "rate: 0.6")),
    );
    let mut dice = Dice::new(7);
    for _ in 0..100 {
        let lab = Lab::copy_of(&original.root);
        if dice.below(4) == 0 {
            lab.remove(".dependlab");
        }
        let (path, done) = change(&lab, &older, &mut dice);
        assert!(
            lab.bytes(&path) != original.bytes(&path),
            "{path}: {done} changed nothing"
        );
        let output = lab.run("check");
        assert!(
            output.status == 1 && output.stdout.contains("FAIL a"),
            "{path}: {done}\n{output:?}"
        );
    }
}

#[test]
fn a_stored_output_must_be_right_but_need_not_be_there() {
    let lab = accepted(PLAIN);
    lab.write(
        "results/a.parquet",
        accepted(&PLAIN.replace("x^2", "x^3")).bytes("results/a.parquet"),
    );
    lab.run("check").is(
        1,
        &[
            "results/a.parquet differs",
            "stored 8, actual 4",
            "run: dependlab run experiments/a.yaml",
        ],
    );
    lab.run("run").is(0, &[]);
    // Other bytes with the same values.
    lab.edit("experiments/a.yaml", "model", "# A comment.\nmodel");
    lab.edit("figures/a.svg", "<rect", "<!-- a comment --><rect");
    lab.run("check").is(0, &[]);
    for gone in ["figures/a.svg", "results", "figures"] {
        lab.remove(gone);
        lab.run("check").is(0, &[]);
    }
}

#[test]
fn the_outputs_of_a_manifest_that_is_gone_are_reported_and_removed() {
    let lab = accepted(PLAIN);
    lab.write("experiments/study/b.yaml", PLAIN);
    lab.run("accept").is(0, &[]);
    lab.remove("experiments/study");
    lab.run("check").is(
        0,
        &[
            "warning",
            "results/study/b.parquet is orphaned",
            "figures/study/b.png is orphaned",
            "1 passed",
        ],
    );
    std::fs::rename(
        lab.root.join("experiments/a.yaml"),
        lab.root.join("experiments/c.yaml"),
    )
    .unwrap();
    lab.run("accept").is(
        0,
        &[
            "removed results/a.parquet",
            "removed experiments/expected/a.csv",
        ],
    );
    let files = ["results", "figures", "experiments/expected"]
        .map(|folder| files_under(&lab.root.join(folder)))
        .concat();
    assert!(
        files.len() == 5 && files.iter().all(|file| file.file_stem().unwrap() == "c"),
        "{files:?}"
    );
    assert_eq!(lab.run("check").is(0, &[]).stderr, "");
}

#[test]
fn copies_and_edits_of_our_outputs_are_kept() {
    let lab = accepted(PLAIN);
    let copies = [
        ("figures/a.svg", "figures/submitted/a.svg"),
        ("results/a.parquet", "results/a-2024.parquet"),
    ];
    copies
        .iter()
        .for_each(|(from, to)| _ = lab.write(to, lab.bytes(from)));
    lab.edit("figures/a.svg", "<rect", "<!-- mine --><rect");
    std::fs::rename(
        lab.root.join("experiments/a.yaml"),
        lab.root.join("experiments/c.yaml"),
    )
    .unwrap();
    lab.run("accept").is(
        0,
        &[
            "removed results/a.parquet",
            "no manifest makes results/a-2024.parquet; it is kept",
        ],
    );
    assert!(lab.has("figures/a.svg") && copies.iter().all(|(_, copy)| lab.has(copy)));
    lab.run("check").is(0, &["no manifest makes figures/a.svg"]);
}

#[test]
fn accept_removes_no_file_of_the_users() {
    let lab = Lab::with(PLAIN.replace(
        "y: y}]",
        "y: y, id: b}]\nclaims: [{says: s, cells: expected/paper.csv}]",
    ));
    let own = [
        ("experiments/expected/paper.csv", b"x,y\n2,4\n".to_vec()),
        ("experiments/expected/notes.csv", b"x,y\n1,1\n".to_vec()),
        ("experiments/expected/a-b.csv", b"x,y\n1,1\n".to_vec()),
        (
            "experiments/expected/a.parquet",
            std::fs::read(data("wear.parquet")).unwrap(),
        ),
        (
            "experiments/expected/sketch.svg",
            b"<svg xmlns=\"http://www.w3.org/2000/svg\"/>".to_vec(),
        ),
        (
            "results/field.parquet",
            std::fs::read(data("wear.parquet")).unwrap(),
        ),
        ("figures/photo.png", b"\x89PNG".to_vec()),
    ];
    own.iter()
        .for_each(|(path, content)| _ = lab.write(path, content));
    lab.run("eval lifetime x=1,2 -m y=x --plot figures/sweep.svg")
        .is(0, &[]);
    let output = lab.run("accept").is(0, &["expected/notes.csv; it is kept"]);
    assert!(
        own.iter()
            .all(|(path, content)| lab.bytes(path) == *content)
            && lab.has("figures/sweep.svg")
    );
    assert!(!output.stderr.contains("paper.csv"));
    lab.run("check").is(0, &[]);
}

#[test]
fn two_manifests_never_write_one_file() {
    let lab = Lab::with(PLAIN.replace("y: y}", "y: y, id: b-c}"));
    lab.write(
        "experiments/a-b.yaml",
        PLAIN.replace("y: y}", "y: y, id: C}"),
    );
    lab.run("run").is(
        2,
        &[
            "a.yaml:4: this would write the same files as experiments/a-b.yaml",
            "a-b.yaml:4",
        ],
    );
    assert!(!lab.has("figures"));
    lab.edit("experiments/a-b.yaml", "id: C", "id: d");
    lab.run("run").is(0, &[]);
}

#[test]
fn any_header_and_label_come_back_from_the_expected_table() {
    let headers = "model: replication\nparams: {n: 4, f: 1, time: 1}\ncolumns:\n  - attack == \"parallel\"\n  - '\"a;b\" == \"a|b\"'\n  - \"1 +\\r\\n 2\"\n";
    accepted(headers);
    accepted("model: lifetime\ncolumns: ['\"a\" == \"b\"']\n");
    let lab = accepted(
        "model: lifetime\ngrid: {name: [\"a\\rb\", \"c\\r\\nd\", 'say \"e\"', \"f;g\"]}\ncolumns: {y: 0.5}\nfigures: [{kind: table}]\n",
    );
    lab.write(
        "experiments/expected/a.csv",
        lab.text("experiments/expected/a.csv")
            .replace(",0.5\n", ";0,5\r\n")
            .replace("name,y", "\u{feff}name;y"),
    );
    lab.run("check").is(0, &[]);
}

#[test]
fn check_works_in_a_read_only_project() {
    let lab = accepted(PLAIN);
    lab.remove(".dependlab");
    let check = || {
        let set_modes = |mode: &str| {
            Output::of(
                std::process::Command::new("chmod")
                    .args(["-R", mode])
                    .arg(&lab.root),
            )
            .is(0, &[])
        };
        set_modes("a+rX,a-w");
        // Root may write anywhere, so it hands the check to `nobody`, with a copy of the program
        // that it can reach.
        let outside = lab.root.parent().unwrap();
        std::fs::set_permissions(outside, std::fs::Permissions::from_mode(0o755)).unwrap();
        Output::of(std::process::Command::new("cp").arg(BINARY).arg(outside)).is(0, &[]);
        let mut command = std::process::Command::new(outside.join("dependlab"));
        if outside.metadata().unwrap().uid() == 0 {
            command.uid(65534).gid(65534);
        }
        let output = Output::of(command.arg("check").current_dir(&lab.root));
        set_modes("u+w");
        output
    };
    check().is(0, &["1 passed"]);
    lab.edit("experiments/a.yaml", "y: y}", "y: y, title: T}");
    check().is(1, &["the figure differs"]);
    assert!(!lab.has(".dependlab"));
}
