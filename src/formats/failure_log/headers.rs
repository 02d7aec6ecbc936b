//! What the usual headers of failure logs mean. Each list of words is parted by spaces, and of
//! phrases by commas.

use crate::formats::table::units::Unit;

/// Words that make a column one of ages.
const AGES: &str = "time times t age life lifetime lifetimes lives futime stime ttf tte ttr \
    runtime mileage odometer distance duration durations uptime tbf interarrival";
/// Words that make it the length of one stretch of running, and never a repaired system's age.
const STRETCHES: &str = "duration durations uptime tbf between interarrival";
/// Words that may stand beside those of an age.
const BESIDE_AGES: &str = "failure failures fail to until between operating operation running run \
    service survival surv elapsed exit event of in at on power total cumulative or suspension \
    censoring state end observed test inspection follow up final bound limit interval use";
const MULTIPLES: &str = "thousand thousands million millions hundreds k kilo mega";
const DATES: &str = "date datetime timestamp dt ts utc epoch unix";
const NUMBER_OF: &str = "number num no n nr of units";
const IDENTIFIERS: &str = "id number num no nr name tag serial";
/// A longer text is a note and no header, and is not read to its end.
const LONGEST_HEADER: usize = 200;

/// A header, taken apart.
pub struct Header {
    /// In lower case, without what stands in brackets.
    words: Vec<String>,
    has_brackets: bool,
    pub legend: Vec<Explained>,
    pub unit: Option<Unit>,
    /// Whether it counts thousands of its unit, or the like, which are never converted.
    pub is_scaled: bool,
}

/// A code that a header explains, as in `status (1=censored)`.
pub struct Explained {
    pub code: String,
    pub word: String,
}

fn among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// The words of `text`, parted where it has no letter or digit, and where camelCase parts them.
fn words(text: &str) -> Vec<String> {
    let mut words = Vec::<String>::new();
    let mut previous = ' ';
    for c in text.chars().take(LONGEST_HEADER) {
        if c.is_alphanumeric() {
            let is_hump = previous.is_lowercase() && c.is_uppercase();
            match words.last_mut() {
                Some(word) if previous.is_alphanumeric() && !is_hump => {
                    word.extend(c.to_lowercase())
                }
                _ => words.push(c.to_lowercase().collect()),
            }
        }
        previous = c;
    }
    words
}

fn legend(text: &str) -> Vec<Explained> {
    let entry = |part: &str| {
        let (left, right) = part
            .split_once(['=', ':'])
            .map(|(left, right)| (left.trim(), right.trim()))?;
        let is_code = |side: &str| side.len() == 1;
        let left = left
            .rsplit(' ')
            .next()
            .filter(|last| is_code(last))
            .unwrap_or(left);
        let (code, word) = if is_code(left) {
            (left, right)
        } else {
            (right, left)
        };
        is_code(code).then(|| Explained {
            code: code.to_owned(),
            word: word.to_owned(),
        })
    };
    text.split([',', ';', '/', '(', ')', '[', ']'])
        .filter_map(entry)
        .collect()
}

impl Header {
    pub fn new(text: &str) -> Self {
        let (name, brackets) = text.split_once(['(', '[']).unwrap_or((text, ""));
        let (own, bracketed) = (words(name), words(brackets));
        // A letter by itself is a name, not a unit.
        let named = own.iter().filter(|word| own.len() > 1 || word.len() > 1);
        let unit = bracketed
            .iter()
            .chain(named.rev())
            .find_map(|word| Unit::named(word));
        let is_multiple =
            |word: &String| among(MULTIPLES, word) || word.contains(|c: char| c.is_ascii_digit());
        Self {
            is_scaled: own.iter().chain(&bracketed).any(is_multiple),
            words: own,
            has_brackets: !bracketed.is_empty(),
            legend: legend(text),
            unit,
        }
    }

    fn has(&self, list: &str) -> bool {
        self.words.iter().any(|word| among(list, word))
    }

    /// Whether the words that are not `dropped` are one of the `phrases`.
    fn is(&self, phrases: &str, dropped: &str) -> bool {
        let kept: Vec<&str> = self
            .words
            .iter()
            .map(String::as_str)
            .filter(|word| !among(dropped, word))
            .collect();
        phrases
            .split(", ")
            .any(|phrase| phrase.split(' ').eq(kept.iter().copied()))
    }

    /// Whether every word belongs to an age, or to one of the `others`.
    fn is_of_ages_or(&self, others: &[&str]) -> bool {
        let fits = |word: &String| {
            Unit::named(word).is_some()
                || [AGES, BESIDE_AGES, MULTIPLES]
                    .iter()
                    .chain(others)
                    .any(|list| among(list, word))
        };
        self.words.iter().all(fits)
    }

    pub fn is_age(&self) -> bool {
        let has_unit = self
            .words
            .iter()
            .any(|word| word.len() > 1 && Unit::named(word).is_some());
        // A year by itself is the calendar's.
        (self.has(AGES) || has_unit) && self.is_of_ages_or(&[]) && !self.is("year", "")
    }

    /// Beside a column `time`, these are more often a patient's age or a part of a date.
    pub fn is_doubtful_age(&self) -> bool {
        self.is("age, month, week, day, hour, cycle", "")
    }

