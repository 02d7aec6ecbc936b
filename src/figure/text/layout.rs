//! Sets one line of text and mathematics, after the rules of Knuth's TeXbook, much simplified.
//! Lengths are in ems unless they are a line's own.

use super::formula::{Accent, Atom, Style};
use super::markup::{Parsed, parsed};
use super::{Cut, Font, SIZE, printable};
use crate::figure::plane::Point;

/// How far plain letters reach above the baseline and below it, and the space between two lines.
const ASCENT: f64 = 0.76;
const DESCENT: f64 = 0.21;
const LEADING: f64 = 0.25;
const X_HEIGHT: f64 = 0.55;
/// The height of a fraction's bar, and its distance from the two parts.
const AXIS: f64 = 0.31;
const CLEARANCE: f64 = 0.1;
/// Scripts and the parts of fractions shrink by these factors, down to a share of the full size.
const SCRIPT: f64 = 0.72;
const PART: f64 = 0.8;
const SMALLEST: f64 = 0.6;

const RELATIONS: &str = "=<>≤≥≠≈≡∼≃∝≪≫∈∉⊂⊆⊃→←↔⇒⇐⇔∣⊥";
const OPERATORS: &str = "+−±∓×÷·⋅∗∩∪∧∨∖⊕⊗";
const OPENINGS: &str = "([{⟨⌊⌈";

/// Characters in one font, from a point of the baseline.
pub struct Run {
    pub start: Point,
    pub text: String,
    pub font: Font,
}

/// It starts at the origin, and runs to the right along the baseline.
#[derive(Default)]
pub struct Line {
    pub runs: Vec<Run>,
    /// Bars, radicals and accents.
    pub strokes: Vec<Vec<Point>>,
    pub width: f64,
    pub above: f64,
    pub below: f64,
    /// The label that it was set from.
    pub label: String,
}

/// What decides the space around an atom.
#[derive(Clone, Copy, PartialEq)]
enum Class {
    Ordinary,
    Function,
    Operator,
    Relation,
    Opening,
    Punctuation,
}

fn class(atom: &Atom) -> Class {
    match *atom {
        Atom::Character(c) if RELATIONS.contains(c) => Class::Relation,
        Atom::Character(c) if OPERATORS.contains(c) => Class::Operator,
        Atom::Character(c) if OPENINGS.contains(c) => Class::Opening,
        Atom::Character(',' | ';') => Class::Punctuation,
        Atom::Function(_) | Atom::Character('∑' | '∏' | '∫') => Class::Function,
        Atom::Scripted { ref base, .. } => class(base),
        _ => Class::Ordinary,
    }
}

fn space(before: Class, after: Class) -> f64 {
    use Class::{Function, Operator, Ordinary, Punctuation, Relation};
    match (before, after) {
        (Relation, Relation) => 0.0,
        (Relation, _) | (_, Relation) => 0.22,
        (Operator, _) | (_, Operator) => 0.14,
        (Punctuation, _) | (Function, Ordinary | Function) | (Ordinary, Function) => 0.17,
        _ => 0.0,
    }
}

#[derive(Clone, Copy)]
struct Setter {
    font: Font,
    style: Option<Style>,
}

impl Line {
    pub fn of(label: &str, font: Font) -> Self {
        let label = printable(label);
        let mut line = Self {
            above: ASCENT * font.size,
            below: DESCENT * font.size,
            ..Self::default()
        };
        for piece in parsed(&label) {
            line.append(match piece {
                Parsed::Plain(text) => Self::plain(text, font),
                Parsed::Formula(atoms) => Setter { font, style: None }.sequence(&atoms),
            });
        }
        Self { label, ..line }
    }

    /// The height that it takes among other lines.
    pub fn pitch(&self) -> f64 {
        self.above + self.below + LEADING * SIZE
    }

    fn plain(text: String, font: Font) -> Self {
        let is_short = text
            .chars()
            .all(|c| "acegmnopqrsuvwxyzαγεηικμνπρστυχω".contains(c));
        let descends = text
            .chars()
            .any(|c| !c.is_ascii_alphanumeric() || "gjpqyQJ".contains(c));
        Self {
            width: font.advance(&text),
            above: font.size * if is_short { X_HEIGHT } else { ASCENT },
            below: font.size * if descends { DESCENT } else { 0.0 },
            runs: vec![Run {
                start: (0.0, 0.0),
                text,
                font,
            }],
            ..Self::default()
        }
    }

    fn add(&mut self, other: Self, (dx, dy): Point) {
        let moved = |(x, y): Point| (x + dx, y + dy);
        for run in other.runs {
            let start = moved(run.start);
            let goes_on = |last: &&mut Run| {
                let (x, y) = last.start;
                last.font == run.font && y == start.1 && (x + last.width() - start.0).abs() < 1e-6
            };
            match self.runs.last_mut().filter(goes_on) {
                Some(last) => last.text += &run.text,
                None => self.runs.push(Run { start, ..run }),
            }
        }
        let strokes = other.strokes.into_iter();
        self.strokes
            .extend(strokes.map(|stroke| stroke.into_iter().map(moved).collect()));
        self.width = self.width.max(dx + other.width);
        self.above = self.above.max(other.above - dy);
        self.below = self.below.max(other.below + dy);
    }

    fn append(&mut self, other: Self) {
        self.add(other, (self.width, 0.0));
    }
}

impl Run {
    pub fn width(&self) -> f64 {
        self.font.advance(&self.text)
    }

    /// Without the spaces at its ends, which an SVG would drop.
    pub fn trimmed(&self) -> (Point, &str) {
        let (x, y) = self.start;
        let blank = &self.text[..self.text.len() - self.text.trim_start().len()];
        ((x + self.font.advance(blank), y), self.text.trim())
    }
}

