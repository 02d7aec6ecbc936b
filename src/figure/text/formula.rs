//! Reads the part of TeX's mathematics that labels need.

use crate::error::{Error, Result};
use crate::table::latex::MATHEMATICS;

const MAX_DEPTH: usize = 24;

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Upright,
    Italic,
    Bold,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Accent {
    Bar,
    Hat,
    Tilde,
    Dot,
}

#[derive(Clone)]
pub enum Atom {
    Character(char),
    Text(String),
    /// Such as `log`.
    Function(&'static str),
    /// In eighteenths of an em.
    Space(i8),
    Group(Vec<Atom>),
    Styled(Style, Box<Atom>),
    Accented(Accent, Box<Atom>),
    Root(Box<Atom>),
    Fraction(Box<[Atom; 2]>),
    Scripted {
        base: Box<Atom>,
        lower: Option<Box<Atom>>,
        upper: Option<Box<Atom>>,
    },
}

#[derive(Clone, Copy)]
enum Command {
    Character(char),
    Function(&'static str),
    Space(i8),
    /// It only sizes a bracket, which stays as it is here.
    Size,
    Text,
    Styled(Style),
    Accented(Accent),
    Root,
    Fraction,
}

const FUNCTIONS: &str = "Pr arg cos det exp inf lim ln log max min sin sup tan";

/// Beside the functions and the symbols of [`MATHEMATICS`].
#[rustfmt::skip]
const COMMANDS: &[(&str, Command)] = {
    use Command::{Accented, Character, Fraction, Root, Size, Space, Styled, Text};
    &[
        ("frac", Fraction), ("tfrac", Fraction), ("dfrac", Fraction), ("sqrt", Root),
        ("text", Text), ("textrm", Text), ("mbox", Text),
        ("mathrm", Styled(Style::Upright)), ("operatorname", Styled(Style::Upright)),
        ("mathit", Styled(Style::Italic)), ("mathbf", Styled(Style::Bold)),
        ("bar", Accented(Accent::Bar)), ("overline", Accented(Accent::Bar)),
        ("hat", Accented(Accent::Hat)), ("widehat", Accented(Accent::Hat)),
        ("tilde", Accented(Accent::Tilde)), ("dot", Accented(Accent::Dot)),
        ("left", Size), ("right", Size), ("big", Size), ("Big", Size),
        (",", Space(3)), (":", Space(4)), (";", Space(5)), (" ", Space(6)), ("!", Space(-3)),
        ("quad", Space(18)), ("qquad", Space(36)),
        ("le", Character('≤')), ("ge", Character('≥')), ("ne", Character('≠')), ("to", Character('→')),
        ("land", Character('∧')), ("lor", Character('∨')), ("lnot", Character('¬')),
        ("dots", Character('…')), ("ldots", Character('…')), ("prime", Character('′')),
        ("vert", Character('|')), ("lvert", Character('|')), ("rvert", Character('|')),
        ("{", Character('{')), ("}", Character('}')), ("%", Character('%')), ("$", Character('$')),
        ("#", Character('#')), ("&", Character('&')), ("_", Character('_')),
    ]
};

fn commands() -> impl Iterator<Item = (&'static str, Command)> {
    let functions = FUNCTIONS
        .split(' ')
        .map(|name| (name, Command::Function(name)));
    let symbols = MATHEMATICS.iter().filter_map(|&(c, source)| {
        let name = source.strip_prefix('\\')?;
        let is_word = name.chars().all(|c| c.is_ascii_alphabetic());
        is_word.then_some((name, Command::Character(c)))
    });
    COMMANDS.iter().copied().chain(functions).chain(symbols)
}

fn command(name: &str) -> Option<Command> {
    commands()
        .find(|(known, _)| *known == name)
        .map(|(_, command)| command)
}

/// Whether a brace after `source` would open an argument.
pub fn takes_argument(source: &str) -> bool {
    use Command::{Accented, Fraction, Root, Styled, Text};
    let source = source.trim_end();
    let last = source.rsplit_once('\\').and_then(|(_, name)| command(name));
    source.ends_with(['_', '^', '}'])
        || matches!(last, Some(Text | Styled(_) | Accented(_) | Root | Fraction))
}

pub fn parse(source: &str) -> Result<Vec<Atom>> {
    let mut parser = Parser {
        rest: source,
        depth: 0,
    };
    let atoms = parser.sequence()?;
    if parser.rest.is_empty() {
        Ok(atoms)
    } else {
        Err(invalid!("a `}}` closes nothing").hint("for the character, write \\}"))
    }
}

fn unclosed() -> Error {
    invalid!("a `{{` is never closed").hint("for the character, write \\{")
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

impl Parser<'_> {
    fn take(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    /// The next character that is no space.
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next()
    }

    /// Up to a closing brace or the end.
    fn sequence(&mut self) -> Result<Vec<Atom>> {
        let mut atoms = Vec::new();
        while let Some(c) = self.peek().filter(|&c| c != '}') {
            let base = match c {
                '_' | '^' => Atom::Group(Vec::new()),
                _ => self.atom()?,
            };
            atoms.push(self.scripted(base)?);
        }
        Ok(atoms)
    }

    fn scripted(&mut self, base: Atom) -> Result<Atom> {
        let (mut lower, mut upper) = (None, None);
        while let Some(mark @ ('_' | '^')) = self.peek() {
            self.take();
            let script = if mark == '_' { &mut lower } else { &mut upper };
            if script.replace(Box::new(self.atom()?)).is_some() {
                return Err(
                    invalid!("there are two `{mark}` in a row").hint("put braces around one")
                );
            }
        }
        Ok(match (&lower, &upper) {
            (None, None) => base,
            _ => Atom::Scripted {
                base: Box::new(base),
                lower,
                upper,
            },
        })
    }

    fn atom(&mut self) -> Result<Atom> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(invalid!("a formula is limited to {MAX_DEPTH} levels"));
        }
        self.peek();
        let atom = match self.take() {
            None | Some('}' | '_' | '^') => {
                return Err(invalid!("a script or a command lacks its argument"));
            }
            Some('{') => {
                let atoms = self.sequence()?;
                self.take().ok_or_else(unclosed)?;
                Atom::Group(atoms)
            }
            Some('\\') => self.command()?,
            Some('~') => Atom::Space(6),
            Some('-') => Atom::Character('−'),
            Some('\'') => Atom::Character('′'),
            Some(c) => Atom::Character(c),
        };
        self.depth -= 1;
        Ok(atom)
    }