    pub fn is_stretch(&self) -> bool {
        self.has(STRETCHES)
    }

    pub fn is_date(&self) -> bool {
        self.has(DATES) && self.is_of_ages_or(&[DATES])
    }

    /// Whether it has one of the `keys`, and otherwise only words of ages or those `beside`.
    fn marks(&self, keys: &str, beside: &str) -> bool {
        self.has(keys) && self.is_of_ages_or(&[keys, beside])
    }

    pub fn is_lower(&self) -> bool {
        self.marks("lower low left lo l", "")
            || self.is("last inspected, last inspection, last good", "time")
    }

    pub fn is_upper(&self) -> bool {
        self.marks("upper high right hi r u", "")
    }

    pub fn has_lower(&self) -> bool {
        self.has("lower")
    }

    /// Whether this and `other` differ only in the words `lower` and `upper`, whatever else they
    /// say.
    pub fn is_lower_end_of(&self, other: &Self) -> bool {
        let raised = self
            .words
            .iter()
            .map(|word| if word == "lower" { "upper" } else { word });
        raised.eq(&other.words)
    }

    pub fn is_start(&self) -> bool {
        self.marks(
            "start started tstart begin began from installed install installation commissioned",
            DATES,
        )
    }

    pub fn is_end(&self) -> bool {
        self.marks(
            "end ended stop stopped tstop finish finished removed removal",
            DATES,
        ) || self.is(
            "to, failed at, failed on, failure date, date failed, date of failure",
            "",
        )
    }

    pub fn is_entry(&self) -> bool {
        self.marks(
            "entry enter entered truncation trunc truncated",
            &format!("left {DATES}"),
        )
    }

    /// The column that says which kind of truncation a row has.
    pub fn is_truncation_kind(&self) -> bool {
        self.has("truncation trunc") && self.has("indicator type kind")
    }

    pub fn is_count(&self) -> bool {
        let names = "count, counts, quantity, qty, number of units, no of units, unit count, \
            number in state, case weight, case weights";
        self.is(names, "") || (self.is("frequency, freq", "") && !self.has_brackets)
    }

    pub fn is_inspected(&self) -> bool {
        self.is("inspected, tested, sample size, on test, trials", NUMBER_OF)
    }

    /// A column that is true for a failure, or counts failures.
    pub fn affirms_failure(&self) -> bool {
        let names = "failed, failure, failures, fail, event, events, dead, death, deaths, died, \
            observed, delta, event observed, broken, e";
        self.is(names, &format!("{NUMBER_OF} is has indicator flag count"))
    }

    pub fn affirms_censoring(&self) -> bool {
        let names = "censored, right censored, suspended, suspension, suspensions, withdrawn, \
            withdrawals, runout";
        self.is(names, &format!("{NUMBER_OF} is indicator flag count")) || self.affirms_survival()
    }

    /// As a count, this is not of units that leave the test, but of those that pass it or go on.
    pub fn affirms_survival(&self) -> bool {
        let names = "active, alive, survived, survivors, surviving, in service, running, working, \
            passed, ok, good, remaining, at risk";
        self.is(names, &format!("{NUMBER_OF} is still flag"))
    }

    pub fn is_cumulative(&self) -> bool {
        self.has("cumulative cum cumul accumulated")
    }

    pub fn speaks_of_failure(&self) -> bool {
        self.has("failure failed fail")
    }

    /// Whether this is `… time` where the other is `… date`.
    pub fn is_time_of(&self, date: &Self) -> bool {
        self.has("time")
            && self
                .words
                .iter()
                .map(|word| if word == "time" { "date" } else { word })
                .eq(&date.words)
    }

    /// A column that may name the unit of each row's age.
    pub fn is_unit(&self) -> bool {
        self.is("unit, units, uom, unit measure", "time of")
    }

    /// A column of codes. Of these, only `status` has a custom for its numbers: 1 is a failure.
    fn is_status(&self) -> bool {
        let names = "status, fustat, state, outcome, result, censor, cens, censoring, f s, state f \
            or s, f or s, event, observation";
        self.is(names, "indicator code type flag")
    }

    /// A column that may say how a row ended.
    pub fn is_outcome(&self) -> bool {
        self.affirms_failure() || self.affirms_censoring() || self.is_status()
    }

    pub fn has_custom_for_numbers(&self) -> bool {
        self.is("status, fustat", "code")
    }

    pub fn is_mode(&self) -> bool {
        self.is("mode, cause, reason, mechanism", "failure of")
    }

    /// A mode's column that itself says that its entries are failures.
    pub fn is_failure_mode(&self) -> bool {
        self.is_mode() && self.has("failure")
    }

    pub fn is_system(&self) -> bool {
        let things = "system, sys, engine, machine, unit, host, hostname, server, vehicle, device, \
            asset, equipment, node, pump, car, locomotive, subject, item, station, workstation, \
            computer, turbine, aircraft";
        self.is(things, IDENTIFIERS) || self.is("id, serial, serial number, serial no", "")
    }

    /// The names that R and pandas give to the numbers of the rows.
    pub fn is_index(&self) -> bool {
        self.words.is_empty() || self.is("rownames, unnamed 0, index, row", "")
    }
}
