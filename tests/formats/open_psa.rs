//! Open-PSA files. Where a value is not worked out here, it is that of SCRAM 0.16.2.

use crate::support::*;

/// XML from a short form: `or(@a, gate:g)` for elements, `@a` for a basic event, `$p` for a
/// parameter, `t` for the mission time, and numbers for floats. Attributes follow a name, as in
/// `atleast min=2(…)`.
fn xml(short: &str) -> String {
    let (mut text, mut open) = (String::new(), Vec::new());
    for piece in short.split_inclusive(['(', ')', ',']) {
        let word = piece.trim_end_matches(['(', ')', ',']).trim();
        let (tag, attributes) = word.split_once(' ').unwrap_or((word, ""));
        let attribute = |pair: &str| format!(" {}\"", pair.replacen('=', "=\"", 1));
        let attributes: String = attributes.split_whitespace().map(attribute).collect();
        let (tag, name) = match tag.split_once(':') {
            Some((tag, name)) => (tag, format!(" name=\"{name}\"")),
            None if tag.starts_with('@') => ("basic-event", format!(" name=\"{}\"", &tag[1..])),
            None if tag.starts_with('$') => ("parameter", format!(" name=\"{}\"", &tag[1..])),
            None if tag.parse::<f64>().is_ok() => ("float", format!(" value=\"{tag}\"")),
            None => (
                if tag == "t" {
                    "system-mission-time"
                } else {
                    tag
                },
                String::new(),
            ),
        };
        let tag = match tag {
            "G" => "define-gate",
            "E" => "define-basic-event",
            "P" => "define-parameter",
            "H" => "define-house-event",
            other => other,
        };
        if piece.ends_with('(') {
            text += &format!("<{tag}{name}{attributes}>\n");
            open.push(tag);
        } else if !word.is_empty() {
            text += &format!("<{tag}{name}{attributes}/>\n");
        }
        if piece.ends_with(')') {
            text += &format!("</{}>\n", open.pop().unwrap());
        }
    }
    assert!(open.is_empty(), "{short}");
    text
}

struct Model(Lab, String);

impl Model {
    fn new(short: &str) -> Self {
        let lab = Lab::new();
        let file = lab.write("m.xml", xml(&format!("opsa-mef({short})")));
        Self(lab, format!("file={file}"))
    }

    /// A tree of the one event `a`.
    fn of_event(expression: &str, more: &str) -> Self {
        Self::new(&format!("G:top(@a), E:a({expression}), {more}"))
    }

    fn with(&self, settings: &str) -> String {
        format!("{} ; {settings}", self.1)
    }

    #[track_caller]
    fn gives(&self, settings: &str, measure: &str, expected: f64, tolerance: f64) -> &Self {
        close(
            number("fault-tree", &self.with(settings), measure),
            expected,
            tolerance,
        );
        self
    }

    #[track_caller]
    fn refuses(&self, settings: &str, measure: &str, message: &str) -> &Self {
        refused("fault-tree", &self.with(settings), measure, &[message]);
        self
    }

    #[track_caller]
    fn warns(&self, settings: &str, message: &str) -> &Self {
        let found = warnings("fault-tree", &self.with(settings), "probability");
        assert!(
            found.contains(message) && found.is_empty() == message.is_empty(),
            "wanted `{message}` in: {found}"
        );
        self
    }

    fn cut_sets(&self, settings: &str) -> Vec<String> {
        let rows = ask("fault-tree", &self.with(settings), "cut_sets").unwrap();
        rows.iter()
            .map(|row| row["cut_set"].as_str().unwrap().to_owned())
            .collect()
    }
}

fn fails(hazard: f64) -> f64 {
    -(-hazard).exp_m1()
}

fn group(model: &str, factors: &str) -> Model {
    Model::new(&format!(
        "G:top(and(@a, @b, @c)), define-CCF-group:g model={model}(members(@a, @b, @c), distribution(0.01), factors({factors}))"
    ))
}

/// The chance that all of three members fail, by enumeration, from the probabilities of a single, a
/// pair and the triple.
fn all_three(q: [f64; 3]) -> f64 {
    let of = |subgroup: u32| q[subgroup.count_ones() as usize - 1];
    let outcome = |occurred: u32| {
        let has = |subgroup: &u32| occurred >> (subgroup - 1) & 1 == 1;
        let chance: f64 = (1..8)
            .map(|subgroup| {
                if has(&subgroup) {
                    of(subgroup)
                } else {
                    1.0 - of(subgroup)
                }
            })
            .product();
        if (1..8).filter(has).fold(0, |all, subgroup| all | subgroup) == 7 {
            chance
        } else {
            0.0
        }
    };
    (0..128).map(outcome).sum()
}

