//! Reading failure logs. Known shapes and scales are SciPy's, from a likelihood written apart from
//! ours.

use crate::support::*;
use std::io::Write;

struct Log {
    _lab: Lab,
    path: String,
}

fn log(content: impl AsRef<[u8]>) -> Log {
    let lab = Lab::new();
    Log {
        path: lab.write("log.csv", content),
        _lab: lab,
    }
}

impl Log {
    #[track_caller]
    fn gives(&self, arguments: &str, measure: &str, expected: f64) -> &Self {
        close(
            number("lifetime", &fitted(&self.path, arguments), measure),
            expected,
            1e-5,
        );
        self
    }

    #[track_caller]
    fn is_weibull(&self, options: &str, shape: f64, scale: f64) -> &Self {
        self.gives(&format!("weibull{options}"), "shape", shape)
            .gives(&format!("weibull{options}"), "scale", scale)
    }

    #[track_caller]
    fn has_mean(&self, options: &str, mean: f64) -> &Self {
        self.gives(&format!("exponential{options}"), "1 / rate", mean)
    }

    #[track_caller]
    fn refuses(&self, options: &str, parts: &[&str]) -> &Self {
        refused(
            "lifetime",
            &fitted(&self.path, &format!("weibull{options}")),
            "shape",
            parts,
        );
        self
    }

    /// An empty `part` means that there is no warning.
    #[track_caller]
    fn warns(&self, options: &str, part: &str) -> &Self {
        let warnings = warnings(
            "lifetime",
            &fitted(&self.path, &format!("exponential{options}")),
            "rate",
        );
        assert!(
            warnings.contains(part) && warnings.is_empty() == part.is_empty(),
            "wanted `{part}`, got: {warnings}"
        );
        self
    }
}

#[test]
fn a_log_is_read_as_people_save_it() {
    let spelled = [
        "Pannes de l'été\n\n Duration (h) ;FAILED;note\n1,5;Yes;é\n;;\n24;no;\n\n1.200,5;TRUE;\"a;b\"\n",
        "id\tduration\tcensored\n1\t1.5\t0\n2\t24\t1\n3\t1,200.5\t0\n",
        "start,end,failed\n2025-01-01 00:00,2025-01-01T01:30,1\n2025-01-01,2025-01-02,0\n2025-01-01T00:00Z,2025-02-20T01:30+01:00,1\n",
        "start,end,failed\n01/02/2025 11:00 PM,02/02/2025 12:30 AM,1\n13/02/2025,14/02/2025,0\n1 Jan 2025,20.02.2025 0:30,1\n",
    ];
    let lab = Lab::new();
    for log in encodings(spelled[0])
        .into_iter()
        .chain(spelled.map(Vec::from))
    {
        close(
            number(
                "lifetime",
                &fitted(&lab.write("log.csv", log), "exponential"),
                "rate",
            ),
            2.0 / 1226.0,
            1e-12,
        );
    }
    let coded = fitted(
        &lab.write("log.csv", "hours,status\n3,2\n5,1\n"),
        "exponential, duration=hours, failed=status, failure=2",
    );
    close(number("lifetime", &coded, "rate"), 0.125, 0.0);
}

#[test]
fn what_is_ambiguous_or_unusable_is_named_with_its_row() {
    let cases = [
        (
            "start,end,failed\n03/04/2025,05/04/2025,1\n",
            "log.csv:2: `03/04/2025` may have the day or the month first",
        ),
        (
            "duration,failed\n3,1\n\n4,2\n",
            "log.csv:4: `failed` is `2`",
        ),
        (
            "duration,failed\n3,1\n-4,0\n",
            "log.csv:3: the duration -4 is negative",
        ),
        (
            "duration,failed\n3,1\n,0\n",
            "log.csv:3: `duration` is empty",
        ),
        (
            "duration,failed\n3,5,1\n",
            "log.csv:2: this row has 3 cells",
        ),
        ("duration,failed\n\"1,234\",1\n", "may group thousands"),
        ("duration,failed,note\n1,1,\"open\n2,1,\n", "never closed"),
        ("duration,failed\n3,0\n", "no failures"),
        ("duration\n3\n", "no column `failed`"),
    ];
    let lab = Lab::new();
    cases.iter().for_each(|(log, message)| {
        refused(
            "lifetime",
            &fitted(&lab.write("log.csv", log), "weibull"),
            "shape",
            &[message],
        )
    });
    Output::of(&mut lab.command(&[
        "eval",
        "lifetime",
        &fitted(&data("wear.csv"), "weibull"),
        "time=5000",
        "-m",
        "reliability",
    ]))
    .is(0, &["beyond the longest"]);
}

