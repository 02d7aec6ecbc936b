//! A whole printed table, as the tests of one claim.
//!
//! A header `time=0.5` holds the claim's `value` at that time, a header that names one of the manifest's columns holds
//! that column, and one that names a parameter or an axis selects rows. Empty cells claim nothing.

use super::{Claim, Printed, Selector, Test, selecting};
use crate::error::{At, Place, Result, nearest};
use crate::input::delimited::{Delimited, MARKS};
use crate::program::{Code, Compiler};
use crate::table::Wanted;

enum Role {
    Selects(usize),
    /// The index of its expression among the claim's codes, and the rows that its header selects.
    Holds(usize, Selector),
    Remarks,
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
        let (text, has_value) = (input.text()?, !self.codes.is_empty());
        let is_header =
            |header: &[String]| header.iter().filter(|name| !name.is_empty()).count() > 1;
        let table = Delimited::find(&text, &input.place, MARKS, |header| {
            is_header(header).then_some(())
        });
        let table = table.ok_or_else(|| invalid!("{file} has no header of two columns or more"))?;
        let mut rows: Vec<(Place, Vec<String>)> = Vec::new();
        table.rows(&text, usize::MAX, |cells, line| {
            rows.push((
                input.place.on_line(line),
                cells.iter().map(|cell| with_point(cell)).collect(),
            ));
            Ok(())
        })?;

        let mut roles = Vec::new();
        for (index, header) in table.header.iter().enumerate() {
            let cells: Vec<_> = rows
                .iter()
                .map(|(_, cells)| &*cells[index])
                .filter(|cell| !cell.is_empty())
                .collect();
            roles.push(
                self.role(header, &cells, has_value, compiler, &table.place)
                    .at(&table.place)?,
            );
        }
        for (place, cells) in rows {
            let mut row = selector.clone();
            for (role, cell) in roles.iter().zip(&cells) {
                if let Role::Selects(slot) = role {
                    row.push((
                        *slot,
                        vec![Wanted::new(cell, Some(&compiler.program.slots[*slot]))],
                    ));
                }
            }
            for (role, cell) in roles
                .iter()
                .zip(&cells)
                .filter(|(_, cell)| !cell.is_empty())
            {
                if let Role::Holds(code, column) = role {
                    let printed = Some(Printed::read(cell, self.within).at(&place)?);
                    let selector = [&row[..], column].concat();
                    self.tests.push(Test {
                        selector,
                        code: *code,
                        printed,
                        place: place.clone(),
                    });
                }
            }
        }
        if self.tests.is_empty() {
            Err(invalid!("{file} has no printed values"))
        } else {
            Ok(())
        }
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
        let (key, wanted) = header
            .split_once('=')
            .map_or((header, None), |(key, wanted)| {
                (key.trim(), Some(wanted.trim()))
            });
        let slot = match selecting(compiler, &spelled(key, compiler), place) {
            Ok(slot) => slot,
            Err(error) => {
                // Numbers under an unknown header, or a header that is nearly a name, were meant to be tested.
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
            Some(wanted) => Role::Holds(
                0,
                vec![(
                    slot,
                    vec![Wanted::new(
                        &with_point(wanted),
                        Some(&compiler.program.slots[slot]),
                    )],
                )],
            ),
            None if slot < compiler.first_column => Role::Selects(slot),
            None => {
                self.codes.push(Code::Slot(slot));
                Role::Holds(self.codes.len() - 1, Selector::new())
            }
        })
    }
}