#[test]
fn common_cause_factors_may_come_in_any_order() {
    let alpha = [
        "factor level=1(0.95)",
        "factor level=2(0.03)",
        "factor level=3(0.02)",
    ];
    let exact = all_three([0.95, 0.03, 0.06].map(|share| share / 1.07 * 0.01));
    for order in [[0, 1, 2], [2, 1, 0], [1, 2, 0], [2, 0, 1]] {
        let model = group("alpha-factor", &order.map(|level| alpha[level]).join(", "));
        model
            .gives("", "probability", exact, 1e-12)
            .gives("", "cut_set_count", 8.0, 0.0);
    }
    let exact = all_three([0.009, 0.01 * 0.1 * 0.7 / 2.0, 0.01 * 0.1 * 0.3]);
    group("MGL", "factor level=3(0.3), factor level=2(0.1)").gives("", "probability", exact, 1e-12);
    group("phi-factor", "factor(0.9), factor(0.07), factor(0.03)").gives(
        "",
        "probability",
        all_three([9e-3, 7e-4, 3e-4]),
        1e-12,
    );
}

#[test]
fn wrong_common_cause_factors_are_refused() {
    for (model, factors, message) in [
        (
            "MGL",
            "factor level=2(0.1), factor level=2(0.3)",
            "two factors of level 2",
        ),
        ("MGL", "factor level=3(0.3)", "no factor of level 2"),
        ("MGL", "factor level=4(0.3)", "levels from 2 to 3"),
        (
            "phi-factor",
            "factor(0.5), factor(0.03), factor(0.02)",
            "add up to 0.55",
        ),
        ("beta-factor", "factor(10)", "outside [0, 1]"),
        ("beta-factor", "factor(0.1), factor(0.2)", "one <factor>"),
    ] {
        group(model, factors)
            .refuses("", "probability", message)
            .refuses("", "probability", "m.xml:");
    }
    group("beta-factor", "factor level=2(0.1)").warns("", "whatever its `level`");
}

#[test]
fn reliability_is_refused_whenever_a_probability_can_fall() {
    for (expression, reason) in [
        ("exponential(1e-4, mod(t, 720))", "falls by time 720"),
        ("mul(0.0099, exponential(0.101, t))", "levels off at 0.0099"),
        (
            "ite(and(gt(t, 5000), lt(t, 5001)), 0, exponential(1e-4, t))",
            "falls by time 5000",
        ),
        (
            "ite(gt(t, 1e6), periodic-test(1e-4, 720, 0, t), 0)",
            "`a` is repaired",
        ),
        ("exp(neg(t))", "falls"),
        ("GLM(0, 1e-4, 0.1, t)", "`a` is repaired"),
    ] {
        let model = Model::of_event(expression, "");
        model
            .refuses("time=100", "reliability", reason)
            .refuses("", "mttf", reason);
        assert!(ask("fault-tree", &model.with("time=100"), "point_availability").is_ok());
    }
    let own = Model::of_event("sub(1, exp(neg(mul(1e-4, t))))", "");
    own.gives("time=100", "reliability", (-0.01f64).exp(), 1e-12)
        .gives("", "mttf", 1e4, 1e-9);
    Model::of_event("mul(1e-6, t)", "").gives("time=100", "reliability", 0.9999, 1e-12);
    Model::of_event("GLM(0.01, 1e-4, $mu, t)", "P:mu(0)")
        .gives("time=100", "reliability", 0.99 * (-0.01f64).exp(), 1e-12)
        .refuses("time=100 ; mu=1", "reliability", "repaired");
}

#[test]
fn only_the_negation_of_what_varies_rules_out_reliability() {
    let events = "E:a(exponential(1e-4, t)), E:b(0.5), H:bypass(constant value=false)";
    Model::new(&format!(
        "G:top(and(@a, not(house-event:bypass))), {events}"
    ))
    .gives("", "mttf", 1e4, 1e-10);
    Model::new(&format!("G:top(and(@a, not(@b))), {events}")).gives(
        "time=100",
        "unreliability",
        fails(0.01) / 2.0,
        1e-12,
    );
    Model::new(&format!("G:top(not(nand(@a, @a))), {events}")).gives("", "mttf", 1e4, 1e-10);
    Model::new(&format!("G:top(and(not(@a), @b)), {events}")).refuses(
        "",
        "mttf",
        "negation of `a`",
    );
    let written = "gates={t: a and not bypass} ; events={a: {failure_rate: 1e-4}, bypass: false}";
    close(number("fault-tree", written, "mttf"), 1e4, 1e-10);
}