#[test]
fn rows_stand_for_as_many_units_as_they_count() {
    log("duration,failed,count\n100,no,200\n260,yes,1\n400,no,150\n520,yes,2\n700,no,90\n810,yes,1\n900,no,40\n")
        .is_weibull("", 2.76542, 2908.46)
        .gives("weibull", "observations", 484.0)
        .warns("", "");
    log("duration,failed,censored\n100,1,40\n200,0,35\n300,1,30\n400,1,22\n500,0,18\n")
        .is_weibull("", 2.12633, 1861.6)
        .warns("", "");
    log("duration,inspected,failed\n5,30,0\n10,40,2\n15,35,5\n20,30,9\n25,20,11\n")
        .is_weibull("", 3.17892, 27.1009)
        .gives("weibull", "failures", 27.0)
        .refuses(", failure=\"2\"", &["count units", "leave `failure` out"]);
    log("duration,failed,count\n3,1,2.5\n")
        .refuses("", &["log.csv:2", "no number of units"])
        .has_mean(", ignore=count", 3.0);
    log("hours,failed\n5,0\n10,2\n15,5\n").refuses(
        "",
        &["log.csv:3", "if these count units", "if they are codes"],
    );
    log("hours,inspected,failed\n5,30,2\n10,28,3\n15,25,5\n").refuses("", &["the same units"]);
}

#[test]
fn units_that_are_inspected_again_count_once() {
    let by_interval = log("lower,upper,count\n0,5,2\n5,10,3\n10,15,5\n15,,20\n");
    let [shape, scale] = ["shape", "scale"]
        .map(|name| number("lifetime", &fitted(&by_interval.path, "weibull"), name));
    log("lower,upper,inspected,failed\n0,5,30,2\n5,10,28,3\n10,15,25,5\n")
        .is_weibull("", shape, scale)
        .gives("weibull", "observations", 30.0);
    log("lower,upper,failed,censored\n0,5,2,0\n5,10,3,\n10,15,5,20\n").is_weibull("", shape, scale);
    log("Hours Lower,Hours Upper,Status,Qty\n5,5,Left,2\n5,10,Interval,3\n10,15,Failed,5\n15,15,Right,20\n")
        .is_weibull("", shape, scale);
}

#[test]
fn numbers_under_start_and_end_are_not_taken_for_a_life_in_silence() {
    log("duration,failed,entry\n31,yes,28\n36,no,25\n42,yes,35\n27,no,15\n45,yes,38\n39,no,30\n48,yes,40\n33,no,22\n51,yes,44\n44,no,36\n").is_weibull("", 7.45447, 45.3959).warns("", "none was watched so early");
    log("start,end,failed\n28,31,yes\n25,36,no\n35,42,yes\n15,27,no\n38,45,yes\n30,39,no\n40,48,yes\n22,33,no\n44,51,yes\n36,44,no\n")
        .warns("", "entry=\"start\" and duration=\"end\"")
        .warns(", start=start, end=end", "")
        .is_weibull(", entry=start, duration=end", 7.45447, 45.3959);
    log("Start,End,Frequency\n0,500,2\n500,1000,7\n1000,1500,14\n1500,2200,11\n2200,3000,4\n")
        .refuses(
            ", failed=true",
            &["three ways", "lower=\"Start\" and upper=\"End\""],
        )
        .is_weibull(", lower=Start, upper=End", 2.65873, 1580.25);
    log("duration,failed,entry\n3,1,28\n").refuses("", &["log.csv:2", "whole age"]);
    log("entry,duration,failed\n1,10,1\n2,10,1\n3,10,1\n4,10,1\n5,10,1\n")
        .has_mean("", 10.0)
        .warns("", "not read: `entry`");
    log("hours,status,truncation hours,truncation type\n3,1,9,Right\n")
        .refuses("", &["log.csv:2", "late entry"]);
}

