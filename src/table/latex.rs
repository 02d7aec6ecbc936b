//! Tables as LaTeX that pdflatex compiles with no package but booktabs.

use super::{Table, text};

/// Raised or lowered characters, and the plain ones that they stand for, in the same order.
struct Script {
    /// What raises or lowers in LaTeX.
    mark: char,
    forms: &'static str,
    plain: &'static str,
}

const SCRIPTS: &[Script] = &[
    Script {
        mark: '^',
        forms: "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ⁿⁱ",
        plain: "0123456789+-=()ni",
    },
    Script {
        mark: '_',
        forms: "₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ₐₑₒₓₕₖₗₘₙₚₛₜᵢⱼᵣ",
        plain: "0123456789+-=()aeoxhklmnpstijr",
    },
];
/// The letters of Latin-1 and Latin Extended-A that LaTeX's default font encoding lacks.
const NEEDS_T1: &str = "ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ";
/// What LaTeX sets as it is, beside ASCII and those letters.
const PUNCTUATION: &str = "¡£§©®°µ¶¿–—‘’“”…†‡•€™‰";

/// Characters with their source in a formula.
#[rustfmt::skip]
pub const MATHEMATICS: &[(char, &str)] = &[
    ('<', "<"), ('>', ">"), ('|', "|"), ('\\', r"\backslash"), ('−', "-"), ('±', r"\pm"),
    ('∓', r"\mp"), ('×', r"\times"), ('÷', r"\div"), ('·', r"\cdot"), ('⋅', r"\cdot"),
    ('⟨', r"\langle"), ('⟩', r"\rangle"), ('⌊', r"\lfloor"), ('⌋', r"\rfloor"), ('⌈', r"\lceil"),
    ('⌉', r"\rceil"), ('≤', r"\leq"), ('≥', r"\geq"), ('≠', r"\neq"), ('≈', r"\approx"),
    ('≡', r"\equiv"), ('∼', r"\sim"), ('∝', r"\propto"), ('≪', r"\ll"), ('≫', r"\gg"),
    ('∞', r"\infty"), ('√', r"\surd"), ('∑', r"\sum"), ('∏', r"\prod"), ('∫', r"\int"),
    ('∂', r"\partial"), ('∈', r"\in"), ('∉', r"\notin"), ('∅', r"\emptyset"), ('∩', r"\cap"),
    ('∪', r"\cup"), ('⊂', r"\subset"), ('⊆', r"\subseteq"), ('∧', r"\wedge"), ('∨', r"\vee"),
    ('¬', r"\neg"), ('∀', r"\forall"), ('∃', r"\exists"), ('→', r"\rightarrow"),
    ('←', r"\leftarrow"), ('↔', r"\leftrightarrow"), ('↑', r"\uparrow"), ('↓', r"\downarrow"),
    ('⇒', r"\Rightarrow"), ('′', "'"), ('ℓ', r"\ell"), ('½', r"\frac12"), ('¼', r"\frac14"),
    ('¾', r"\frac34"), ('α', r"\alpha"), ('β', r"\beta"), ('γ', r"\gamma"), ('δ', r"\delta"),
    ('ε', r"\varepsilon"), ('ϵ', r"\epsilon"), ('ζ', r"\zeta"), ('η', r"\eta"), ('θ', r"\theta"),
    ('ι', r"\iota"), ('κ', r"\kappa"), ('λ', r"\lambda"), ('μ', r"\mu"), ('ν', r"\nu"),
    ('ξ', r"\xi"), ('ο', "o"), ('π', r"\pi"), ('ρ', r"\rho"), ('σ', r"\sigma"), ('ς', r"\varsigma"),
    ('τ', r"\tau"), ('υ', r"\upsilon"), ('φ', r"\varphi"), ('ϕ', r"\phi"), ('χ', r"\chi"),
    ('ψ', r"\psi"), ('ω', r"\omega"), ('Γ', r"\Gamma"), ('Δ', r"\Delta"), ('Θ', r"\Theta"),
    ('Λ', r"\Lambda"), ('Ξ', r"\Xi"), ('Π', r"\Pi"), ('Σ', r"\Sigma"), ('Υ', r"\Upsilon"),
    ('Φ', r"\Phi"), ('Ψ', r"\Psi"), ('Ω', r"\Omega"), ('ϑ', r"\vartheta"), ('ϱ', r"\varrho"),
    ('≃', r"\simeq"), ('⊃', r"\supset"), ('∖', r"\setminus"), ('∣', r"\mid"), ('⊥', r"\perp"),
    ('⊤', r"\top"), ('⇐', r"\Leftarrow"), ('⇔', r"\Leftrightarrow"), ('∇', r"\nabla"),
    ('∘', r"\circ"), ('∗', r"\ast"), ('⋆', r"\star"), ('⊕', r"\oplus"), ('⊗', r"\otimes"),
    ('⋯', r"\cdots"),
];

