//! A figure's tables as LaTeX, Markdown and CSV.

use super::{Cell, Column, Sheet};
use crate::figure::text;
use crate::table::latex::warning;
use crate::table::text::csv_field;

impl Column {
    fn alignment(&self) -> char {
        if self.is_text { 'l' } else { 'r' }
    }
}

impl Sheet {
    /// Each column's heading on one line, after that of the span above it.
    fn full_headings(&self) -> Vec<String> {
        let heading = |(position, column): (usize, &Column)| match &self.span {
            Some((first, name)) if position >= *first => {
                format!("{}, {}", name.join(" "), column.heading.join(" "))
            }
            _ => column.heading.join(" "),
        };
        self.columns.iter().enumerate().map(heading).collect()
    }

    fn tabular(&self, lacking: &mut Vec<char>) -> String {
        let count = self.columns.len();
        let mut stacked = |lines: &[String], position: char, alignment: char| {
            let lines: Vec<_> = lines
                .iter()
                .map(|line| text::latex(line, lacking))
                .collect();
            match lines.len() {
                0 | 1 => lines.concat(),
                _ => format!(
                    "\\begin{{tabular}}[{position}]{{@{{}}{alignment}@{{}}}}{}\\end{{tabular}}",
                    lines.join("\\\\ ")
                ),
            }
        };
        let alignments: String = self.columns.iter().map(Column::alignment).collect();
        let mut latex = format!("\\begin{{tabular}}{{{alignments}}}\n");
        if !self.title.is_empty() {
            let title = stacked(std::slice::from_ref(&self.title), 'b', 'c');
            latex += &format!("\\multicolumn{{{count}}}{{c}}{{{title}}} \\\\\n");
        }
        latex += "\\toprule\n";
        if let Some((first, name)) = &self.span {
            let (blanks, name) = ("& ".repeat(*first), stacked(name, 'b', 'c'));
            latex += &format!(
                "{blanks}\\multicolumn{{{}}}{{c}}{{{name}}} \\\\\n",
                count - first
            );
            latex += &format!("\\cmidrule(l){{{}-{count}}}\n", first + 1);
        }
        let headings: Vec<_> = self
            .columns
            .iter()
            .map(|column| stacked(&column.heading, 'b', column.alignment()))
            .collect();
        latex += &format!("{} \\\\\n\\midrule\n", headings.join(" & "));
        for row in 0..self.rows() {
            let cell = |column: &Column| {
                let Cell {
                    lines,
                    blank,
                    is_marked,
                    ..
                } = &column.cells[row];
                let mut text = stacked(lines, 't', column.alignment());
                // Unlike `\bfseries`, this series is no wider, so the digits stay under each other.
                if *is_marked {
                    text = format!("{{\\fontseries{{b}}\\selectfont\\boldmath {text}}}");
                }
                if !blank.is_empty() {
                    text += &format!("\\phantom{{{blank}}}");
                }
                text
            };
            latex += &(self
                .columns
                .iter()
                .map(cell)
                .collect::<Vec<_>>()
                .join(" & ")
                + " \\\\\n");
        }
        latex + "\\bottomrule\n\\end{tabular}\n"
    }

    fn markdown(&self) -> String {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let mut table = match self.title.trim() {
            "" => String::new(),
            title => format!("**{}**\n\n", text::markdown(title)),
        };
        table += &line(
            self.full_headings()
                .iter()
                .map(|heading| text::markdown(heading))
                .collect(),
        );
        table += &line(
            self.columns
                .iter()
                .map(|column| if column.is_text { "---" } else { "---:" }.to_owned())
                .collect(),
        );
        for row in 0..self.rows() {
            let cell = |column: &Column| match text::markdown(&column.cells[row].lines.join(" ")) {
                text if column.cells[row].is_marked && !text.trim().is_empty() => {
                    format!("**{}**", text.trim())
                }
                text => text,
            };
            table += &line(self.columns.iter().map(cell).collect());
        }
        table
    }

    /// The header, and then the rows. The half-widths of intervals have columns of their own.
    fn fields(&self) -> Vec<Vec<String>> {
        let mut lines = vec![Vec::new(); 1 + self.rows()];
        for (column, heading) in self.columns.iter().zip(self.full_headings()) {
            let heading = text::plain(&heading);
            let has_margins = column.cells.iter().any(|cell| cell.margin.is_some());
            lines[0].push(csv_field(&heading));
            lines[0].extend(has_margins.then(|| csv_field(&format!("{heading} ±"))));
            for (line, cell) in lines[1..].iter_mut().zip(&column.cells) {
                line.push(cell.field.clone());
                line.extend(has_margins.then(|| cell.margin.clone().unwrap_or_default()));
            }
        }
        lines
    }
}

/// A `tabular` for each, which needs booktabs, and a warning of characters that pdflatex lacks.
pub fn latex(sheets: &[Sheet]) -> (String, Option<String>) {
    let mut lacking = Vec::new();
    let tabulars: Vec<_> = sheets
        .iter()
        .map(|sheet| sheet.tabular(&mut lacking))
        .collect();
    (tabulars.join("\\par\\medskip\n"), warning(&lacking))
}

pub fn markdown(sheets: &[Sheet]) -> String {
    sheets
        .iter()
        .map(Sheet::markdown)
        .collect::<Vec<_>>()
        .join("\n")
}

/// With several tables, a first column has their titles. One whose header differs from the last has
/// its own, after an empty line.
pub fn csv(sheets: &[Sheet]) -> String {
    let mut csv = String::new();
    let mut last_header = None;
    for sheet in sheets {
        let mut lines = sheet.fields();
        if sheets.len() > 1 {
            lines[0].insert(0, "panel".to_owned());
            lines[1..]
                .iter_mut()
                .for_each(|line| line.insert(0, csv_field(&text::plain(&sheet.title))));
        }
        match last_header.replace(lines[0].clone()) {
            Some(last) if last == lines[0] => _ = lines.remove(0),
            Some(_) => csv.push('\n'),
            None => {}
        }
        csv.extend(lines.iter().map(|line| line.join(",") + "\n"));
    }
    csv
}