#[test]
fn status_codes_are_understood_or_refused() {
    log("duration,state\n120,F\n210,F\n340,F\n410,F\n500,T\n500,T\n600,T\n")
        .refuses(", failed=\"state\"", &["log.csv:2", "its codes are F, T"])
        .is_weibull(", failure=F", 1.60042, 571.751);
    log("duration,status\n120,Failed\n210,Fail\n260,Suspended\n340,Failed\n410,Failure\n500,Suspended\n560,Fail\n")
        .is_weibull("", 2.31177, 440.66)
        .is_weibull(", failure=[Failed, Fail, \"Failure\"]", 2.31177, 440.66)
        .refuses(", failed=\"status\", failure=\"Failed\"", &["log.csv:3", "every spelling"])
        .refuses(", failure=Broken", &["never `Broken`", "Failed, Fail, Suspended, Failure"]);
    log("duration,mode\n120,seal\n210,bearing\n260,running\n340,seal\n410,bearing\n500,running\n560,seal\n")
        .refuses("", &["seal, bearing, running"])
        .refuses(", censored=\"mode\", failure=\"running\"", &["censoring=\"running\""])
        .is_weibull(", censoring=running", 2.31177, 440.66)
        .is_weibull(", failure=[seal, bearing]", 2.31177, 440.66)
        .refuses(", failure=seal, censoring=running", &["log.csv:3", "neither"]);
    for (header, failed, working) in [
        ("state", "F", "S"),
        ("failed", "T", "F"),
        ("event", "1", "0"),
        ("suspended", "no", "yes"),
    ] {
        log(format!(
            "time,{header}\n3,{failed}\n4,{working}\n5,{failed}\n"
        ))
        .has_mean("", 6.0);
    }
    log("time,cens\n3,1\n4,0\n")
        .refuses("", &["may mean a failure or none"])
        .has_mean(", failure=0", 7.0);
    log("time,status\n3,2\n4,1\n").refuses("", &["its codes are 2, 1"]);
    log("km,failure mode,status\n3,seal,Failed\n4,,Censored\n5,shaft,Failed\n")
        .has_mean("", 6.0)
        .has_mean(", failure=seal", 12.0);
    log("duration,remark\n3,failed\n4,running\n").warns(", failed=true", "not read: `remark`");
}

#[test]
fn unit_and_dates_are_obeyed_or_refused() {
    log("start,end,failed\n20241220,20250105,yes\n20250105,20250127,yes\n20250127,20250215,no\n20250215,20250303,yes\n20250303,20250328,yes\n").has_mean(", unit=days", 24.5);
    log("start;end;failed\n3.4.2025 8.50;3.4.2025 9.10;1\n3.4.2025 9.45;3.4.2025 10.15;1\n3.4.2025 10.55;3.4.2025 11.05;1\n3.4.2025 11.40;3.4.2025 12.20;0\n").has_mean(", unit=minutes", 100.0 / 3.0);
    log("start,end,failed\n01.02.2025,03.04.2025,yes\n03.04.2025,05.09.2025,yes\n05.09.2025,06.11.2025,no\n")
        .has_mean(", dates=mdy, unit=days", 80.0);
    log("start,end,failed\n1735689600,1736805600,yes\n1736805600,1737352800,yes\n1737352800,1738792800,no\n1738792800,1739757600,yes\n").has_mean(", unit=hours", 376.666_67).warns("", "Unix time");
    log("host,start,end,failed\nweb-1,45730.3541666667,45743.4270833333,yes\nweb-2,45718.375,45750.7395833333,yes\nweb-3,45752.4722222222,45768.2569444444,no\nweb-4,45769.5451388889,45786.9965277778,yes\n")
        .refuses(", unit=hours", &["dates=serial"])
        .gives("weibull, unit=hours, dates=serial", "scale", 593.948);
    log("duration (days),failed\n13,yes\n6,yes\n17,no\n11,yes\n15,yes\n5,no\n9,yes\n")
        .has_mean(", unit=hours", 364.8)
        .has_mean("", 15.2)
        .warns(", dates=dmy", "no dates");
    log("duration,failed\n3,1\n").warns(", unit=days", "names no unit");
    log("cycles,failed\n3,1\n").refuses(", unit=days", &["cannot be turned into days"]);
    log("thousands of hours,failed\n3,1\n").refuses(", unit=hours", &["cannot be turned"]);
    log("age (years),entry (months),failed\n3,6,1\n").has_mean("", 2.5);
    log("duration,failed\n3 d,1\n4,1\n").refuses("", &["plain numbers"]);
}

