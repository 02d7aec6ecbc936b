//! Files as axes and as layers, and summaries.

use crate::support::*;

const FIELD: &str =
    "site,lot,hours,share,ok\nnorth,007,100,0.91,true\nNA,7,1500,,FALSE\nnone,12,2.5,0.5,\n";
const READS: &str = "grid:\n  measured: {file: field.csv}\ncolumns: {error: share - hours}\n";

fn project(manifest: &str, file: impl AsRef<[u8]>) -> Lab {
    let lab = Lab::with(manifest);
    lab.write("experiments/field.csv", file);
    lab
}

fn csv(lab: &Lab) -> String {
    lab.run("accept").is(0, &[]);
    lab.text("experiments/expected/a.csv")
}

#[test]
fn each_row_is_a_point_and_each_column_a_name() {
    let clean = csv(&project(READS, FIELD));
    let wanted = "site,lot,hours,share,ok,error\nnorth,007,100,0.91,true,-99.09\nNA,7,1500,,false,\nnone,12,2.5,0.5,,-2\n";
    assert_eq!(clean, wanted);
    let mut forms = encodings(FIELD);
    forms.extend(
        [
            FIELD.replace(',', ";").replace('.', ","),
            FIELD
                .replace(',', "\t")
                .replace("0.91", "91%")
                .replace("1500\t", "1500\tn/a"),
            format!(
                "Field data, March\n\n{}\n\n",
                FIELD.replace("1500", "\"1,500\"")
            ),
            format!("# {FIELD}"),
            format!("\n  ~~~~ csv\n{FIELD}  ~~~~\n"),
            format!("{FIELD}```"),
            format!("```csv\n{FIELD}```\n"),
            format!("{FIELD}Total,,1602.5,,\n"),
            FIELD.replace("ok\n", "ok\n,,h,,\n"),
            FIELD
                .lines()
                .enumerate()
                .map(|(n, line)| {
                    format!(
                        "{},{line}\n",
                        if n == 0 { String::new() } else { n.to_string() }
                    )
                })
                .collect(),
        ]
        .map(Vec::from),
    );
    for form in forms {
        assert_eq!(
            csv(&project(READS, &form)),
            clean,
            "{}",
            String::from_utf8_lossy(&form)
        );
    }
}

#[test]
fn parquet_and_xlsx_are_read_too() {
    let table = |keys: &str| csv(&Lab::with(format!("grid: {{rows: {{{keys}}}}}\n")));
    let [text, binary] =
        ["wear.csv", "wear.parquet"].map(|name| table(&format!("file: {}", data(name))));
    assert_eq!(text.lines().count(), binary.lines().count());
    let first = |table: &str| {
        Vec::from_iter(
            table
                .lines()
                .map(|line| line.split(',').next().unwrap().to_lowercase()),
        )
    };
    assert_eq!(first(&text), first(&binary));
    let workbook = Lab::with(format!("grid: {{rows: {{file: {}}}}}\n", data("logs.xlsx")));
    workbook
        .run("run")
        .is(2, &["the workbook has the sheets", "sheet"]);
}

#[test]
fn columns_are_chosen_renamed_and_filtered_and_set_parameters() {
    let manifest = "model: replication\nparams: {f: 0}\ngrid:\n  n: [1, 2]\n  \
                    seen: {file: field.csv, columns: [site, {time: share}], where: hours < 1000 and site != none}\n\
                    columns: [reliability]\n";
    let rows = project(manifest, FIELD).table();
    assert_eq!((rows.len(), rows[0].len()), (2, 4));
    close(
        rows[1]["reliability"].parse().unwrap(),
        (-2.0 * 0.91f64).exp(),
        1e-12,
    );
}

#[test]
fn bad_data_is_refused_with_its_line() {
    for (manifest, file, said) in [
        (
            READS.to_owned(),
            FIELD.replace("2.5", "2.5 h"),
            &["field.csv:4", "`hours` is `2.5 h`"][..],
        ),
        (
            READS.to_owned(),
            "hours;share\n1.234;1\n".to_owned(),
            &["field.csv:2", "decimal"],
        ),
        (
            READS.to_owned(),
            "hours,share\n".to_owned(),
            &["a.yaml:2", "has no rows"],
        ),
        (
            READS.to_owned(),
            "1,2\n3,4\n".to_owned(),
            &["field.csv:1", "no header"],
        ),
        (
            READS.to_owned(),
            "hours,share,hours\n1,2,3\n".to_owned(),
            &["two columns named `hours`"],
        ),
        (
            format!("params: {{site: 1}}\n{READS}"),
            FIELD.to_owned(),
            &["a.yaml:1", "a column of field.csv too"],
        ),
        (
            READS.replace("csv}", "csv, where: site == nrth}"),
            FIELD.to_owned(),
            &["leaves no row", "`nrth`"],
        ),
        (
            READS.replace("share - hours", "sqrt(50 - hours)"),
            FIELD.to_owned(),
            &["not defined", "field.csv:2"],
        ),
        (
            READS.replace("file:", "fiel:"),
            FIELD.to_owned(),
            &["did you mean `file`"],
        ),
    ] {
        project(&manifest, file).run("run").is(2, said);
    }
    let hiding = "model: replication\nparams: {n: 1, f: 0}\ngrid: {d: {file: field.csv}}\ncolumns: {gap: mttf - mttf}\n";
    project(hiding, "mttf\n3\n")
        .run("run")
        .is(0, &["`model.mttf`"]);
}

