//! Manifests as people write them, and their mistakes.

use crate::support::*;

const CLEAN: &str = "# Durée de vie\nmodel: replication\nparams:\n  attack: parallel\n  n: 4\n  f: 1\ngrid:\n  time: [0.001, inf]\ncolumns: [reliability]\n";

#[test]
fn a_manifest_as_people_save_and_type_it_gives_the_clean_result() {
    let clean = Lab::with(CLEAN).table();
    let typed = [
        ("parallel", "Parallel"),
        ("n: 4", "n: \"4\""),
        ("n: 4", "n: 4.0"),
        ("0.001", "1e-3"),
        ("inf", ".inf"),
        ("inf", "∞"),
    ];
    for manifest in encodings(CLEAN)
        .into_iter()
        .chain(typed.map(|(old, new)| CLEAN.replace(old, new).into()))
    {
        assert_eq!(Lab::with(manifest).table(), clean);
    }
    let lab = Lab::new();
    lab.write("experiments/mon étude/a b.yml", CLEAN);
    lab.run("run").is(0, &["mon étude/a b: 2 rows"]);
    holds(
        "protection",
        "attack=Synchronized ; time=5 ; runs=10",
        "attack == synchronised",
    );
}

#[test]
fn each_mistake_is_named_with_its_line() {
    let mistakes = [
        ("columns", "colums"),
        ("  n: 4", "  n: 4\n  n: 5"),
        ("attack:", "atack:"),
        ("parallel", "paralel"),
        ("n: 4", "n: [4, 5]"),
        ("n: 4", "n: 4.5"),
        ("f: 1", "f: 4"),
        ("f: 1", "f: 1\n  rate: -1"),
        ("f: 1", "f: 1\n  rate: 0,5"),
        ("n: 4\n  f: 1", "n: f + 3\n  f: n - 3"),
        ("  n: 4", "\tn: 4"),
        ("  n: 4", "  n:\u{a0}4"),
        ("[0.001, inf]", "[0,5, 1,5]"),
        ("[0.001, inf]", "{from: 0, to: 1, step: 0}"),
        ("[0.001, inf]", "{from: 0, to: 1, step: 1e-12}"),
        ("[reliability]", "[reliabilty]"),
        ("[reliability]", "{a: reliability(n=1, f=0)}"),
        ("[reliability]", "\n  a: root(reliability - 2, time, 0, 1)"),
        ("[reliability]", "\n  a: 0 / reliability"),
        (
            "[reliability]",
            "[reliability]\nfigures: [{x: time, y: reliability, id: ../../b}]",
        ),
        (
            "[reliability]",
            "[reliability]\nfigures: [{x: tim, y: reliability}]",
        ),
        ("replication", "replicaton"),
    ];
    let message = |(old, new): (&str, &str)| {
        Lab::with(CLEAN.replace(old, new))
            .run("run")
            .is(2, &[])
            .stderr
    };
    insta::assert_snapshot!(mistakes.map(message).concat());
}

#[test]
fn input_past_a_limit_is_refused() {
    let wide = format!(
        "a: &a [{}]\nb: [{}]\n",
        "1, ".repeat(2000),
        "*a, ".repeat(2000)
    );
    let nested: String = (1..30)
        .map(|level| format!("k{level}: &k{level} [*k{0}, *k{0}, *k{0}]\n", level - 1))
        .collect();
    let deep = CLEAN.replace(
        "n: 4",
        &format!("n: {}4{}", "(".repeat(5000), ")".repeat(5000)),
    );
    for manifest in [
        wide,
        format!("k0: &k0 x\n{nested}"),
        format!("a: {}", "[".repeat(1_000_000)),
        "- ".repeat(100_000),
        "#".repeat(5 << 20),
        deep,
    ] {
        Lab::with(manifest).run("plan").is(2, &["a.yaml", "limit"]);
    }
}

#[test]
fn a_grid_keeps_its_order_and_its_decimals() {
    let lab = Lab::with(
        "model: replication\nparams: {n: 3*f + 1}\ngrid:\n  f: [1, 0]\n  time: {from: 0, to: 0.3, step: 0.1}\nwhere: time > 0.1\ncolumns: [n]\n",
    );
    lab.table();
    assert_eq!(
        lab.text("experiments/expected/a.csv"),
        "f,time,n\n1,0.2,4\n1,0.3,4\n0,0.2,1\n0,0.3,1\n"
    );
}

#[test]
fn a_label_that_looks_like_a_formula_stays_text() {
    let lab = Lab::with(
        "model: replication\ngrid:\n  case: [{name: \"=SUM(A1)\", n: 2}, {name: \"<b>&\", n: 3}]\nparams: {f: 0}\ncolumns: [mttf]\nfigures: [{kind: bar, x: name, y: mttf}]\n",
    );
    assert_eq!(lab.table()[0]["name"], "'=SUM(A1)");
    lab.run("check").is(0, &[]);
    let svg = lab.text("figures/a.svg");
    assert!(
        roxmltree::Document::parse(&svg)
            .unwrap()
            .descendants()
            .any(|node| node.text() == Some("<b>&"))
    );
}

fn csv(manifest: &str) -> String {
    let lab = Lab::with(format!("model: lifetime\n{manifest}\n"));
    lab.table();
    lab.run("check").is(0, &[]);
    lab.text("experiments/expected/a.csv")
}