#[test]
fn units_are_converted_with_a_warning() {
    let rate = |unit: &str, value: f64| {
        Model::of_event("exponential($r, t)", &format!("P:r unit={unit}({value})"))
    };
    rate("years-1", 0.01)
        .gives("time=8760", "probability", fails(0.01), 1e-12)
        .gives("time=8760 ; r=2", "probability", fails(2.0), 1e-12)
        .gives("", "mttf", 876_000.0, 1e-10)
        .warns("time=1", "SCRAM does not");
    rate("fit", 100.0).gives("time=8760", "probability", fails(8.76e-4), 1e-12);
    rate("hours-1", 1e-5).warns("time=1", "");
    rate("days-1", 1e-5).warns("time=1", "no unit `days-1`");
    rate("years", 2.0).warns("time=1", "makes no sense");
    let yearly = "P:r unit=years-1(0.01), P:life unit=years(2)";
    Model::of_event("Weibull($life, 2, 0, t)", yearly).gives(
        "time=8760",
        "probability",
        fails(0.25),
        1e-12,
    );
    Model::of_event("exponential($r, t unit=years)", yearly)
        .gives("time=1", "probability", fails(0.01), 1e-12)
        .warns("time=1", "");
    Model::of_event("exponential(lognormal-deviate($r, 3, 0.95), $life)", yearly).gives(
        "",
        "probability",
        fails(0.02),
        1e-12,
    );
    for converted_in_the_file in [
        "exponential(div($r, 8760), t)",
        "exponential($r, div(t, 8760))",
    ] {
        let model = Model::of_event(converted_in_the_file, yearly);
        model
            .gives("time=8760", "probability", fails(0.01), 1e-12)
            .warns("time=1", "used as it is");
    }
    Model::of_event("exponential($r unit=hours-1, t)", yearly).refuses(
        "time=1",
        "probability",
        "defined in years-1, and used in hours-1",
    );
}

#[test]
fn expressions_follow_scram_and_say_so() {
    Model::of_event("div(abs(mod(-7, 5)), 10)", "")
        .gives("", "probability", 0.2, 0.0)
        .warns("", "<mod>");
    Model::of_event("div(mod(7, 5), 10)", "").warns("", "");
    Model::of_event("histogram(0, bin(0.1, 1), bin(0.4, 3))", "")
        .gives("", "probability", 0.2, 1e-15)
        .warns("", "its weight");
    Model::of_event("switch(case(gt(1, 0), 0.1), $open)", "P:open").gives(
        "",
        "probability",
        0.1,
        0.0,
    );
    for (expression, message) in [
        ("lognormal-deviate(1e-3, -3, 95)", "error factor"),
        ("uniform-deviate(0.2, 0.1)", "lower bound first"),
        ("ite(gt(log(-1), 0), 0.1, 0.2)", "no value for -1"),
        ("switch(gt(1, 0), 0.1, 0.2)", "needs a <case>"),
        ("0.1(0.2)", "<float> is not supported here"),
    ] {
        Model::of_event(expression, "").refuses("", "probability", message);
    }
    Model::new("G:top(iff(@a, @b, @c)), E:a(0.1), E:b(0.1), E:c(0.1)").gives(
        "",
        "probability",
        0.244,
        1e-12,
    );
    Model::new("G:top(or negated=true(@a)), E:a(0.1)").warns("", "no attribute `negated` of <or>");
}

#[test]
fn the_long_periodic_test_agrees_with_scram_and_with_the_short_one() {
    let long = Model::of_event(
        "periodic-test(1e-4, 1e-4, 0.1, 720, 100, 1e-3, 2, 0, 0.9, 1e-3, t)",
        "",
    );
    long.gives("time=8760", "probability", 0.0210926, 3e-6);
    assert!(number("fault-tree", &long.with("time=821"), "probability") > 0.999);
    let short = Model::of_event("periodic-test(1e-3, 0.02, 100, 30, t)", "");
    let ideal = Model::of_event(
        "periodic-test(1e-3, 5, 0.02, 100, 30, 0, 0, 1, 1, 0, t)",
        "",
    );
    for time in ["time=20", "time=31", "time=777", "time=1000000001"] {
        ideal.gives(
            time,
            "probability",
            number("fault-tree", &short.with(time), "probability"),
            1e-10,
        );
    }
}