#[test]
fn a_new_row_computes_only_itself() {
    let lab = project(READS, FIELD);
    lab.run("run").is(0, &[]);
    lab.edit(
        "experiments/field.csv",
        "north",
        "west,08,1,0.5,true\nnorth",
    );
    lab.run("plan").is(0, &["field.csv has changed"]);
    lab.run("run").is(0, &["4 rows (3 saved points reused)"]);
}

#[test]
fn a_summary_equals_the_plain_reductions() {
    let mut dice = Dice::new(3);
    // More rows than a wave, so that groups span several.
    let rows: Vec<_> = (0..70_000)
        .map(|_| (dice.below(5), dice.between(1e6, 1e6 + 50.0)))
        .collect();
    let text: String = rows
        .iter()
        .map(|(group, x)| format!("{group},{x}\n{group},\n"))
        .collect();
    let manifest = "params: {limit: 1000025}\ngrid: {d: {file: field.csv}}\nsummary:\n  by: g\n  columns:\n    \
                    n: len(x)\n    rows: len(g)\n    x: mean(x)\n    range: max(x) - min(x)\n    median: median(x)\n    \
                    sd: stdev(x)\n    twice: sqrt(sum((x - mean(x))^2) / (n - 1))\n    over: n * mean(x > limit)\n    \
                    last: x[n - 1]\n";
    let lab = project(manifest, format!("g,x\n{text}"));
    let table = lab.table();
    assert_eq!((table.len(), &table[0]["g"]), (5, &rows[0].0.to_string()));
    for row in table {
        let mut own: Vec<_> = rows
            .iter()
            .filter(|(group, _)| group.to_string() == row["g"])
            .map(|(_, x)| *x)
            .collect();
        let (n, last) = (own.len(), own[own.len() - 1]);
        own.sort_by(f64::total_cmp);
        let mean = own.iter().sum::<f64>() / n as f64;
        let sd = (own.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (n - 1) as f64).sqrt();
        for (name, known) in [
            ("n", n as f64),
            ("rows", 2.0 * n as f64),
            ("x", mean),
            ("range", own[n - 1] - own[0]),
            ("median", own[(n - 1) / 2].midpoint(own[n / 2])),
            ("sd", sd),
            ("twice", sd),
            (
                "over",
                own.iter().filter(|x| **x > 1_000_025.0).count() as f64,
            ),
            ("last", last),
        ] {
            close(row[name].parse().unwrap(), known, 1e-10);
        }
    }
    let bytes = lab.bytes("results/a.parquet");
    lab.run("run --force -j1").is(0, &[]);
    assert!(lab.bytes("results/a.parquet") == bytes);
}

const SUMMARY: &str = "model: replication\nparams: {f: 0, method: simulation, runs: 500}\ngrid: {n: [1, 2], time: [0.5, 1]}
columns: [reliability]\nsummary:\n  by: [n]\n  columns: {R: mean(reliability)}\nfigures: [{x: n, y: R}]
claims: [{says: mean, at: {n: 1}, holds: 'agrees(R, (exp(-0.5) + exp(-1)) / 2) and high(R) - low(R) > 0.05'}]\n";

#[test]
fn a_summary_keeps_intervals_and_is_drawn_claimed_and_checked() {
    let lab = Lab::with(SUMMARY);
    assert!(csv(&lab).starts_with("n,R,R_low,R_high\n"));
    lab.run("check").is(0, &["1 reproduced"]);
    lab.run("report").is(0, &[]);
    lab.edit("experiments/a.yaml", "mean(", "max(");
    lab.run("run").is(0, &["2 rows (4 saved points reused)"]);
    lab.run("check")
        .is(1, &["row 1 (n = 1), column R", "the claim “mean” fails"]);
}

#[test]
fn slips_in_a_summary_are_refused() {
    for (old, new, said) in [
        ("mean(reliability)", "reliability", "reduce it"),
        (
            "mean(reliability)",
            "mean(reliabilty)",
            "unknown name `reliabilty`",
        ),
        ("by: [n]", "by: [m]", "unknown column `m`"),
        ("{R: ", "{n: 1, R: ", "`n` is defined twice"),
        ("y: R", "y: reliability", "unknown column `reliability`"),
    ] {
        Lab::with(SUMMARY.replace(old, new))
            .run("plan")
            .is(2, &["a.yaml:", said]);
    }
}

