//! The manifest's `grid`, turned into axes.

use crate::error::{At, Place, Result};
use crate::expr::Value;
use crate::input::yaml::{Content, Entry, Node};
use crate::manifest::key_names;
use crate::model::{Common, Kind, Model};
use crate::program::grid::{Axis, Grid, Range};
use crate::program::{Choice, Code, Compiler, Definition};

pub const RANGE_KEYS: &[(&str, &str)] = &[
    ("from", "The first value."),
    ("to", "The last value."),
    ("step", "The distance between values; 1 unless given."),
    ("points", "Instead of `step`: how many values."),
    (
        "scale",
        "With `points`: `log` spaces them by equal factors.",
    ),
];

/// The most names that move together along one axis.
const MAX_KEYS: usize = 100;

/// One entry of `grid`.
pub struct Sweep<'a> {
    entry: &'a Entry,
    pub keys: Vec<Key<'a>>,
    /// Whether its points are the rows of a table.
    pub is_table: bool,
}

/// A name that an axis sets. A range has no values here; a mapping in a list may leave a name out.
pub struct Key<'a> {
    pub name: String,
    pub place: Place,
    pub values: Vec<Option<&'a Node>>,
}

impl<'a> Sweep<'a> {
    /// The axis of a table with these `names`.
    pub fn of_table(entry: &'a Entry, names: &[String]) -> Self {
        let key = |name: &String| Key {
            name: name.clone(),
            place: entry.place.clone(),
            values: Vec::new(),
        };
        Self {
            entry,
            keys: names.iter().map(key).collect(),
            is_table: true,
        }
    }

    pub fn read(entry: &'a Entry, model: &dyn Model) -> Result<Self> {
        let single = |values| Self {
            entry,
            is_table: false,
            keys: vec![Key {
                name: entry.key.clone(),
                place: entry.place.clone(),
                values,
            }],
        };
        if matches!(entry.value.content, Content::Map(_)) {
            return entry
                .value
                .only(&[&key_names(RANGE_KEYS)[..], &["file", "experiment"]].concat())
                .map(|_| single(Vec::new()));
        }
        let items = entry.value.items();
        if items.is_empty() {
            return Err(invalid!("the axis `{}` has no values", entry.key).at(&entry.place));
        }
        let takes_mappings = |kind: &Kind| kind.is_structured() && !kind.is_file();
        let structured = model
            .declaration()
            .parameters()
            .any(|known| known.name == entry.key && takes_mappings(&known.kind));
        if structured || !matches!(items[0].content, Content::Map(_)) {
            return Ok(single(items.iter().map(Some).collect()));
        }
        let mut keys: Vec<Key> = Vec::new();
        for item in items {
            for Entry { key, place, .. } in item.entries()? {
                if !keys.iter().any(|known| known.name == *key) {
                    keys.push(Key {
                        name: key.clone(),
                        place: place.clone(),
                        values: items.iter().map(|item| item.written(key)).collect(),
                    });
                }
                if keys.len() > MAX_KEYS {
                    return Err(invalid!("an axis is limited to {MAX_KEYS} names").at(place));
                }
            }
        }
        Ok(Self {
            entry,
            keys,
            is_table: false,
        })
    }