#[test]
fn names_are_found_as_scram_finds_them() {
    let nested = |reference: &str| {
        Model::new(&format!(
            "define-fault-tree:plant(G:top(gate:inner), E:a role=private(0.5), E:b role=private(0.25), \
             define-component:sub(G:inner({reference}))), model-data(E:a(0.001))"
        ))
    };
    nested("@a")
        .gives("", "probability", 0.001, 0.0)
        .warns("", "needs its full path");
    nested("@plant.a")
        .gives("", "probability", 0.5, 0.0)
        .warns("", "");
    nested("@b").gives("", "probability", 0.25, 0.0).gives(
        "plant.b=0.75",
        "probability",
        0.75,
        0.0,
    );
    Model::new("G:top(@pump), E:pump(exponential($pump, t)), P:pump(1e-5)")
        .refuses(
            "time=8760 ; pump=2e-5",
            "probability",
            "`event.pump` or `parameter.pump`",
        )
        .gives(
            "time=8760 ; parameter.pump=2e-5",
            "probability",
            fails(0.1752),
            1e-12,
        )
        .gives("event.pump=0.3", "probability", 0.3, 0.0);
    Model::of_event("exponential(1e-3, $time)", "P:time(24)").gives(
        "",
        "probability",
        fails(0.024),
        1e-12,
    );
}

#[test]
fn what_the_question_does_not_need_never_blocks_it() {
    let tree = "G:top(or(@a, @b)), E:a(0.1), E:b(0.1)";
    for unused in [
        "E:c",
        "E:c(exponential(1e-3, t))",
        "E:c(extern-function:f(1)), define-extern-library:l path=x",
        "P:p($q), P:q($p), E:c($p)",
        "define-initiating-event:i event-tree=e, define-event-tree:e(define-sequence:s, initial-state(sequence:s))",
        "define-CCF-group:g model=MGL(members(@x, @y, @z), distribution(0.1), factor level=3(0.1))",
    ] {
        Model::new(&format!("{tree}, {unused}"))
            .gives("", "probability", 0.19, 1e-15)
            .gives("", "cut_set_count", 2.0, 0.0);
    }
    Model::new(&format!("{tree}, G:other(gate:missing)"))
        .gives("top=top", "probability", 0.19, 1e-15)
        .refuses("", "probability", "`missing` is not defined")
        .refuses("top=other", "probability", "`missing` is not defined");
}

#[test]
fn cut_sets_need_no_probabilities() {
    for declared in ["", "E:a, E:b, E:c"] {
        let model = Model::new(&format!("G:top(or(and(@b, @c), @a)), {declared}"));
        assert_eq!(model.cut_sets(""), ["a", "b, c"]);
        assert!(row("fault-tree", &model.1, "single_points")["probability"].is_null());
        model.refuses("a=0.1 ; b=0.2", "probability", "`c`").gives(
            "a=0.1 ; b=0.2 ; c=0.3",
            "probability",
            0.154,
            1e-15,
        );
    }
    let slip = Model::new("G:top(or(@pump, @valv)), E:pump(0.1), E:valve(0.1)");
    slip.refuses("", "probability", "did you mean `valve`");
    assert!(
        warnings("fault-tree", &slip.1, "cut_sets")
            .contains("never defined, and are taken for basic events: valv")
    );
}

#[test]
fn a_model_may_be_spread_over_files() {
    let model = Model::new("G:top(or(@a, @b)), include file=data/a.xml, include file=data/b.xml");
    let lab = &model.0;
    lab.write(
        "data/a.xml",
        xml("opsa-mef(model-data(E:a(0.1)), include file=b.xml)"),
    );
    let b = lab.write("data/b.xml", xml("opsa-mef(E:b(0.1))"));
    model.gives("", "probability", 0.19, 1e-15);

    let pointer = "<i:include xmlns:i='http://www.w3.org/2001/XInclude' href='data/a.xml' xpointer='xpointer(/opsa-mef/model-data/*)'/>";
    lab.write(
        "tree.xml",
        format!(
            "<opsa-mef>{}<model-data>{pointer}</model-data></opsa-mef>",
            xml("G:top(and(@a, @b))")
        ),
    );
    lab.write(
        "experiments/a.yaml",
        "model: fault-tree\nparams: {file: [../tree.xml, ../data/b.xml]}\ncolumns: [probability]",
    );
    close(lab.table()[0]["probability"].parse().unwrap(), 0.01, 1e-9);
    lab.edit("data/a.xml", "0.1", "0.2");
    lab.run("run").is(0, &[]);
    lab.run("check").is(1, &["0.02"]);

    for (include, message) in [
        ("../m.xml", "includes form a cycle"),
        ("https://example.org/b.xml", "only local files"),
        ("none.xml", "cannot read"),
    ] {
        std::fs::write(&b, xml(&format!("opsa-mef(include file={include})"))).unwrap();
        model
            .refuses("", "probability", message)
            .refuses("", "probability", "b.xml:2");
    }
}

