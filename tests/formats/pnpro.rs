//! GreatSPN's project files. The values are worked out from the rules in its source.

use crate::support::*;

/// A project from lines such as `place Up marking=3` and `arc Up>fail`. Attributes are separated by
/// ` | `.
fn page(name: &str, lines: &[&str]) -> String {
    let element = |line: &&str| {
        let mut parts = line.split(" | ");
        let (tag, name) = parts.next().unwrap().split_once(' ').unwrap();
        let ends = name
            .split_once('>')
            .map(|(tail, head)| format!("tail='{tail}' head='{head}'"));
        let escaped = |part: &str| {
            format!(
                " {}'",
                part.replace('&', "&amp;")
                    .replace('<', "&lt;")
                    .replacen('=', "='", 1)
            )
        };
        format!(
            "<{tag} {}{}/>\n",
            ends.unwrap_or(format!("name='{name}'")),
            parts.map(escaped).collect::<String>()
        )
    };
    format!(
        "<gspn name='{name}'><nodes>\n{}</nodes></gspn>",
        lines.iter().map(element).collect::<String>()
    )
}

fn project(lab: &Lab, pages: &str) -> String {
    format!(
        "file={}",
        lab.write(
            "n.PNPRO",
            format!("<project name='p' version='121'>{pages}</project>")
        )
    )
}

/// Tokens go from `Up` to `Down` through `fail`, until nothing can fire.
fn decay(lab: &Lab, tokens: &str, fail: &str, more: &[&str]) -> String {
    let (up, fail) = (
        format!("place Up | marking={tokens}"),
        format!("transition fail | {fail}"),
    );
    let lines = [
        &up,
        "place Down",
        &fail,
        "arc Up>fail | kind=INPUT",
        "arc fail>Down | kind=OUTPUT",
    ];
    format!(
        "{} ; up=not deadlock",
        project(lab, &page("net", &[&lines, more].concat()))
    )
}

const N: &str = "constant N | consttype=INTEGER | value=5";

#[test]
fn only_a_bare_rate_is_multiplied_by_its_servers() {
    let lab = Lab::new();
    let constants = [
        "constant MTTF | consttype=REAL | value=100.0",
        "constant rate | consttype=REAL | value=1/MTTF",
        N,
    ];
    for (fail, mttf, is_reduced) in [
        ("delay=0.01", 550.0 / 3.0, false),
        ("delay=rate", 550.0 / 3.0, false),
        ("delay=rate | nservers=2", 200.0, false),
        ("delay=0.01*#Up", 550.0 / 3.0, true),
        ("delay=0.01*#Up | nservers=1", 550.0 / 3.0, false),
        ("delay=1.0/MTTF", 300.0, true),
        ("delay=N", 0.6, true),
    ] {
        let settings = decay(&lab, "3", &format!("type=EXP | {fail}"), &constants);
        close(number("net", &settings, "mttf"), mttf, 1e-12);
        assert_eq!(
            warnings("net", &settings, "mttf").contains("one server"),
            is_reduced,
            "{fail}"
        );
    }
}

#[test]
fn integers_divide_without_remainder_except_in_rates() {
    let lab = Lab::new();
    for (tokens, fail, mttf) in [
        ("5", "guard=#Down < N/2", 2.0),
        ("5", "guard=#Down < N/2.0", 3.0),
        ("5", "guard=#Down < Ceil[N/2]", 3.0),
        ("N/2", "delay=1", 2.0),
        ("Fract[N, 2] * 2", "delay=1", 4.0),
        ("1", "delay=1/4", 4.0),
        ("1", "delay=#Up/N", 5.0),
    ] {
        close(
            number(
                "net",
                &decay(
                    &lab,
                    tokens,
                    &format!("type=EXP | nservers=1 | {fail}"),
                    &[N],
                ),
                "mttf",
            ),
            mttf,
            1e-12,
        );
    }
    assert!(
        warnings("net", &decay(&lab, "N/2", "type=EXP", &[N]), "mttf")
            .contains("drops the remainder")
    );
}

