//! A model's reference, written from its declaration.

use crate::model::{Companion, Declaration, Kind, Measure, Model, Output, Parameter, Registry};
use std::fmt::Write;

pub fn overview(models: &Registry) -> String {
    let line =
        |declaration: &Declaration| format!("{:22}{}\n", declaration.name, declaration.summary);
    models.declarations().map(line).collect::<String>()
        + "\nSee one with `dependlab models MODEL`.\n"
}

/// Each parameter, followed by the fields within it under dotted names.
fn flattened(
    parameters: impl Iterator<Item = &'static Parameter>,
    prefix: &str,
) -> Vec<(String, &'static Parameter)> {
    fn within(kind: &'static Kind, name: &str) -> Vec<(String, &'static Parameter)> {
        match kind {
            Kind::Record(fields) => flattened(fields.iter(), &format!("{name}.")),
            Kind::Named(part) => within(part, &format!("{name}.NAME")),
            Kind::List(item) => within(item, &format!("{name}[]")),
            Kind::Either(options) => options
                .iter()
                .flat_map(|option| within(option, name))
                .collect(),
            _ => Vec::new(),
        }
    }
    let mut rows: Vec<(String, &Parameter)> = Vec::new();
    for parameter in parameters {
        let name = format!("{prefix}{}", parameter.name);
        let inner = within(&parameter.kind, &name);
        rows.push((name, parameter));
        // Fields that an earlier parameter has too are listed once.
        let new: Vec<_> = inner
            .into_iter()
            .filter(|(_, field)| {
                !rows
                    .iter()
                    .any(|(_, seen)| seen.name == field.name && seen.help == field.help)
            })
            .collect();
        rows.extend(new);
    }
    rows
}

fn meaning(measure: &Measure) -> String {
    match measure.output {
        Output::Records(fields) => format!(
            "{} A row each, with `{}`.",
            measure.help,
            fields.join("`, `")
        ),
        _ => measure.help.to_owned(),
    }
}

pub fn text(model: &dyn Model) -> String {
    let declaration = model.declaration();
    let mut text = format!("{}: {}\n", declaration.name, declaration.summary);
    if declaration.parameters().next().is_some() {
        text += "\nParameters\n";
    }
    for (name, parameter) in flattened(declaration.parameters(), "") {
        let default = parameter
            .default
            .map_or(String::new(), |default| format!("; default {default}"));
        _ = writeln!(
            text,
            "  {name} ({}{default})\n      {}",
            parameter.kind.describe(),
            parameter.help
        );
    }
    if !declaration.measures.is_empty() {
        text += "\nMeasures\n";
    }
    for measure in declaration.measures {
        _ = writeln!(text, "  {}\n      {}", measure.name, meaning(measure));
    }
    text += "\nExample\n";
    for line in declaration.example.lines() {
        _ = writeln!(text, "  {line}");
    }
    text
}

pub fn markdown(model: &dyn Model) -> String {
    let declaration = model.declaration();
    let mut text = String::new();
    if declaration.parameters().next().is_some() {
        text += "## Parameters\n\n| Name | Value | Default | Meaning |\n|---|---|---|---|\n";
        for (name, parameter) in flattened(declaration.parameters(), "") {
            _ = writeln!(
                text,
                "| `{name}` | {} | {} | {} |",
                parameter.kind.describe(),
                parameter.default.unwrap_or(""),
                parameter.help
            );
        }
        text += "\n";
    }
    if !declaration.measures.is_empty() {
        text += "## Measures\n\n| Name | Meaning |\n|---|---|\n";
        for measure in declaration.measures {
            _ = writeln!(text, "| `{}` | {} |", measure.name, meaning(measure));
        }
        text += "\n";
    }
    let example = declaration.example;
    match model.companion() {
        None => format!("{text}## Example\n\n```yaml\n{example}```\n"),
        Some(Companion { ending, content }) => format!(
            "{text}## Example\n\n```yaml experiments/example.yaml\n{example}```\n\n\
             ```python experiments/example{ending}\n{content}```\n"
        ),
    }
}