    /// After its backslash.
    fn command(&mut self) -> Result<Atom> {
        let letters = self
            .rest
            .find(|c: char| !c.is_ascii_alphabetic())
            .unwrap_or(self.rest.len());
        let first = self.rest.chars().next().map_or(0, char::len_utf8);
        let (name, rest) = self.rest.split_at(letters.max(first));
        self.rest = rest;
        let known = || commands().map(|(name, _)| format!("\\{name}"));
        let command = command(name)
            .ok_or_else(|| Error::unknown("command", &format!("\\{name}"), known()))?;
        Ok(match command {
            Command::Character(c) => Atom::Character(c),
            Command::Function(name) => Atom::Function(name),
            Command::Space(width) => Atom::Space(width),
            Command::Size => match self.atom()? {
                Atom::Character('.') => Atom::Space(0),
                bracket => bracket,
            },
            Command::Text => Atom::Text(self.text()?),
            Command::Styled(style) => Atom::Styled(style, Box::new(self.atom()?)),
            Command::Accented(accent) => Atom::Accented(accent, Box::new(self.atom()?)),
            Command::Root if self.peek() == Some('[') => {
                return Err(
                    invalid!("`\\sqrt` takes no degree").hint("write a power, as in x^{1/3}")
                );
            }
            Command::Root => Atom::Root(Box::new(self.atom()?)),
            Command::Fraction => Atom::Fraction(Box::new([self.atom()?, self.atom()?])),
        })
    }

    /// An argument in braces, as it stands but for inner braces and escapes.
    fn text(&mut self) -> Result<String> {
        if self.peek() != Some('{') {
            return Err(invalid!("`\\text` needs its words in braces"));
        }
        let (mut text, mut open) = (String::new(), 0);
        loop {
            self.rest = self
                .rest
                .strip_prefix("\\text")
                .filter(|rest| rest.starts_with('{'))
                .unwrap_or(self.rest);
            match self.take().ok_or_else(unclosed)? {
                '{' => open += 1,
                '}' if open == 1 => return Ok(text),
                '}' => open -= 1,
                '\\' if self.rest.starts_with(|c: char| c.is_ascii_alphabetic()) => {
                    let name = self
                        .rest
                        .split(|c: char| !c.is_ascii_alphabetic())
                        .next()
                        .unwrap_or_default();
                    return Err(invalid!(
                        "the command `\\{name}` cannot stand within `\\text`"
                    ));
                }
                '\\' => text.extend(self.take()),
                c => text.push(c),
            }
        }
    }
}