#[test]
fn spans_and_timestamps_are_read_in_their_usual_forms() {
    let spans = [
        "36:30:00",
        "1 days 12:30:00",
        "\"1 day, 12:30:00\"",
        "36.5 h",
        "\"36,5 Hours\"",
        "1d 12h 30m",
        "P1DT12H30M",
        "2190 min",
    ];
    spans
        .iter()
        .for_each(|span| _ = log(format!("duration,failed\n{span},1\n")).has_mean("", 36.5));
    log("duration (h),failed\n36:30,1\n").has_mean("", 36.5);
    log("duration,failed\n36:30,1\n").refuses("", &["hours and minutes, or minutes and seconds"]);
    log("duration\n100\n460+\n>40\n").has_mean("", 600.0);
    let days = [
        (
            "\"Thu, 03 Apr 2025 14:30:00 +0200\"",
            "Friday 4th April 2025 12:30 GMT",
            24.0,
        ),
        ("2025-03-29 12:00 CET", "2025-03-30 12:00 CEST", 23.0),
        ("4/12/25", "4/13/25", 24.0),
        ("20250403T143000Z", "20250403T1500Z", 0.5),
        ("03-Apr-98", "03-Apr-04", 2192.0 * 24.0),
        (
            "Thu Apr  3 14:30:00 EDT 2025",
            "03/Apr/2025:20:30:00 +0000",
            2.0,
        ),
    ];
    days.iter().for_each(|(start, end, hours)| {
        _ = log(format!("start,end,failed\n{start},{end},1\n")).has_mean("", *hours)
    });
    log("start,end,failed\n25-04-03,25-04-05,1\n")
        .refuses("", &["dates=ymd"])
        .has_mean(", dates=ymd", 48.0);
    log("start,end,failed\n2025-04-03 9:00 GMT,2025-04-04 9:00 IST,1\n")
        .refuses("", &["not of one form"]);
}

#[test]
fn the_same_table_is_read_from_any_container() {
    let plain = "duration,failed\n1.5,1\n24,0\n1200.5,1\n";
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    packed.write_all(plain.as_bytes()).unwrap();
    let packed = packed.finish().unwrap();
    log(&packed).has_mean("", 613.0);
    log(&packed[..20]).refuses("", &["cannot unpack"]);
    log("Life test\nduration (h)   failed  note\n  1.5  1 \"a b\"\n24\t0 NA\n1200.5 1 c\n")
        .has_mean("", 613.0);
    log("Failure times\ntime,status\nmin,-\n90,1\n1440,0\n72030,1\n")
        .has_mean(", unit=hours", 613.0);
    let workbook = std::fs::read(data("logs.xlsx")).unwrap();
    log(&workbook)
        .has_mean(", sheet=Pumps", 613.0)
        .has_mean(", sheet=valves, where=\"site == north\"", 613.0)
        .refuses("", &["Notes, Pumps, Valves", "sheet=\"Pumps\""])
        .refuses(", sheet=Pump", &["did you mean `Pumps`"]);
    log(&workbook[..2000]).refuses("", &["cannot read this file as xlsx"]);
    log(plain).refuses(", sheet=Pumps", &["not an xlsx workbook"]);
}

#[test]
fn totals_open_ends_and_zeros_are_dealt_with_aloud() {
    log("host,duration\nweb-1,175.4\nweb-2,136.2\nweb-3,266.0\nweb-4,83.4\nTotal,661.0\n")
        .has_mean(", failed=true", 165.25)
        .warns(", failed=true", "`Total` on line 6");
    log("damage,duration\ntotal,1\npartial,2\ntotal,6\n").has_mean(", failed=true", 3.0);
    log("start,end,failed\n2025-01-01,2025-02-01,yes\n2025-01-05,2025-03-10,yes\n2025-02-01,,no\n")
        .refuses("", &["log.csv:4", "until="])
        .has_mean(
            ", until=\"2025-04-01\", unit=days",
            (31.0 + 64.0 + 59.0) / 2.0,
        )
        .has_mean(", until=\"2025-02-11\", unit=days", 31.0 + 37.0 + 10.0)
        .warns(", until=\"2025-02-11\"", "past `until`")
        .refuses(", until=2025-4-1", &["needs quotes"]);
    log("duration,failed\n0,yes\n35,yes\n80,no\n120,yes\n200,yes\n")
        .refuses("", &["log.csv:2", "where=\"duration != 0\""])
        .gives("weibull, where=\"duration != 0\"", "failures", 3.0);
}

