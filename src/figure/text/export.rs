//! A label in other kinds of file. A formula is written anew from its atoms, so that nothing but
//! what was understood reaches LaTeX.

use super::formula::{Accent, Atom, Style};
use super::markup::{Parsed, parsed};
use crate::table::latex::{MATHEMATICS, escaped};
use crate::table::text::markdown_escaped;

/// It needs no package. What pdflatex cannot set is added to `lacking`.
pub fn latex(label: &str, lacking: &mut Vec<char>) -> String {
    let piece = |piece| match piece {
        Parsed::Plain(text) => escaped(&text, lacking),
        Parsed::Formula(atoms) => format!("${}$", tex_of_all(&atoms, lacking)),
    };
    parsed(label).into_iter().map(piece).collect()
}

pub fn markdown(label: &str) -> String {
    let piece = |piece| match piece {
        Parsed::Plain(text) => markdown_escaped(&text),
        Parsed::Formula(atoms) => {
            // These three would end a cell or begin a tag.
            let source = tex_of_all(&atoms, &mut Vec::new());
            format!(
                "${}$",
                source
                    .replace('|', "\\vert ")
                    .replace('<', "\\lt ")
                    .replace('>', "\\gt ")
                    .trim_end()
            )
        }
    };
    parsed(label).into_iter().map(piece).collect()
}

/// With formulas in Unicode, on one level.
pub fn plain(label: &str) -> String {
    let piece = |piece| match piece {
        Parsed::Plain(text) => text,
        Parsed::Formula(atoms) => atoms.iter().map(flat).collect(),
    };
    parsed(label).into_iter().map(piece).collect()
}

fn tex_of_all(atoms: &[Atom], lacking: &mut Vec<char>) -> String {
    let all: String = atoms.iter().map(|atom| tex(atom, lacking)).collect();
    all.trim_end().to_owned()
}

fn tex(atom: &Atom, lacking: &mut Vec<char>) -> String {
    let mut braced = |atom: &Atom| match atom {
        Atom::Group(_) => tex(atom, lacking),
        _ => format!("{{{}}}", tex(atom, lacking).trim_end()),
    };
    match atom {
        Atom::Character(c) => match MATHEMATICS.iter().find(|(known, _)| known == c) {
            _ if *c == '′' => "{}^{\\prime}{}".to_owned(),
            Some((_, command)) if command.starts_with('\\') => format!("{command} "),
            Some((_, itself)) => (*itself).to_owned(),
            None if "{}%$#&_".contains(*c) => format!("\\{c}"),
            None if c.is_ascii_graphic() && *c != '`' => c.to_string(),
            None => tex(&Atom::Text(c.to_string()), lacking),
        },
        Atom::Text(text) => format!("\\textrm{{{}}}", escaped(text, lacking)),
        Atom::Function(name) => format!("\\{name} "),
        Atom::Space(width) => format!("\\mkern{width}mu "),
        Atom::Group(atoms) => format!("{{{}}}", tex_of_all(atoms, lacking)),
        Atom::Styled(Style::Upright, inner) => format!("\\mathrm{}", braced(inner)),
        Atom::Styled(Style::Italic, inner) => format!("\\mathit{}", braced(inner)),
        Atom::Styled(Style::Bold, inner) => format!("\\mathbf{}", braced(inner)),
        Atom::Accented(Accent::Bar, inner) => format!("\\overline{}", braced(inner)),
        Atom::Accented(Accent::Hat, inner) => format!("\\hat{}", braced(inner)),
        Atom::Accented(Accent::Tilde, inner) => format!("\\tilde{}", braced(inner)),
        Atom::Accented(Accent::Dot, inner) => format!("\\dot{}", braced(inner)),
        Atom::Root(inner) => format!("\\sqrt{}", braced(inner)),
        Atom::Fraction(parts) => format!("\\frac{}{}", braced(&parts[0]), braced(&parts[1])),
        Atom::Scripted { base, lower, upper } => {
            let scripts = [('_', lower), ('^', upper)].into_iter();
            let scripts = scripts
                .filter_map(|(mark, script)| Some(format!("{mark}{}", braced(script.as_ref()?))));
            let scripts: String = scripts.collect();
            tex(base, lacking).trim_end().to_owned() + &scripts
        }
    }
}

fn flat(atom: &Atom) -> String {
    let enclosed = |atom: &Atom| match flat(atom) {
        word if word.chars().all(char::is_alphanumeric) => word,
        other => format!("({other})"),
    };
    match atom {
        Atom::Character(c) => c.to_string(),
        Atom::Text(text) => text.clone(),
        Atom::Function(name) => format!("{name} "),
        Atom::Space(width) => " ".repeat(usize::from(*width > 0)),
        Atom::Group(atoms) => atoms.iter().map(flat).collect(),
        Atom::Styled(_, inner) => flat(inner),
        Atom::Accented(accent, inner) => {
            flat(inner) + ["\u{304}", "\u{302}", "\u{303}", "\u{307}"][*accent as usize]
        }
        Atom::Root(inner) => format!("√{}", enclosed(inner)),
        Atom::Fraction(parts) => format!("{}/{}", enclosed(&parts[0]), enclosed(&parts[1])),
        Atom::Scripted { base, lower, upper } => {
            let scripts = [('_', lower), ('^', upper)].into_iter();
            let scripts = scripts
                .filter_map(|(mark, script)| Some(format!("{mark}{}", enclosed(script.as_ref()?))));
            flat(base).trim_end().to_owned() + &scripts.collect::<String>()
        }
    }
}
