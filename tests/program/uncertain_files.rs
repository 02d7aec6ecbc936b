//! The uncertainty that a failure log or an Open-PSA file brings with it.

use crate::support::*;
use crate::uncertainty::covers;

/// A log of so many failures from a Weibull law of shape 2 and scale 100. If `is_censored`, units are
/// also withdrawn at random.
fn log(dice: &mut Dice, failures: usize, is_censored: bool) -> String {
    let mut text = "duration,failed\n".to_owned();
    let mut left = failures;
    while left > 0 {
        let (life, end) = (
            dice.weibull(2.0, 100.0),
            if is_censored {
                200.0 * dice.uniform()
            } else {
                f64::INFINITY
            },
        );
        text += &format!("{},{}\n", life.min(end), life <= end);
        left -= usize::from(life <= end);
    }
    text
}

#[test]
fn bands_of_a_fitted_law_cover_the_truth() {
    const LOGS: u32 = 1000;
    let (lab, mut dice) = (Lab::new(), Dice::new(17));
    for (failures, is_censored) in [(5, false), (5, true), (20, true), (100, false)] {
        let mut covered = 0;
        for _ in 0..LOGS {
            let path = lab.write("log.csv", log(&mut dice, failures, is_censored));
            let settings = format!("{} ; time=50 ; samples=512", fitted(&path, "weibull"));
            let row = row(
                "lifetime",
                &settings,
                "a=quantile(reliability, 0.05), b=quantile(reliability, 0.95)",
            );
            covered += u32::from((float(&row["a"])..float(&row["b"])).contains(&(-0.25f64).exp()));
        }
        println!("{failures} failures, censored {is_censored}: {covered} of {LOGS}");
        assert!(
            (870..=930).contains(&covered),
            "{covered} with {failures} failures"
        );
    }
}

#[test]
fn a_fitted_rate_has_the_chi_square_limits() {
    let lab = Lab::new();
    let path = lab.write("log.csv", "duration,failed\n30,1\n70,1\n100,0\n");
    let settings = format!("{} ; time=100", fitted(&path, "exponential"));
    let row = row(
        "lifetime",
        &settings,
        "m=expected(reliability), c=chance(rate < 0.01), plain=reliability",
    );
    covers(&row, "m", 4.0 / 9.0, 1e-3);
    covers(&row, "c", 1.0 - 3.0 * (-2f64).exp(), 5e-3);
    close(float(&row["plain"]), (-1f64).exp(), 1e-12);
    lab.write("log.csv", "duration,failed\n30,1\n100,0\n");
    let settings = format!("{} ; time=100", fitted(&path, "weibull"));
    refused(
        "lifetime",
        &settings,
        "expected(reliability)",
        &["log.csv", "says too little"],
    );
}

#[test]
fn a_deviate_is_drawn_once_however_many_events_use_it() {
    let lab = Lab::new();
    let event = |name: &str, value: &str| {
        format!("<define-basic-event name='{name}'>{value}</define-basic-event>")
    };
    let uniform = "<uniform-deviate><float value='0'/><float value='1'/></uniform-deviate>";
    let tree = |value: &str| {
        let path = lab.write("tree.xml", format!(
            "<opsa-mef><define-fault-tree name='t'><define-gate name='top'><and><basic-event name='a'/>\
             <basic-event name='b'/></and></define-gate>{}{}<define-parameter name='p'>{uniform}</define-parameter>\
             </define-fault-tree></opsa-mef>",
            event("a", value),
            event("b", value)
        ));
        ask(
            "fault-tree",
            &format!("file={path}"),
            "s=sensitivity(probability), m=expected(probability), usual=probability",
        )
        .unwrap()
    };
    let (shared, own) = (tree("<parameter name='p'/>"), tree(uniform));
    covers(&shared[0], "m", 1.0 / 3.0, 1e-3);
    covers(&own[0], "m", 0.25, 1e-3);
    assert_eq!(
        (&shared[0]["usual"], &shared[0]["input"], own.len()),
        (&0.25.into(), &"p".into(), 2)
    );
}

#[test]
fn a_log_is_one_input_whatever_its_options() {
    let lab = Lab::new();
    let path = lab.write("log.csv", "duration,failed\n100,1\n250,1\n400,1\n");
    let given = fitted(&path, "weibull, shape=k");
    let settings = format!("{given} ; k~uniform(1.9999, 2.0001) ; time=100");
    let rows = ask("lifetime", &settings, "sensitivity(reliability)").unwrap();
    assert_eq!(rows.len(), 2);
    for row in rows {
        let total = f64::from(row["input"] == "log.csv");
        assert!((float(&row["total"]) - total).abs() < 0.05, "{row:?}");
    }
    let settings = format!("{} ; time=100", fitted(&path, "weibull"));
    let swing = row("lifetime", &settings, "swing(reliability)");
    let lowest = number("lifetime", &settings, "quantile(reliability, 0.05)");
    close(float(&swing["lowered"]), lowest, 0.03);
}

#[test]
fn a_power_laws_count_has_a_band_and_a_small_mixture_has_none() {
    let (lab, mut dice) = (Lab::new(), Dice::new(3));
    let rows = (1..=400).map(|failure| {
        format!(
            "a,{},1\n",
            10.0 * (f64::from(failure) - dice.uniform()).sqrt()
        )
    });
    let path = lab.write(
        "log.csv",
        format!("system,age,failed\n{}a,200,0\n", rows.collect::<String>()),
    );
    let settings = format!("{} ; time=200", fitted(&path, "power-law"));
    let row = row(
        "lifetime",
        &settings,
        "m=expected(expected_count), d=deviation(expected_count)",
    );
    // The count of a Poisson process has its mean for its variance.
    close(float(&row["m"]), 400.0, 0.005);
    close(float(&row["d"]), 20.0, 0.01);
    let lives = (0..200).map(|unit| format!("{},1\n", dice.weibull(4.0, [10.0, 100.0][unit % 2])));
    let path = lab.write(
        "log.csv",
        format!("duration,failed\n{}", lives.collect::<String>()),
    );
    let settings = format!("{} ; time=50", fitted(&path, "mixture"));
    refused(
        "lifetime",
        &settings,
        "expected(reliability)",
        &["log.csv", "2000"],
    );
}

#[test]
fn a_deviate_out_of_range_is_named() {
    let lab = Lab::new();
    let path = lab.write(
        "tree.xml",
        "<opsa-mef><define-fault-tree name='t'><define-gate name='top'><basic-event name='pump'/></define-gate>\
         <define-basic-event name='pump'><parameter name='wear'/></define-basic-event><define-parameter name='wear'>\
         <normal-deviate><float value='0.1'/><float value='0.05'/></normal-deviate></define-parameter></define-fault-tree></opsa-mef>",
    );
    refused(
        "fault-tree",
        &format!("file={path}"),
        "expected(probability)",
        &["tree.xml:1", "the sample wear ="],
    );
}
