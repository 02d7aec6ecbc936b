//! A table's cells as numbers, truth values or text. A column's type follows from all its cells.

use super::numbers::{self, Mark};
use super::{DataTable, Filter, Stated, Totals, is_blank};
use crate::error::{Result, abridged};
use crate::expr::Value;
use rustc_hash::FxHashMap;

/// A column of text with more than this share of numbers gets a warning.
const MOSTLY: f64 = 0.8;
/// A float would change a whole number with more digits, which is most likely a serial number.
const MAX_DIGITS: usize = 15;
/// A column with more distinct numbers than this holds no labels.
const MAX_LABELS: usize = 200;

/// One column that is to be read.
pub struct Wanted {
    pub position: usize,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It is computed with, so its cells must be numbers, whatever they look like.
    Numbers,
    Text,
    /// Its cells decide.
    Open,
}

#[derive(Clone, Copy)]
enum Type {
    Numbers(Option<Mark>),
    Flags,
    Text,
}

/// What a column's cells look like.
#[derive(Default)]
struct Survey {
    numbers: u64,
    flags: u64,
    /// The first cell that is neither, with its line.
    other: Option<(String, usize)>,
    others: u64,
    /// Whether a number has digits that reading it would lose, as 007 does.
    has_codes: bool,
    has_commas: bool,
    has_marks: bool,
    mark: Option<Mark>,
    has_both_marks: bool,
    /// How its first few numbers are spelled, by their bits, and two spellings of one.
    spellings: FxHashMap<u64, String>,
    twins: Option<[String; 2]>,
}

fn flag(cell: &str) -> Option<bool> {
    let is = |word: &str| cell.eq_ignore_ascii_case(word);
    (is("true") || is("false")).then(|| is("true"))
}

/// The number's own characters, and whether a percent sign follows them.
fn without_percent(cell: &str) -> (&str, bool) {
    cell.strip_suffix('%')
        .map_or((cell, false), |rest| (rest.trim_end(), true))
}

fn number(cell: &str, mark: Option<Mark>) -> Result<Option<f64>> {
    let (digits, is_percent) = without_percent(cell);
    Ok(match numbers::read(digits, mark)? {
        // Through text, so that 0.7% is the very float that 0.007 is.
        Some(x) if is_percent => format!("{x}e-2").parse().ok(),
        Some(x) => Some(x),
        None => numbers::infinity(cell),
    })
}

impl Survey {
    fn take(&mut self, cell: &str, line: usize) {
        let (digits, _) = without_percent(cell);
        let is_plain = numbers::looks_numeric(digits);
        let is_number = is_plain
            || (digits.contains(',') && numbers::looks_numeric(&digits.replace(',', ".")))
            || numbers::infinity(cell).is_some();
        if is_number {
            self.numbers += 1;
            if digits.bytes().all(|byte| byte.is_ascii_digit()) {
                self.has_codes |=
                    digits.len() > MAX_DIGITS || (digits.len() > 1 && digits.starts_with('0'));
                return;
            }
            self.has_commas |= digits.contains(',');
            self.has_marks |= digits.contains([',', '.']);
            if let Some(shown) = Mark::shown_by(digits) {
                self.has_both_marks |= *self.mark.get_or_insert(shown) != shown;
            }
        } else if flag(cell).is_some() {
            self.flags += 1;
        } else if !is_blank(cell) {
            self.others += 1;
            self.other.get_or_insert_with(|| (cell.to_owned(), line));
        }
    }

    fn note_spelling(&mut self, cell: &str) {
        if self.spellings.len() < MAX_LABELS
            && self.twins.is_none()
            && let Ok(x) = cell.parse::<f64>()
        {
            let first = self
                .spellings
                .entry(x.to_bits())
                .or_insert_with(|| cell.to_owned());
            self.twins = (first != cell).then(|| [first.clone(), cell.to_owned()]);
        }
    }

    fn is_all_numbers(&self) -> bool {
        self.others + self.flags == 0 && !self.has_both_marks
    }
}

pub struct Reader<'a> {
    pub table: &'a DataTable,
    pub columns: &'a [Wanted],
    pub filter: Option<&'a Filter>,
    /// The decimal mark, if the user gave it.
    pub mark: Option<Mark>,
    /// Whether rows that look like totals count too.
    pub keeps_totals: bool,
}