#[test]
fn a_layer_draws_its_rows_in_their_own_panels() {
    let manifest = "grid: {site: [north, south], hours: [0, 200]}\ncolumns: {share: 1 - hours / 400}\n\
                    figures: [{x: hours, y: share, panel: site, layers: [{file: field.csv, style: markers, label: seen}]}]\n";
    let lab = project(manifest, "site,hours,share\nnorth,100,0.9\n");
    let markers = || {
        lab.run("run").is(0, &[]);
        let svg = lab.text("figures/a.svg");
        assert!(svg.contains("seen"));
        svg.matches("<polygon").count() + svg.matches("<circle").count()
    };
    let own_panel = markers();
    lab.write("experiments/field.csv", "hours,share\n100,0.9\n");
    assert!(markers() > own_panel);
    lab.run("accept").is(0, &[]);
    lab.write("experiments/field.csv", "hours,share\n100,0.8\n");
    lab.run("check").is(1, &["the figure differs"]);
    lab.run("run").is(0, &["4 saved points reused"]);
    lab.write(
        "experiments/field.csv",
        "site,hours,share\nnorth,100,0.9\nSouht,100,0.9\n",
    );
    lab.run("run").is(
        0,
        &[
            "a.yaml:3",
            "no panel for the layer's rows with site = Souht",
        ],
    );
    lab.write("experiments/field.csv", "Site,hours,share\nnorth,100,0.9\n");
    lab.run("run").is(0, &["`Site`", "every panel"]);
    lab.write("experiments/field.csv", "site,hours,share\neast,100,0.9\n");
    lab.run("run")
        .is(2, &["a.yaml:3", "no row of this layer has the site"]);
}

#[test]
fn labels_that_look_like_numbers_can_be_kept_apart() {
    let manifest = "grid: {d: {file: field.csv, where: x != missing}}\n\
                    summary: {by: ver, columns: {top: 'max(if(x == max(x), column_1, missing))'}}\n";
    let lab = project(manifest, ",ver,x\na,1.1,1\nb,1.10,2\nc,1.10,5\nd,1.2,NA\n");
    lab.run("run")
        .is(0, &["1 row", "1.1 and 1.10 are one number"]);
    lab.edit("experiments/a.yaml", "field.csv", "field.csv, text: ver");
    assert_eq!(csv(&lab), "ver,top\n1.1,a\n1.10,c\n");
    lab.write("experiments/field.csv", "ver x\n\"1\" 1.1 3\n\"2\" 1.2 4\n");
    lab.run("run").is(2, &["no header"]);
}

#[test]
fn a_parquet_file_keeps_its_types_and_its_empty_rows() {
    let lab = Lab::with(format!(
        "grid: {{d: {{file: {}}}}}\n",
        data("typed.parquet")
    ));
    lab.run("run").is(2, &["`price` is of the type DECIMAL"]);
    lab.edit("experiments/a.yaml", "}}", ", columns: [id, version]}}");
    assert_eq!(
        csv(&lab),
        "id,version\n,\n1234567890123456789,3.1\n1234567890123456790,3.10\n"
    );
}

#[test]
fn every_plain_type_of_parquet_is_read() {
    let manifest = |columns: &str| {
        Lab::with(format!(
            "grid: {{m: {{file: {:?}, columns: [{columns}]}}}}",
            data("kinds.parquet")
        ))
    };
    manifest("parts")
        .run("run")
        .is(2, &["`parts` is of the type LIST"]);
    assert_eq!(
        csv(&manifest(
            "row, tiny, short, long, single, flag, category, nothing"
        )),
        "row,tiny,short,long,single,flag,category,nothing\n\
         1,-3,65535,9223372036854775809,0.5,true,b,\n2,,,,,,,\n3,7,1,1,2,false,a,\n"
    );
    assert_eq!(
        csv(&manifest("row, day, second, zoned, span, clock")),
        "row,day,second,zoned,span,clock\n\
         1,2024-03-01T00:00:00Z,2024-03-01T12:30:15Z,2024-03-01T12:30:15Z,90 s,12:30:15\n2,,,,,\n\
         3,1969-12-31T00:00:00Z,2024-03-01T12:30:15Z,2024-03-01T12:30:15Z,1 s,00:00:01\n"
    );
}

#[test]
fn a_parquet_page_with_a_negative_count_is_refused() {
    let mut bytes = std::fs::read(data("kinds.parquet")).unwrap();
    // A page's count, in zigzag form: 2 becomes −39.
    assert_eq!(std::mem::replace(&mut bytes[178], 77), 4);
    let lab = Lab::with("grid: {m: {file: a.parquet, columns: [row]}}");
    lab.write("experiments/a.parquet", bytes);
    lab.run("run").is(2, &["is damaged"]);
}
