//! Claims: what a publication says, and the verdict that it earns against our results.

mod cells;
mod judge;
mod printed;
mod selector;
mod tally;
mod wording;

pub use judge::{FAILED, Judgement};

use crate::error::{At, Place, Result};
use crate::input::yaml::Node;
use crate::manifest::key_names;
use crate::program::{Code, Compiler};
use crate::table::Wanted;
use printed::{Printed, Within};
use selector::{Criterion, Selector, selecting};
use wording::Wording;

/// The keys of a claim, each with what it means.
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
        "The difference allowed, or a percentage such as `5%`. It replaces the printed digits, \
         and admits an interval that wide.",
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
    ("section", "Where the source says it."),
    (
        "ours",
        "What we get, in a sentence. `{EXPRESSION}` stands for its value.",
    ),
    (
        "example",
        "A case that a reader can check, with all its inputs, and likewise with `{EXPRESSION}`.",
    ),
    (
        "caveat",
        "What a reader should know before trusting the verdict.",
    ),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Reproduced,
    Erratum,
    NotReproduced,
}

/// In the order of the variants.
pub const VERDICTS: &[(&str, Verdict)] = &[
    ("reproduced", Verdict::Reproduced),
    ("erratum", Verdict::Erratum),
    ("not-reproduced", Verdict::NotReproduced),
];

impl Verdict {
    pub fn name(self) -> &'static str {
        let (name, _) = VERDICTS[self as usize];
        name
    }
}

pub struct Claim {
    pub says: String,
    pub verdict: Verdict,
    pub because: Option<String>,
    section: Option<String>,
    caveat: Option<String>,
    /// Its `ours` and its `example`.
    wordings: [Option<Wording>; 2],
    pub place: Place,
    /// Its `where`.
    filter: Option<Code>,
    /// There is at least one.
    tests: Vec<Test>,
    /// Shown beside a condition, as evidence.
    shown: Option<Code>,
    corrected: Option<Printed>,
    within: Option<Within>,
    /// The expressions of its tests.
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

/// Where a claim's `value`, or its condition, stands among its codes.
const MAIN_CODE: usize = 0;

/// The verdict, and the reason that any but `reproduced` must have.
fn read_verdict(node: &Node) -> Result<(Verdict, Option<String>)> {
    let verdict = match node.get("verdict") {
        Some(verdict) => verdict.choice("verdict", VERDICTS)?,
        None => Verdict::Reproduced,
    };
    let because = node.optional_text("because")?;
    if verdict != Verdict::Reproduced && because.is_none() {
        return Err(invalid!("the verdict `{}` needs `because`", verdict.name()).at(&node.place));
    }
    Ok((verdict, because))
}

/// The claim's `at`.
fn read_selector(node: &Node, compiler: &mut Compiler) -> Result<Selector> {
    let mut selector = Selector::new();
    if let Some(at) = node.get("at") {
        for entry in at.entries()? {
            let slot = selecting(compiler, &entry.key, &entry.place)?;
            let values = Wanted::read_all(&entry.value, Some(&compiler.program.slots[slot]))?;
            selector.push(Criterion { slot, values });
        }
    }
    Ok(selector)
}

impl Claim {
    pub fn read(node: &Node, compiler: &mut Compiler) -> Result<Self> {
        node.only(&key_names(KEYS))?;
        let (verdict, because) = read_verdict(node)?;
        let selector = read_selector(node, compiler)?;
        let within = node.get("within").map(Within::read).transpose()?;
        let printed = |key, within| {
            node.get(key)
                .map(|number| Printed::read(number.text()?, within).at(&number.place))
                .transpose()
        };
        let mut wording = |key| {
            node.get(key)
                .map(|text| Wording::read(text, compiler))
                .transpose()
        };
        let wordings = [wording("ours")?, wording("example")?];
        let mut claim = Self {
            wordings,
            section: node.optional_text("section")?,
            caveat: node.optional_text("caveat")?,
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
            code: MAIN_CODE,
            printed,
            place: node.place.clone(),
        };
        let number = printed("printed", within)?;
        match (value, number, node.get("holds"), node.get("cells")) {
            (Some(value), Some(number), None, None) => {
                claim.codes.push(value);
                claim.tests.push(test(Some(number)));
            }
            (shown, None, Some(holds), None) => {
                claim.codes.push(compiler.expression(holds)?);
                claim.tests.push(test(None));
                claim.shown = shown;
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

    /// The expressions that are computed with. A value that is shown beside a condition is only if
    /// it must match a corrected number.
    pub fn codes(&self) -> impl Iterator<Item = &Code> {
        let corrected = if self.corrected.is_some() {
            self.shown.as_ref()
        } else {
            None
        };
        let quoted = self.wordings.iter().flatten().flat_map(Wording::codes);
        self.codes
            .iter()
            .chain(&self.filter)
            .chain(corrected)
            .chain(quoted)
    }
}