#[test]
fn where_chooses_rows_and_an_unread_column_is_named() {
    let sites = log(
        "Site Name,duration,failed,load,since\nnorth,2,1,1.5,2024-01-01\nsouth,4,1,2,2025-01-01\nnorth,9,1,3,2025-02-01\n",
    );
    let chosen = [
        ("Site Name = north", 5.5),
        ("site_name != 'north' or load > 2.5", 6.5),
        ("not among(load, [1.5, 2])", 9.0),
        ("since < '2025-01-15' and 1 < duration <= 4", 3.0),
    ];
    chosen.iter().for_each(|(condition, mean)| {
        _ = sites.has_mean(&format!(", where=\"{condition}\""), *mean)
    });
    sites
        .warns("", "not read: `load`")
        .warns(", ignore=[load]", "")
        .warns(", where=\"load > 1\"", "");
    sites
        .refuses(
            ", where=\"site_name == 'North'\"",
            &["no row", "letter case"],
        )
        .refuses(", where=\"lod > 1\"", &["`load`"]);
    sites.refuses(
        ", where=\"site_name > 1\"",
        &["log.csv:2", "larger or smaller"],
    );
    let swept = format!(
        "{} ; site=\"north\",\"south\"",
        fitted(&sites.path, "exponential, where=\"site_name == site\"")
    );
    let means: Vec<_> = ask("lifetime", &swept, "mttf")
        .unwrap()
        .iter()
        .map(|row| float(&row["mttf"]))
        .collect();
    assert_eq!(means, [5.5, 4.0]);
}

#[test]
fn a_repaired_system_is_recognised_or_asked_about() {
    let records = [
        "engine,days,event\nA,3,Repair\nB,9,End\nA,7,Repair\nA,8,End\n",
        "engine,date,event\nA,2025-01-01,start\nA,2025-01-04,failure\nA,2025-01-08,failure\nA,2025-01-09,end\nB,2025-03-01,start\nB,2025-03-10,end\n",
    ];
    let gaps = log("duration,failed\n3,1\n4,1\n1,0\n9,0\n");
    let [shape, scale] =
        ["shape", "scale"].map(|name| number("lifetime", &fitted(&gaps.path, "weibull"), name));
    records
        .iter()
        .for_each(|record| _ = log(record).is_weibull(", unit=days", shape, scale));
    log("engine,days,failed\nA,3,1\nA,7,1\nA,8,0\nB,9,0\n")
        .refuses("", &["system=\"engine\"", "ignore=[\"engine\"]"])
        .is_weibull(", system=engine", shape, scale)
        .has_mean(", ignore=engine", 13.5)
        .warns(", duration=days", "ages of repaired systems");
    log("engine,days\nA,3\nA,7\n")
        .warns(", failed=true, system=engine", "end at the last failure")
        .has_mean(", failed=true, system=engine, until=10", 5.0);
    log("bus,days,event\nA,3,Repair\nA,8,End\n").refuses("", &["system="]);
}

#[test]
fn a_header_or_a_word_is_not_taken_for_more_than_it_says() {
    log("duration,reason\n1,crash\n2,planned\n3,left\n4,interval\n")
        .has_mean(", failure=crash", 10.0);
    log("duration,mode\n1,left\n2,right\n3,none\n").has_mean(", censoring=none", 3.0);
    log("duration,failed,Frequency (Hz)\n1,1,50\n2,0,60\n")
        .has_mean("", 3.0)
        .warns("", "`Frequency (Hz)`");
    for (header, failed, working) in [
        ("status (1=censored)", 0, 1),
        ("State (2=failed; 1=running)", 2, 1),
        ("active", 0, 1),
        ("E", 1, 0),
    ] {
        log(format!("T,{header}\n3,{failed}\n4,{working}\n5,{failed}\n"))
            .has_mean("", 6.0)
            .has_mean(&format!(", failed=\"{header}\""), 6.0);
    }
    log("Hours,Failures,Survivors\n168,2,98\n500,5,93\n").refuses("", &["go on to the next row"]);
    log("Hours,Failures,Left\n1,2,98\n2,5,93\n3,9,84\n")
        .refuses(", censored=Left", &["the same units"]);
    log("Hours,Tested,Cumulative failures\n1,50,2\n2,50,5\n")
        .refuses(", failed=\"Cumulative failures\"", &["cumulative"]);
    log("Life,Unit,failed\n100,hours,1\n15,days,1\n").refuses("", &["different units"]);
    log("Life,Unit,failed\n10,days,1\n20,days,1\n")
        .has_mean("", 15.0)
        .warns("", "");
    log("duration,censored,failures\n3,0,7\n4,1,2\n")
        .has_mean("", 7.0)
        .warns("", "not read: `failures`");
    log("duration,failed,count\n3,1,\n").warns("", "`count` is not read");
    log("site,hours\nNorth,1\nNorth,3\nNorth Total,4\nSouth,5\nGrand Total,9\n")
        .has_mean(", failed=true", 3.0);
}

