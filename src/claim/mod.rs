//! Claims: what a publication says, and the verdict that it earns against our results.

mod cells;
mod judge;
mod printed;

pub use judge::{FAILED, Judgement};

use crate::error::{At, Error, Place, Result};
use crate::input::yaml::Node;
use crate::manifest::key_names;
use crate::program::{Code, Compiler};
use crate::table::Wanted;
use printed::{Printed, Within};

pub const KEYS: &[(&str, &str)] = &[
    ("says", "The claim, in your own words."),
    (
        "at",
        "Selects rows by the values of their columns. A list selects any of its values.",
    ),
    ("where", "Selects the rows at which this holds."),
    (
        "value",
        "The expression to compare with `printed` or `cells`.",
    ),
    (
        "printed",
        "The number as the source prints it. It is compared to the digits printed.",
    ),
    (
        "within",
        "The difference allowed, or a percentage such as `5%`. It replaces the printed digits, and admits an interval that wide.",
    ),
    (
        "holds",
        "A condition that must be true on every selected row.",
    ),
    ("cells", "A CSV file with a whole printed table."),
    (
        "verdict",
        "What we make of the claim; `reproduced` unless given.",
    ),
    ("because", "Why the verdict is not `reproduced`."),
    (
        "corrected",
        "The number that should have been printed. Our value must match it.",
    ),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Reproduced,
    Erratum,
    NotReproduced,
}

pub const VERDICTS: &[(&str, Verdict)] = &[
    ("reproduced", Verdict::Reproduced),
    ("erratum", Verdict::Erratum),
    ("not-reproduced", Verdict::NotReproduced),
];

impl Verdict {
    pub fn name(self) -> &'static str {
        VERDICTS[self as usize].0
    }
}

pub struct Claim {
    pub says: String,
    pub verdict: Verdict,
    pub because: Option<String>,
    pub place: Place,
    filter: Option<Code>,
    tests: Vec<Test>,
    /// Shown beside a condition, as evidence.
    shown: Option<Code>,
    corrected: Option<Printed>,
    within: Option<Within>,
    codes: Vec<Code>,
    /// What was passed over in its printed table.
    pub warnings: Vec<String>,
    is_table: bool,
}

/// One statement about the rows that a selector picks. A printed table has one for each cell.
struct Test {
    selector: Selector,
    /// The index of its expression among the claim's codes.
    code: usize,
    /// None for a condition.
    printed: Option<Printed>,
    place: Place,
}

/// Slots, each with the values that it may have.
type Selector = Vec<(usize, Vec<Wanted>)>;

fn selecting(compiler: &mut Compiler, name: &str, place: &Place) -> Result<usize> {
    let slots = &compiler.program.slots;
    let slot = slots.iter().rposition(|slot| slot.name == name);
    let slot = slot
        .filter(|&slot| slot >= compiler.first_column)
        .or_else(|| compiler.program.named(name));
    let slot = slot.ok_or_else(|| {
        Error::unknown("column", name, slots.iter().map(|slot| &slot.name)).at(place)
    })?;
    compiler.used.insert(slot);
    Ok(slot)
}

impl Claim {
    pub fn read(node: &Node, compiler: &mut Compiler) -> Result<Self> {
        node.only(&key_names(KEYS))?;
        let verdict = node
            .get("verdict")
            .map_or(Ok(Verdict::Reproduced), |verdict| {
                verdict.choice("verdict", VERDICTS)
            })?;
        let because = node.optional_text("because")?;
        if verdict != Verdict::Reproduced && because.is_none() {
            return Err(
                invalid!("the verdict `{}` needs `because`", verdict.name()).at(&node.place)
            );
        }
        let mut selector = Selector::new();
        for entry in node.get("at").map_or(Ok(&[][..]), Node::entries)? {
            let slot = selecting(compiler, &entry.key, &entry.place)?;
            selector.push((
                slot,
                Wanted::read_all(&entry.value, Some(&compiler.program.slots[slot]))?,
            ));
        }
        let within = node.get("within").map(Within::read).transpose()?;
        let printed = |key, within| {
            node.get(key)
                .map(|number| Printed::read(number.text()?, within).at(&number.place))
                .transpose()
        };
        let mut claim = Self {
            says: node.require("says")?.text()?.to_owned(),
            verdict,
            because,
            place: node.place.clone(),
            filter: node
                .get("where")
                .map(|filter| compiler.expression(filter))
                .transpose()?,
            tests: Vec::new(),
            shown: None,
            corrected: printed("corrected", None)?,
            within,
            codes: Vec::new(),
            warnings: Vec::new(),
            is_table: node.get("cells").is_some(),
        };
        let value = node
            .get("value")
            .map(|value| compiler.expression(value))
            .transpose()?;
        let test = |printed| Test {
            selector: selector.clone(),
            code: 0,
            printed,
            place: node.place.clone(),
        };
        match (
            value,
            printed("printed", within)?,
            node.get("holds"),
            node.get("cells"),
        ) {
            (Some(value), Some(printed), None, None) => {
                (claim.codes, claim.tests) = (vec![value], vec![test(Some(printed))])
            }
            (shown, None, Some(holds), None) => {
                (claim.codes, claim.tests, claim.shown) =
                    (vec![compiler.expression(holds)?], vec![test(None)], shown);
            }
            (value, None, None, Some(cells)) => {
                claim.codes.extend(value);
                claim
                    .read_cells(cells.text()?, &selector, compiler)
                    .at(&cells.place)?;
            }
            _ => {
                return Err(invalid!(
                    "a claim needs either `value` and `printed`, or `holds`, or `cells`"
                )
                .at(&node.place));
            }
        }
        if claim.corrected.is_some() && (claim.is_table || node.get("value").is_none()) {
            return Err(invalid!("`corrected` needs a single `value`").at(&node.place));
        }
        Ok(claim)
    }

    /// The expressions that decide the claim.
    pub fn codes(&self) -> impl Iterator<Item = &Code> {
        self.codes
            .iter()
            .chain(&self.filter)
            .chain(self.shown.iter().filter(|_| self.corrected.is_some()))
    }
}