    pub fn define_listed(
        &self,
        compiler: &mut Compiler,
        axis: usize,
        model: &dyn Model,
        wanted: impl Fn(Option<&Kind>) -> bool,
    ) -> Result<()> {
        for key in self.keys.iter().filter(|key| !key.values.is_empty()) {
            let Some(slot) = compiler.program.named(&key.name) else {
                continue;
            };
            let kind = compiler.program.slots[slot].kind;
            if !wanted(kind) {
                continue;
            }
            let default = model
                .declaration()
                .parameters()
                .nth(slot)
                .and_then(|declared| declared.default);
            let default = default.map(|text| Node::scalar(text, &key.place));
            let is_given = |node: &&Node| !(node.is_null() && kind.is_some_and(Kind::takes_null));
            let nodes: Vec<_> = key
                .values
                .iter()
                .map(|node| node.filter(is_given).or(default.as_ref()))
                .collect();
            let given: Vec<_> = nodes.iter().flatten().copied().collect();
            let codes = match kind {
                Some(kind) => given
                    .iter()
                    .map(|node| compiler.parameter(node, kind, &key.name))
                    .collect::<Result<_>>()?,
                None => compiler.own_values(&given)?,
            };
            let mut codes = codes.into_iter();
            let absent = Node::scalar("", &key.place);
            let choice = |node: &Option<&Node>| {
                let code = node
                    .and_then(|_| codes.next())
                    .unwrap_or(Code::Constant(Value::Missing));
                let node = node.unwrap_or(&absent);
                Choice {
                    code,
                    text: node.to_string().into(),
                    fingerprint: node.fingerprint(),
                    place: node.place.clone(),
                }
            };
            compiler.program.slots[slot].definition =
                Definition::Listed(axis, nodes.iter().map(choice).collect());
        }
        Ok(())
    }

    fn range(&self, compiler: &mut Compiler) -> Result<Range> {
        let node = &self.entry.value;
        let mut end = |key| {
            let end = node.require(key)?;
            Some(compiler.number(end)?)
                .filter(|x| x.is_finite())
                .ok_or_else(|| invalid!("the ends of a range must be finite").at(&end.place))
        };
        let (from, to) = (end("from")?, end("to")?);
        let logarithmic = node.get("scale").map_or(Ok(false), |scale| {
            scale.choice("scale", &[("linear", false), ("log", true)])
        })?;
        match (node.get("step"), node.get("points")) {
            (Some(step), Some(_)) => {
                Err(invalid!("a range has `step` or `points`, not both").at(&step.place))
            }
            (None, Some(points)) => {
                Range::by_count(from, to, compiler.number(points)?, logarithmic).at(&points.place)
            }
            _ if logarithmic => Err(invalid!("a logarithmic range needs `points`, not `step`")),
            (Some(step), None) => Range::by_step(from, to, compiler.number(step)?).at(&step.place),
            (None, None) if from.fract() == 0.0 && to.fract() == 0.0 => {
                Range::by_step(from, to, 1.0)
            }
            (None, None) => Err(invalid!("this range needs `step` or `points`")),
        }
    }
}

/// Builds the grid. Ranges are worked out last, since their ends may be expressions of the
/// parameters.
pub fn grid(compiler: &mut Compiler, sweeps: &[Sweep]) -> Result<Grid> {
    let mut grid = Grid::default();
    for (axis, sweep) in sweeps.iter().enumerate() {
        let place = &sweep.entry.place;
        let slots: Vec<_> = sweep
            .keys
            .iter()
            .filter_map(|key| compiler.program.named(&key.name))
            .collect();
        for slot in slots.iter().map(|&slot| &compiler.program.slots[slot]) {
            if let Some(kind) = slot.kind {
                kind.allow_change(&slot.name).at(place)?;
            }
        }
        let mut length = sweep.keys.first().map_or(1, |key| key.values.len()) as u64;
        if sweep.is_table {
            for &slot in &slots {
                compiler.program.slots[slot].definition = Definition::Data;
            }
        } else if length == 0 {
            let range = sweep.range(compiler).at(place)?;
            length = range.len();
            let slot = &mut compiler.program.slots[slots[0]];
            // The ends tell whether all values are within bounds, and the second whether all are
            // whole.
            if let Some(kind) = slot.kind {
                for index in [0, 1.min(length - 1), length - 1] {
                    kind.admit(&slot.name, range.at(index).into()).at(place)?;
                }
            }
            slot.definition = Definition::Ranged(axis, range);
        }
        let time = compiler.program.slot_of(Common::Time.into());
        grid.push(Axis {
            name: sweep.entry.key.clone(),
            is_time: time.is_some_and(|time| slots == [time]) && !sweep.is_table,
            slots,
            length,
            rows: None,
        })
        .at(place)?;
    }
    Ok(grid)
}