#[test]
fn the_expression_language_is_read() {
    let lab = Lab::new();
    for (rate, value) in [
        ("Fract[1.0, 4.0]", 0.25),
        ("when #Up == 3 : 2.0; when #Up == 1 : 3.0; ever 1.0;", 3.0),
        ("If[#Up > 1 -> False, 2, 1]", 2.0),
        ("If[#Up > 1 <-> #Down > 1, 2, 1]", 2.0),
        ("If[!#Up > 1 && True || False, 2, 1]", 2.0),
        ("Binomial[N, 2] + Factorial[3] + Pow[2, 3]", 24.0),
        ("3 + Mod[-7, N] - Round[-0.5]", 1.0),
        (
            "Max[Min[2, #Up], Abs[-.5]] * Sqrt[4.0] * Exp[Log[2.0]] * Cos[0.0]",
            4.0,
        ),
        ("2^3 * min(Up, 2) / 1e1", 0.8),
    ] {
        close(
            number(
                "net",
                &decay(&lab, "1", &format!("type=EXP | delay={rate}"), &[N]),
                "mttf",
            ),
            1.0 / value,
            1e-12,
        );
    }
    for (rate, message) in [
        ("FromList[\"f\", 1]", "reads a file"),
        ("#Upp", "did you mean `Up`"),
        ("Min[1", "expected `]`"),
        ("0.0/0.0", "not a number"),
        (&"(".repeat(5000), "limit"),
        (&"1+".repeat(5000), "limit"),
    ] {
        refused(
            "net",
            &decay(&lab, "1", &format!("type=EXP | delay={rate}"), &[]),
            "mttf",
            &["PNPRO:4", message],
        );
    }
}

#[test]
fn general_delays_have_their_distributions() {
    let lab = Lab::new();
    let e = |x: f64| (-x).exp();
    // Each with its mean, and its chance of lasting past 1.5.
    for (delay, mean, survival) in [
        ("Erlang[2.0, 3]", 1.5, 8.5 * e(3.0)),
        ("Triangular[1, 3]", 2.0, 0.875),
        ("TruncatedExp[0.5, 2]", 2.0 * (1.0 - e(1.0)), e(0.75)),
        ("Pareto[1.0, 4]", 4.0 / 3.0, 1.5f64.powi(-4)),
        ("0.3 * I[1.5] + 0.7 * I[N]", 3.95, 0.7),
        ("Fract[1, 4] * R[1, N]", 3.0, 0.875),
        ("4 * x * Exp[-2 * x]", 1.0, 4.0 * e(3.0)),
        (
            "0.5 * Uniform[0, 2] + 0.5 * Erlang[1.0, 1]",
            1.0,
            0.125 + 0.5 * e(1.5),
        ),
        (
            "Exp[x] * R[0, 2] / (Exp[2] - 1)",
            1.0 / 1f64.tanh(),
            (e(-2.0) - e(-1.5)) / (e(-2.0) - 1.0),
        ),
    ] {
        let settings = format!(
            "{} ; time=1.5 ; runs=20000",
            decay(&lab, "1", &format!("type=GEN | delay={delay}"), &[N])
        );
        let row = row("net", &settings, "mttf, reliability");
        for (measure, exact) in [("mttf", mean), ("reliability", survival)] {
            let width =
                float(&row[&format!("{measure}_high")]) - float(&row[&format!("{measure}_low")]);
            assert!(
                (float(&row[measure]) - exact).abs() < width && width < 0.1,
                "{delay}: {row:?}"
            );
        }
    }
    for (delay, message) in [
        ("I[1.0] + I[1.5]", "the area 2"),
        ("2 * I[1] - I[2]", "negative"),
        ("x", "no finite area"),
        ("Sin[x] * R[0, 1]", "not supported"),
        ("Triangular[1, #Up]", "depend on the marking"),
    ] {
        refused(
            "net",
            &decay(&lab, "1", &format!("type=GEN | delay={delay}"), &[]),
            "mttf",
            &["PNPRO:4", message],
        );
    }
}