#[test]
fn dates_are_read_as_maintenance_systems_export_them() {
    log("Start Date,Start Time,End Date,End Time,Status\n2024-01-01,20:00,2024-01-03,08:00,Failed\n")
        .has_mean("", 36.0);
    log("Install Date,Failure Date,Removal Date\n2024-01-01,2024-01-03,2024-01-04\n2024-01-01,,2024-01-05\n2024-01-01,9999-12-31,\n")
        .refuses("", &["log.csv:4", "stands for no date", "until="])
        .has_mean(", until=\"2024-01-09\", unit=days", 14.0);
    log("start,end,failed\n0001-01-01,2024-01-03,1\n").refuses("", &["stands for no date"]);
    log("Date,Time,Status\n2024-01-01,08:15:00,Failed\n").refuses("", &["time of day"]);
    log("start,end,failed\n202312,202402,1\n").refuses("", &["years with their months"]);
    let outages: String = (1..5)
        .map(|month| format!("2024-0{month}-01 8:00,2024-0{month}-01 10:00,1\n"))
        .collect();
    log(format!("start,end,failed\n{outages}"))
        .warns("", "outages")
        .warns(", start=start", "");
}

#[test]
fn fit_says_what_it_read_and_ranks_the_laws() {
    let lab = Lab::new();
    lab.write(
        "log.csv",
        "Hours Lower,Hours Upper,Count,Lot\n0,5,2,a\n5,10,3,a\n12,12,1,b\n10,15,5,b\n15,,20,a\n",
    );
    let wanted = [
        "units                31",
        "left-censored      2",
        "interval-censored  8",
        "not used             Lot",
        "likelihood ratio",
        "B10",
    ];
    let output = lab.run("fit log.csv --plot plot.svg").is(0, &wanted);
    let ranked = output
        .stdout
        .lines()
        .skip_while(|line| !line.contains("AIC"))
        .skip(1)
        .take(6);
    let criteria: Vec<f64> = ranked
        .map(|line| {
            line.split_whitespace()
                .rev()
                .nth(2)
                .unwrap()
                .parse()
                .unwrap()
        })
        .collect();
    assert!(
        criteria.len() == 6 && criteria.is_sorted(),
        "{}",
        output.stdout
    );
    assert!(
        lab.text("plot.svg").contains("percent failed")
            && lab.text("plot.svg").contains("age (hours)")
    );

    let output = lab.run("fit log.csv where=Lot=a shape=2").is(0, &["given"]);
    let call = output
        .stdout
        .lines()
        .find_map(|line| line.strip_prefix("In a manifest: "))
        .unwrap();
    Output::of(&mut lab.command(&[
        "eval",
        "lifetime",
        &format!("lifetime={call}"),
        "-m",
        "observations",
    ]))
    .is(0, &["25"]);
    lab.run("fit log.csv cuont=Count")
        .is(2, &["did you mean `count`"]);
    lab.run("fit log.csv --law mixture")
        .is(2, &["two populations"]);
    lab.write(
        "engines.csv",
        "engine,days,event\nA,3,Repair\nB,9,End\nA,7,Repair\nA,8,End\n",
    );
    lab.run("fit engines.csv --plot count.svg")
        .is(0, &["2, with 2 failures", "power-law process"]);
    assert!(lab.text("count.svg").contains("mean number of failures"));
}

#[test]
fn a_lone_point_is_a_blank_and_no_decimal_mark() {
    let lab = Lab::new();
    let log = lab.write("log.csv", "lower;upper\n1,5;1,5\n2,5;.\n4,5;4,5\n");
    // Two failures in 8.5 units of time.
    close(
        number("lifetime", &fitted(&log, "exponential"), "rate"),
        2.0 / 8.5,
        1e-9,
    );
}