impl Setter {
    fn shrunk(self, factor: f64) -> Self {
        let size = (factor * self.font.size).max(SMALLEST * SIZE);
        Self {
            font: Font { size, ..self.font },
            ..self
        }
    }

    fn sequence(self, atoms: &[Atom]) -> Line {
        let mut line = Line::default();
        let mut last = None;
        for atom in atoms {
            let class = match class(atom) {
                // A sign, with nothing to its left to work on.
                Class::Operator if last != Some(Class::Ordinary) => Class::Opening,
                class => class,
            };
            if let Some(last) = last.filter(|_| self.font.size == SIZE) {
                line.width += SIZE * space(last, class);
            }
            match *atom {
                Atom::Space(width) => line.width += self.font.size * f64::from(width) / 18.0,
                _ => line.append(self.atom(atom)),
            }
            last = Some(class);
        }
        line
    }

    fn atom(self, atom: &Atom) -> Line {
        match atom {
            Atom::Character(c) => self.character(*c),
            Atom::Text(text) => Line::plain(text.clone(), self.font),
            Atom::Function(name) => Line::plain((*name).to_owned(), self.font),
            Atom::Space(_) => self.sequence(std::slice::from_ref(atom)),
            Atom::Group(atoms) => self.sequence(atoms),
            Atom::Styled(style, inner) => Self {
                style: Some(*style),
                ..self
            }
            .atom(inner),
            Atom::Accented(accent, inner) => self.accented(*accent, inner),
            Atom::Root(inner) => self.root(inner),
            Atom::Fraction(parts) => self.fraction(parts),
            Atom::Scripted { base, lower, upper } => {
                self.scripted(base, lower.as_deref(), upper.as_deref())
            }
        }
    }

    /// Letters are italic, but for Greek capitals.
    fn character(self, c: char) -> Line {
        let is_variable = c.is_alphabetic() && !('Α'..='Ω').contains(&c);
        let cut = match self.style {
            Some(Style::Bold) => Cut::Bold,
            None | Some(Style::Italic) if is_variable && self.font.cut == Cut::Regular => {
                Cut::Italic
            }
            _ => self.font.cut,
        };
        Line::plain(c.to_string(), Font { cut, ..self.font })
    }

    fn scripted(self, base: &Atom, lower: Option<&Atom>, upper: Option<&Atom>) -> Line {
        let (em, small) = (self.font.size, self.shrunk(SCRIPT));
        let mut line = self.atom(base);
        let (left, top) = (line.width, line.above);
        let has_both = lower.is_some() && upper.is_some();
        if let Some(lower) = lower.map(|lower| small.atom(lower)) {
            let ceiling = if has_both { 0.22 } else { 0.4 };
            let drop = (0.18 * em).max(lower.above - ceiling * em);
            line.add(lower, (left, drop));
        }
        if let Some(upper) = upper.map(|upper| small.atom(upper)) {
            let floor = if has_both { 0.36 } else { 0.2 };
            let rise = (0.38 * em)
                .max(top - 0.4 * em)
                .max(upper.below + floor * em);
            line.add(upper, (left + 0.06 * em, -rise));
        }
        line.width += 0.04 * em;
        line
    }

    fn fraction(self, parts: &[Atom; 2]) -> Line {
        let em = self.font.size;
        let [over, under] = parts.each_ref().map(|part| self.shrunk(PART).atom(part));
        let width = over.width.max(under.width) + 0.3 * em;
        let bar = -AXIS * em;
        let mut line = Line {
            strokes: vec![vec![(0.08 * em, bar), (width - 0.08 * em, bar)]],
            width,
            ..Line::default()
        };
        let baselines = [
            bar - CLEARANCE * em - over.below.max(0.05 * em),
            bar + CLEARANCE * em + under.above,
        ];
        for (part, baseline) in [over, under].into_iter().zip(baselines) {
            let left = (width - part.width) / 2.0;
            line.add(part, (left, baseline));
        }
        line
    }

    fn root(self, inner: &Atom) -> Line {
        let em = self.font.size;
        let inner = self.atom(inner);
        let (top, foot) = (-inner.above - 0.14 * em, inner.below + 0.02 * em);
        let (hook, width) = (foot - 0.42 * em, 0.6 * em + inner.width + 0.1 * em);
        let radical = vec![
            (0.04 * em, hook + 0.06 * em),
            (0.16 * em, hook),
            (0.32 * em, foot),
            (0.54 * em, top),
            (width, top),
        ];
        let mut line = Line {
            strokes: vec![radical],
            width,
            above: -top,
            ..Line::default()
        };
        line.add(inner, (0.6 * em, 0.0));
        line
    }

    fn accented(self, accent: Accent, inner: &Atom) -> Line {
        let em = self.font.size;
        let mut line = self.atom(inner);
        let (middle, half) = (
            line.width / 2.0 + 0.06 * em,
            (line.width / 2.0 - 0.1 * em).max(0.15 * em),
        );
        // Shares of the half-width, and ems above the letter.
        let course: &[Point] = match accent {
            Accent::Bar => &[(-1.0, 0.14), (1.0, 0.14)],
            Accent::Hat => &[(-0.8, 0.1), (0.0, 0.24), (0.8, 0.1)],
            Accent::Tilde => &[(-1.0, 0.11), (-0.45, 0.21), (0.45, 0.11), (1.0, 0.21)],
            Accent::Dot => &[
                (-0.12, 0.14),
                (0.12, 0.14),
                (0.12, 0.19),
                (-0.12, 0.19),
                (-0.12, 0.14),
            ],
        };
        let point = |&(share, height): &Point| (middle + share * half, -line.above - height * em);
        line.strokes.push(course.iter().map(point).collect());
        line.above += 0.24 * em;
        line
    }
}