impl Script {
    fn has(&self, c: char) -> bool {
        self.forms.contains(c)
    }

    /// The plain character that `c` is the raised or lowered form of.
    fn plain_form(&self, c: char) -> Option<char> {
        let position = self.forms.chars().position(|form| form == c)?;
        self.plain.chars().nth(position)
    }
}

/// `c` as LaTeX; `None` if pdflatex has no way to set it.
fn character(c: char) -> Option<String> {
    if let Some((_, command)) = MATHEMATICS.iter().find(|(known, _)| *known == c) {
        return Some(format!("${command}$"));
    }
    Some(match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '^' | '~' => format!("\\{c}{{}}"),
        // After the end of a row, these would be taken for its options. A backtick joins with `!`
        // and `?`.
        '[' | ']' | '*' | '`' => format!("{{{c}}}"),
        '"' => r#"\texttt{"}"#.to_owned(),
        _ if c.is_whitespace() => " ".to_owned(),
        ' '..='~' => c.to_string(),
        'À'..='ſ' if !NEEDS_T1.contains(c) => c.to_string(),
        _ if PUNCTUATION.contains(c) => c.to_string(),
        _ => return None,
    })
}

/// `text` as LaTeX. What pdflatex cannot set is added to `lacking`; XeLaTeX and LuaLaTeX get it as
/// it is, and pdflatex its code point.
pub fn escaped(text: &str, lacking: &mut Vec<char>) -> String {
    let mut latex = String::new();
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        if let Some(script) = SCRIPTS.iter().find(|script| script.has(c)) {
            let mut plain = String::from_iter(script.plain_form(c));
            while let Some(next) = chars.next_if(|&next| script.has(next)) {
                plain.extend(script.plain_form(next));
            }
            let mark = script.mark;
            latex += &format!("${mark}{{{plain}}}$");
        } else if c == '-' && chars.peek() == Some(&'-') {
            // Two hyphens would join into a dash.
            latex += "-{}";
        } else if let Some(known) = character(c) {
            latex += &known;
        } else {
            if !lacking.contains(&c) {
                lacking.push(c);
            }
            latex += &format!(
                "\\ifdefined\\Umathcode {c}\\else{{[U+{:04X}]}}\\fi{{}}",
                u32::from(c)
            );
        }
    }
    latex
}

fn number(text: &str) -> String {
    match text.split_once('e') {
        Some((digits, power)) => format!("${digits} \\times 10^{{{power}}}$"),
        None if text.ends_with("inf") => format!("${}$", text.replace("inf", "\\infty")),
        None => text.to_owned(),
    }
}

/// A `tabular`, and a warning if it has characters that pdflatex lacks. The first `keys` columns
/// are the grid's.
pub fn tabular(table: &Table, keys: usize) -> (String, Option<String>) {
    let mut lines: Vec<String> = Vec::new();
    let mut lacking = Vec::new();
    for (line, cells) in text::lines(table, keys, text::DOCUMENT_DIGITS)
        .iter()
        .enumerate()
    {
        let is_header = line == 0;
        let mut set = Vec::new();
        for (cell, column) in cells.iter().zip(&table.columns) {
            set.push(if column.is_numeric() && !is_header {
                number(cell)
            } else {
                escaped(cell, &mut lacking)
            });
        }
        lines.push(set.join(" & ") + " \\\\\n");
    }
    lines.insert(1, "\\midrule\n".to_owned());
    let alignment: String = table
        .columns
        .iter()
        .map(|column| if column.is_numeric() { 'r' } else { 'l' })
        .collect();
    let latex = format!(
        "\\begin{{tabular}}{{{alignment}}}\n\\toprule\n{}\\bottomrule\n\\end{{tabular}}\n",
        lines.concat()
    );
    (latex, warning(&lacking))
}

pub fn warning(lacking: &[char]) -> Option<String> {
    (!lacking.is_empty()).then(|| {
        format!(
            "pdflatex will show code points in place of {}; use XeLaTeX or LuaLaTeX with a font \
             that has them",
            crate::error::abridged(&String::from_iter(lacking))
        )
    })
}
