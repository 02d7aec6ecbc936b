//! A whole printed table, as the tests of one claim.
//!
//! A header `time=0.5` holds the claim's `value` at that time, a header that names one of the
//! manifest's columns holds that column, and one that names a parameter or an axis selects rows.
//! Empty cells claim nothing.

use super::printed::Printed;
use super::selector::{Criterion, Selector, selecting};
use super::{Claim, MAIN_CODE, Test};
use crate::error::{At, Place, Result, nearest};
use crate::formats::table::numbers::Mark;
use crate::input::delimited::{Delimited, MARKS};
use crate::program::{Code, Compiler};

/// What a column of the printed table is for.
enum Role {
    /// Its cells are values of this slot.
    Selects(usize),
    /// Its cells are printed numbers.
    Holds {
        /// The index of its expression among the claim's codes.
        code: usize,
        /// What its header selects.
        selector: Selector,
    },
    Remarks,
}

struct Row {
    place: Place,
    cells: Vec<String>,
}

/// The cell with a decimal point, if it is a number with a decimal comma.
fn with_point(cell: &str) -> String {
    let pointed = cell.replace(',', ".");
    if crate::number::parse(pointed.trim_end_matches('%')).is_some() {
        pointed
    } else {
        cell.to_owned()
    }
}

/// Whether a comma could be that of `1,000` as well as a decimal one.
fn may_group_thousands(cell: &str) -> bool {
    cell.contains(',') && with_point(cell) != cell && Mark::shown_by(cell).is_none()
}

/// The one name that `header` spells in any letter case; else the header as it is.
fn spelled(header: &str, compiler: &Compiler) -> String {
    let names = || compiler.program.slots.iter().map(|slot| slot.name.as_str());
    let mut alike = names().filter(|name| name.to_lowercase() == header.to_lowercase());
    match (alike.next(), alike.next()) {
        (Some(only), None) => only.to_owned(),
        _ => header.to_owned(),
    }
}

impl Claim {
    pub(super) fn read_cells(
        &mut self,
        file: &str,
        selector: &Selector,
        compiler: &mut Compiler,
    ) -> Result<()> {
        let input = compiler.file(file, crate::input::Format::Source)?;
        let text = input.text()?;
        let has_value = !self.codes.is_empty();
        let is_header =
            |header: &[String]| header.iter().filter(|name| !name.is_empty()).count() > 1;
        let table = Delimited::find(&text, &input.place, MARKS, |header| {
            is_header(header).then_some(())
        });
        let table = table.ok_or_else(|| invalid!("{file} has no header of two columns or more"))?;
        let mut rows: Vec<Row> = Vec::new();
        table.rows(&text, usize::MAX, |cells, line| {
            for cell in cells.iter().filter(|cell| may_group_thousands(cell)) {
                self.warnings.push(format!(
                    "{}: `{cell}` is read with a decimal comma; \
                     if it means thousands, leave the comma out",
                    input.place.on_line(line)
                ));
            }
            rows.push(Row {
                place: input.place.on_line(line),
                cells: cells.iter().map(|cell| with_point(cell)).collect(),
            });
            Ok(())
        })?;

        let mut roles = Vec::new();
        for (index, header) in table.header.iter().enumerate() {
            let cells: Vec<&str> = rows
                .iter()
                .map(|row| row.cells[index].as_str())
                .filter(|cell| !cell.is_empty())
                .collect();
            let role = self.role(header, &cells, has_value, compiler, &table.place);
            roles.push(role.at(&table.place)?);
        }
        for row in &rows {
            self.add_tests(row, &roles, selector, compiler)?;
        }
        if self.tests.is_empty() {
            Err(invalid!("{file} has no printed values"))
        } else {
            Ok(())
        }
    }

    /// Adds a test for each printed number in the row. Its rows are those that the claim, the row
    /// and the column all select.
    fn add_tests(
        &mut self,
        row: &Row,
        roles: &[Role],
        of_claim: &[Criterion],
        compiler: &Compiler,
    ) -> Result<()> {
        let mut of_row = of_claim.to_vec();
        for (role, cell) in roles.iter().zip(&row.cells) {
            if let Role::Selects(slot) = role {
                of_row.push(Criterion::equals(*slot, cell, compiler));
            }
        }
        for (role, cell) in roles.iter().zip(&row.cells) {
            if let Role::Holds { code, selector } = role
                && !cell.is_empty()
            {
                let printed = Printed::read(cell, self.within).at(&row.place)?;
                self.tests.push(Test {
                    selector: [of_row.as_slice(), selector.as_slice()].concat(),
                    code: *code,
                    printed: Some(printed),
                    place: row.place.clone(),
                });
            }
        }
        Ok(())
    }

    /// What the column under `header` is for. `cells` are those of its cells that are not empty.
    fn role(
        &mut self,
        header: &str,
        cells: &[&str],
        has_value: bool,
        compiler: &mut Compiler,
        place: &Place,
    ) -> Result<Role> {
        let (key, wanted) = match header.split_once('=') {
            Some((key, wanted)) => (key.trim(), Some(wanted.trim())),
            None => (header, None),
        };
        let slot = match selecting(compiler, &spelled(key, compiler), place) {
            Ok(slot) => slot,
            Err(error) => {
                // Numbers under an unknown header, or a header that is nearly a name, were meant
                // to be tested.
                let names: Vec<_> = compiler
                    .program
                    .slots
                    .iter()
                    .map(|slot| &slot.name)
                    .collect();
                let has_numbers = cells.iter().any(|cell| Printed::read(cell, None).is_ok());
                if has_numbers || wanted.is_some() || nearest(key, &names).is_some() {
                    return Err(if header.is_empty() {
                        invalid!("a column of numbers has no header")
                    } else {
                        error
                    });
                }
                if !cells.is_empty() {
                    self.warnings.push(format!(
                        "{place}: `{header}` names no column, and is passed over as remarks"
                    ));
                }
                return Ok(Role::Remarks);
            }
        };
        Ok(match wanted {
            Some(_) if !has_value => {
                return Err(invalid!(
                    "the header `{header}` needs the claim to have a `value`"
                ));
            }
            Some(wanted) => Role::Holds {
                code: MAIN_CODE,
                selector: vec![Criterion::equals(slot, &with_point(wanted), compiler)],
            },
            None if slot < compiler.first_column => Role::Selects(slot),
            None => {
                self.codes.push(Code::Slot(slot));
                Role::Holds {
                    code: self.codes.len() - 1,
                    selector: Selector::new(),
                }
            }
        })
    }
}
