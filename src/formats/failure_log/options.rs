//! What a user can say about a log.

use crate::error::{Error, Result};
use crate::formats::table::numbers::Mark;
use crate::formats::table::timestamp::Order;
use crate::formats::table::units::Unit;
use crate::input::same_word;
use serde::Serialize;

/// Those that name a column come first.
#[rustfmt::skip]
pub const OPTIONS: &[&str] = &[
    "duration", "start", "end", "lower", "upper", "entry", "count", "failed", "censored",
    "inspected", "mode", "system",
    "failure", "censoring", "where", "until", "ignore", "sheet", "unit", "dates", "decimal",
];
/// How many of the options name a column.
const ROLE_COUNT: usize = 12;
/// The options that take several values.
pub const LIST_OPTIONS: &[&str] = &["failure", "censoring", "ignore"];

/// The options that name a column.
pub fn roles() -> &'static [&'static str] {
    &OPTIONS[..ROLE_COUNT]
}

/// An option with its values. A key `where.NAME` gives the condition a name of the manifest.
#[derive(Clone, Debug, Serialize)]
pub struct Setting {
    pub key: String,
    pub values: Vec<String>,
}

/// How dates are written.
#[derive(Clone, Copy, PartialEq)]
pub enum Dates {
    Ordered(Order),
    /// Seconds since 1970, or their thousandths, millionths or billionths.
    Unix,
    /// A spreadsheet's count of days.
    Serial,
    /// They are no dates, but the readings of a meter.
    Numbers,
}

const DATES: &[(&str, Dates)] = &[
    ("dmy", Dates::Ordered(Order::Dmy)),
    ("mdy", Dates::Ordered(Order::Mdy)),
    ("ymd", Dates::Ordered(Order::Ymd)),
    ("unix", Dates::Unix),
    ("serial", Dates::Serial),
    ("numbers", Dates::Numbers),
];

pub struct Options<'a> {
    settings: &'a [Setting],
    pub unit: Option<Unit>,
    pub dates: Option<Dates>,
    pub mark: Option<Mark>,
}

impl<'a> Options<'a> {
    pub fn new(settings: &'a [Setting]) -> Result<Self> {
        for Setting { key, values } in settings {
            let may_be_list = key.contains('.') || LIST_OPTIONS.contains(&key.as_str());
            if values.len() != 1 && !may_be_list {
                return Err(invalid!("`{key}` takes one value, not a list"));
            }
        }
        let options = Self {
            settings,
            unit: None,
            dates: None,
            mark: None,
        };
        let unit = |text| {
            Unit::of_time(text).ok_or_else(|| Error::unknown("unit", text, Unit::names_of_time()))
        };
        Ok(Self {
            unit: options.get("unit").map(unit).transpose()?,
            dates: options.choice("dates", DATES)?,
            mark: options.choice("decimal", &[(",", Mark::Comma), (".", Mark::Point)])?,
            ..options
        })
    }

    pub fn list(&self, key: &str) -> &'a [String] {
        self.settings
            .iter()
            .find(|setting| setting.key == key)
            .map_or(&[], |setting| &setting.values)
    }

    pub fn get(&self, key: &str) -> Option<&'a str> {
        self.list(key).first().map(String::as_str)
    }

    pub fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    pub fn first_given(&self, keys: &[&'static str]) -> Option<&'static str> {
        keys.iter().copied().find(|key| self.has(key))
    }

    /// `failed=true`, which says that every row is a failure.
    pub fn all_failed(&self) -> bool {
        self.get("failed") == Some("true")
    }

    pub fn order(&self) -> Option<Order> {
        if let Some(Dates::Ordered(order)) = self.dates {
            Some(order)
        } else {
            None
        }
    }

    /// The manifest's names that `where` may use, with their values.
    pub fn names_for_where(&self) -> Vec<(String, String)> {
        let name = |setting: &Setting| {
            Some((
                setting.key.strip_prefix("where.")?.to_owned(),
                setting.values.join(", "),
            ))
        };
        self.settings.iter().filter_map(name).collect()
    }

    fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        let find = |text| {
            let found = choices.iter().find(|(word, _)| same_word(text, word));
            found
                .map(|(_, choice)| *choice)
                .ok_or_else(|| Error::unknown(key, text, choices.iter().map(|(word, _)| word)))
        };
        self.get(key).map(find).transpose()
    }
}