#[test]
fn arcs_may_be_old_parallel_or_of_weight_zero() {
    let lab = Lab::new();
    let net = |lines: &[&str]| project(&lab, &page("net", lines));
    let start = [
        "place Up | marking=4",
        "transition fail | type=EXP | nservers=1",
    ];
    for arcs in [
        &["arc Up>fail | type=INPUT | multiplicity=2"][..],
        &["arc Up>fail | kind=INPUT"; 2],
    ] {
        holds(
            "net",
            &format!("{} ; up=not deadlock", net(&[&start, arcs].concat())),
            "states == 3 and close(mttf, 2)",
        );
    }
    let flush = net(&[
        "place Buf",
        "place Full | marking=1",
        "transition fill | type=EXP",
        "transition flush | type=EXP | delay=0.5",
        "arc Full>fill | kind=INPUT",
        "arc fill>Buf | kind=OUTPUT",
        "arc Buf>flush | kind=INPUT | mult=#Buf",
        "arc flush>Full | kind=OUTPUT | mult=#Buf",
    ]);
    close(
        number(
            "net",
            &format!("{flush} ; up=Full > 0 ; time=inf"),
            "availability",
        ),
        1.0 / 3.0,
        1e-12,
    );
}

#[test]
fn a_files_names_are_its_own() {
    let lab = Lab::new();
    let infected = [
        "place S | marking=1",
        "place Inf",
        "transition t | type=EXP | guard=#Inf < 1",
        "arc t>Inf | kind=OUTPUT",
    ];
    for up in ["Inf == 0", "#Inf == 0", "#Inf < inf and #Inf < #S"] {
        close(
            number(
                "net",
                &format!("{} ; up={up}", project(&lab, &page("net", &infected))),
                "mttf",
            ),
            1.0,
            1e-12,
        );
    }
    let settings = decay(
        &lab,
        "1",
        "type=EXP | delay=tolerance",
        &["constant tolerance | consttype=REAL | value=0.5"],
    );
    close(number("net", &settings, "mttf"), 2.0, 1e-12);
    let settings = decay(
        &lab,
        "1",
        "type=GEN | delay=I[time]",
        &["constant time | consttype=REAL | value=5"],
    );
    holds(
        "net",
        &format!("{settings} ; time=2 ; runs=100"),
        "reliability + 0 > 0.5",
    );
    let settings =
        decay(&lab, "N", "type=EXP | nservers=1", &[N]).replace("not deadlock", "#Up > N - 2");
    close(number("net", &settings, "mttf"), 2.0, 1e-12);
}

#[test]
fn only_the_chosen_page_and_what_it_uses_are_needed() {
    let lab = Lab::new();
    let net = |rate: &str| {
        let (constant, fail) = (
            format!("constant {rate} | value=2.0"),
            format!("transition t | type=EXP | delay={rate}"),
        );
        page(
            rate,
            &[
                "place Up | marking=1",
                &constant,
                &fail,
                "arc Up>t | kind=INPUT",
                "template spare",
                "color-class C",
            ],
        )
    };
    let settings = format!(
        "{} ; page=a ; up=Up > 0",
        project(&lab, &(net("a") + &net("b")))
    );
    close(
        number("net", &format!("{settings} ; a=4"), "mttf"),
        0.25,
        1e-12,
    );
    refused("net", &format!("{settings} ; b=1,2"), "mttf", &["`b`"]);
    close(
        number("net", &format!("{settings} ; b=4"), "mttf(page=\"b\")"),
        0.25,
        1e-12,
    );
    assert!(
        warnings(
            "net",
            &decay(&lab, "1", "type=EXP | policy=resume", &[]),
            "mttf"
        )
        .contains("`policy`")
    );
    let circular = ["constant a | value=b", "constant b | value=a"];
    refused(
        "net",
        &decay(&lab, "a", "type=EXP", &circular),
        "mttf",
        &["depends on itself"],
    );
}

#[test]
fn what_a_general_delay_cannot_give_is_warned_of() {
    let lab = Lab::new();
    for (fail, part) in [
        ("delay=I[2] | nservers=3", "has one server"),
        ("delay=Pareto[1, 0.5]", "no finite mean"),
    ] {
        let settings = decay(&lab, "3", &format!("type=GEN | {fail}"), &[]);
        assert!(
            warnings("net", &format!("{settings} ; runs=10"), "mttf").contains(part),
            "{fail}"
        );
    }
}