#[test]
fn labels_stay_as_written() {
    let quoted = r#"grid:
  code:
    - {name: "17+3", day: "2024-03-01", version: "1.10", batch: "41_7", k: 17}
    - {name: "10+4", day: "2024-02-02", version: "1.1", batch: "4_17", k: 10}
columns: {y: 2 * k, first: 'name == "17+3"', shown: 'if(k > 10, version, "old")'}
figures: [{kind: table}]"#;
    let table = "name,day,version,batch,k,y,first,shown\n17+3,2024-03-01,1.10,41_7,17,34,true,1.10\n10+4,2024-02-02,1.1,4_17,10,20,false,old\n";
    assert_eq!(csv(quoted), table);
    let plain = "grid:\n  code:\n    - {a: 17+3, b: 2024-03-01, c: 1.10, d: 007, g: 1.2.3, h: e}\n    - {a: 5, b: 1, c: 1.1, d: 8, g: 2, h: pi}\ncolumns: {y: 1}\nfigures: [{kind: table}]";
    assert_eq!(
        csv(plain),
        "a,b,c,d,g,h,y\n17+3,2024-03-01,1.10,007,1.2.3,e,1\n5,1,1.1,8,2,pi,1\n"
    );
    let derived = "params: {n: 2, version: \"1.10\", total: \"n + 1\"}\ngrid: {scheme: [\"n+1\", \"2*n\"]}\ncolumns: [version, total]\nfigures: [{kind: table}]";
    assert_eq!(csv(derived), "scheme,version,total\n3,1.10,3\n4,1.10,3\n");
}

#[test]
fn quoted_text_that_is_used_as_a_number_is_evaluated() {
    let uses = [
        "columns: {y: 0 * k}",
        "columns: {alias: k, y: alias + 1}",
        "params: {time: k, lifetime: fixed(1)}\ncolumns: [reliability]",
        "where: k > 1\ncolumns: {y: 1}",
        "columns: {y: 1}\nfigures: [{x: k, y: y}]",
        "columns: {y: 1}\nfigures: [{kind: table, highlight: k > 1}]",
        "columns: {y: 1}\nclaims: [{says: a, holds: k == 20}]",
    ];
    for usage in uses {
        let table = csv(&format!("grid: {{k: [\"17+3\"]}}\n{usage}"));
        assert!(table.contains("\n20,"), "{usage}: {table}");
    }
    assert_eq!(
        csv("params: {last: \"1+1\"}\ngrid: {time: {from: 1, to: last}}\ncolumns: [last]"),
        "time,last\n1,2\n2,2\n"
    );
}

#[test]
fn a_label_is_selected_by_its_spelling_or_else_by_its_number() {
    let claims =
        "claims: [{says: a, at: {p: 0.1}, holds: k == 1}, {says: b, at: {p: 0.20}, holds: k == 3}]";
    let grid = "grid: {case: [{p: '0.10', k: 1}, {p: '0.2', k: 2}, {p: '0.20', k: 3}]}";
    assert!(csv(&format!("{grid}\ncolumns: {{y: k}}\n{claims}")).contains("\n0.10,1"));
}

#[test]
fn likely_slips_get_a_warning() {
    let cases = [
        (
            "grid: {v: [3.9, 3.10]}\ncolumns: {y: 1}\nfigures: [{kind: table}]",
            "a.yaml:2: 3.10 is read as a number",
        ),
        (
            "columns: {r: 1, R: 2}",
            "`r` and `R` differ only in letter case",
        ),
        (
            "columns: {y: attack == \"paralel\"}",
            "a.yaml:2: `attack` is never `paralel`",
        ),
        (
            "columns: {y: 'among(attack, [\"Parallel\", \"serial\"])'}",
            "`attack` is never `serial`",
        ),
    ];
    for (manifest, warning) in cases {
        Lab::with(format!("model: replication\n{manifest}\n"))
            .run("run")
            .is(0, &[warning]);
    }
}

#[test]
fn null_leaves_a_key_out_unless_it_is_a_name() {
    let clean = Lab::with(CLEAN).table();
    let nulls = CLEAN
        .replace("n: 4", "n: 0x4\n  rate: ~")
        .replace("grid:", "where: null\nfigures: ~\nseed: 0o7\ngrid:");
    assert_eq!(Lab::with(nulls).table(), clean);
    assert_eq!(
        csv("grid: {k: [1, null]}\ncolumns: {y: 2 * k}"),
        "k,y\n1,2\n,\n"
    );
    assert_eq!(
        csv("grid: {k: [full, null]}\ncolumns: {y: k == \"null\"}"),
        "k,y\nfull,false\nnull,true\n"
    );
    let chain = "states=[null, b] ; transitions=[{from: null, to: b, rate: 4}] ; up=null";
    close(number("markov", chain, "mttf"), 0.25, 1e-12);
}

#[test]
fn lists_of_lists_stop_at_a_limit_and_not_at_the_end_of_memory() {
    for growth in [
        "[@, @, @, @, @, @, @, @] + 1",
        "[@, @, @, @, @, @, @, @]",
        "[@, 1] + [1, @]",
    ] {
        let line = |level: usize| {
            format!(
                "  a{level}: \"{}\"\n",
                growth.replace('@', &format!("a{}", level - 1))
            )
        };
        let params: String = (1..30).map(line).collect();
        let lab = Lab::with(format!(
            "model: lifetime\nparams:\n  a0: [1, 1]\n{params}columns: {{y: len(a29)}}\n"
        ));
        lab.run("run").is(2, &["a.yaml:", "limit of 1000000"]);
    }
}