#[test]
fn includes_that_multiply_are_refused() {
    let model = Model::new("include file=0.xml");
    for level in 0..12 {
        let next = format!("include file={}.xml, ", level + 1).repeat(8);
        model
            .0
            .write(&format!("{level}.xml"), xml(&format!("opsa-mef({next})")));
    }
    model.0.write("12.xml", "<opsa-mef/>");
    model.refuses("", "probability", "limit");
}

#[test]
fn substitutions_constrain_the_top_or_rewrite_its_cut_sets() {
    let with = |substitution: &str| {
        let events = "E:a(0.1), E:b(0.2), E:c(0.3), E:r(0.5)";
        Model::new(&format!(
            "G:top(and(@a, or(@b, @c))), {events}, define-substitution:s({substitution})"
        ))
    };
    let deleted = with("hypothesis(and(@a, @b)), target(constant value=false)");
    assert_eq!(
        deleted
            .gives("", "probability", 0.1 * 0.8 * 0.3, 1e-15)
            .warns("", "as in SCRAM")
            .cut_sets(""),
        ["a, c"]
    );
    assert_eq!(
        with("hypothesis(and(@a, @b)), target(@r)").cut_sets(""),
        ["a, c", "a, b, r"]
    );
    let exchanged = with("hypothesis(and(@a, @b)), source(@a), target(@r)");
    assert_eq!(
        exchanged.gives("", "rare_event", 0.13, 1e-15).cut_sets(""),
        ["b, r", "a, c"]
    );
    assert_eq!(
        with("hypothesis(or(@b, @r)), source(@b), target(constant value=true)").cut_sets(""),
        ["a"]
    );
    with("hypothesis(not(@b)), source(@b), target(@r)").refuses(
        "",
        "probability",
        "only basic events",
    );
}

#[test]
fn a_phase_sets_house_events_and_takes_its_share_of_the_time() {
    Model::new(
        "G:top(and(@a, or(@b, house-event:out))), E:a(exponential(1e-3, t)), E:b(0.1), H:out(constant value=false), \
         define-alignment:year(define-phase:normal time-fraction=0.9, \
         define-phase:outage time-fraction=0.1(set-house-event:out(constant value=true)))",
    )
    .gives("time=100 ; phase=normal", "probability", 0.1 * fails(0.09), 1e-12)
    .gives("time=100 ; phase=year.outage", "probability", fails(0.01), 1e-12)
    .gives("time=100 ; phase=outage ; out=false", "probability", 0.1 * fails(0.01), 1e-12)
    .gives("time=100", "probability", 0.1 * fails(0.1), 1e-12)
    .warns("time=100", "year.normal, year.outage")
    .refuses("time=100 ; phase=winter", "probability", "unknown phase");
}

#[test]
fn a_mission_time_in_two_units_is_warned_of() {
    let model = Model::new(
        "G:top(or(@a, @b)), E:a(exponential(0.1, t unit=years)), E:b(exponential(1e-5, t))",
    );
    assert!(
        warnings("fault-tree", &model.with("time=1"), "probability")
            .contains("in hours here and in years elsewhere")
    );
}

#[test]
fn every_moment_of_a_test_is_alike() {
    let model = Model::of_event("periodic-test(0.1, 0.1, 0.1, t)", "");
    for time in [0.3, 0.4, 0.7, 0.8] {
        model.gives(
            &format!("time={time}"),
            "probability",
            -f64::exp_m1(-0.01),
            1e-9,
        );
    }
}

#[test]
fn cut_sets_need_no_time() {
    let model = Model::new("G:top(or(@a, @b)), E:a(exponential(1e-5, t)), E:b(0.5)");
    let rows = ask("fault-tree", &model.1, "cut_sets").unwrap();
    assert_eq!(
        (
            rows[0]["probability"].as_f64(),
            rows[1]["probability"].as_f64()
        ),
        (None, Some(0.5))
    );
    assert!(warnings("fault-tree", &model.1, "cut_sets").contains("with no `time`"));
}
