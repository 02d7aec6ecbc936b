//! Titles and labels in which `{column}` stands for that column's value.

/// Splits a template into its plain stretches, each with the `{placeholder}` that follows it, if
/// one does. Braces around nothing, or around a comma or a space as in `{1, 2}`, are plain text.
pub fn template_parts(template: &str) -> impl Iterator<Item = (&str, Option<&str>)> {
    template.split_inclusive('}').map(|part| {
        match part
            .strip_suffix('}')
            .and_then(|part| part.rsplit_once('{'))
        {
            Some((plain, name)) if !name.is_empty() && !name.contains([',', ' ']) => {
                (plain, Some(name))
            }
            _ => (part, None),
        }
    })
}

/// The columns that a template names.
pub fn placeholders(template: &str) -> impl Iterator<Item = &str> {
    template_parts(template).filter_map(|(_, name)| name)
}

pub fn is_template(text: &str) -> bool {
    placeholders(text).next().is_some()
}