impl Reader<'_> {
    fn rows(&self, mut visit: impl FnMut(&[&str], usize) -> Result<()>) -> Result<Totals> {
        let mut totals = Totals::default();
        self.table.rows(&mut |cells, line| match self.filter {
            _ if !self.keeps_totals => totals.offer(
                self.table,
                (cells, line),
                self.filter,
                &mut visit,
                &mut |_| (),
            ),
            Some(filter) if !filter.takes(cells)? => Ok(()),
            _ => visit(cells, line),
        })?;
        Ok(totals)
    }

    fn types(&self, warnings: &mut Vec<String>) -> Result<Vec<Type>> {
        let mut surveys: Vec<_> = self.columns.iter().map(|_| Survey::default()).collect();
        let totals = self.rows(|cells, line| {
            for (survey, column) in surveys.iter_mut().zip(self.columns) {
                survey.take(cells[column.position], line);
                if column.role == Role::Open {
                    survey.note_spelling(cells[column.position]);
                }
            }
            Ok(())
        })?;
        let file = &self.table.place.file;
        warnings.extend(
            totals
                .warnings("a row")
                .iter()
                .map(|warning| format!("{file}: {warning}")),
        );
        let numeric = surveys.iter().filter(|survey| survey.is_all_numbers());
        let shown: Vec<_> = numeric.filter_map(|survey| survey.mark).collect();
        let common = shown
            .first()
            .copied()
            .filter(|first| shown.iter().all(|mark| mark == first));
        let mut types = Vec::new();
        for (survey, column) in surveys.iter().zip(self.columns) {
            let customary = Mark::customary(self.table.has_semicolons(), survey.has_commas);
            let mark = self.mark.or(survey.mark).or(common).or(customary);
            let is_code = survey.has_codes && !survey.has_marks;
            let name = &self.table.header[column.position];
            let stated = self.table.stated_type(column.position);
            if let Some(Stated::Unreadable(kind)) = stated {
                return Err(invalid!(
                    "the column `{name}` is of the type {kind}, which cannot be read"
                )
                .hint("save it as DOUBLE or text, or take the others with `columns`")
                .at(&self.table.place));
            }
            types.push(
                if column.role == Role::Text || (column.role == Role::Open && stated.is_some()) {
                    Type::Text
                } else if survey.flags > 0 && survey.numbers + survey.others == 0 {
                    Type::Flags
                } else if column.role == Role::Numbers
                    || (survey.numbers > 0 && survey.is_all_numbers() && !is_code)
                {
                    warnings.extend(survey.twins.iter().map(|[first, second]| {
                        format!(
                            "{file}: in `{name}`, {first} and {second} are one number; if they \
                             are labels, list the column under `text`"
                        )
                    }));
                    Type::Numbers(mark)
                } else {
                    warnings.extend(self.doubt(survey, column));
                    Type::Text
                },
            );
        }
        Ok(types)
    }

    /// The warning for a column of text that is nearly all numbers.
    fn doubt(&self, survey: &Survey, column: &Wanted) -> Option<String> {
        let (cell, line) = survey.other.as_ref()?;
        let name = &self.table.header[column.position];
        let error = invalid!("`{name}` is taken as text, because of `{}`", abridged(cell));
        (survey.numbers as f64 > MOSTLY * (survey.numbers + survey.others) as f64).then(|| {
            self.table
                .locate(error, *line)
                .to_string()
                .replace("\n ", "")
        })
    }

    fn cell(&self, cell: &str, kind: Type, column: &Wanted) -> Result<Value> {
        match kind {
            // In a column of words, `none` and `NA` are words too.
            Type::Text if !cell.is_empty() => Ok(Value::text(cell)),
            Type::Numbers(mark) if !is_blank(cell) => match number(cell, mark)? {
                Some(x) => Ok(Value::Number(x)),
                None => {
                    let name = &self.table.header[column.position];
                    Err(
                        invalid!("`{name}` is `{}` here, which is no number", abridged(cell)).hint(
                            "it is used as one; mend the cell, or leave its row out with `where`",
                        ),
                    )
                }
            },
            Type::Flags => Ok(flag(cell).map_or(Value::Missing, Value::Flag)),
            _ => Ok(Value::Missing),
        }
    }

    /// Gives `visit` each row that the filter takes, with its line. It returns the warnings.
    pub fn read(
        &self,
        mut visit: impl FnMut(&mut Vec<Value>, usize) -> Result<()>,
    ) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        let types = self.types(&mut warnings)?;
        let mut row = Vec::new();
        self.rows(|cells, line| {
            row.clear();
            for (&kind, column) in types.iter().zip(self.columns) {
                row.push(self.cell(cells[column.position], kind, column)?);
            }
            visit(&mut row, line)
        })?;
        Ok(warnings)
    }
}
