//! Turns serde_yaml's errors into ones that say what to change.

use super::survey::LIMIT;
use crate::error::{Error, Place};

pub fn explain(error: &serde_yaml::Error, text: &str, file: &Place) -> Error {
    let line = error.location().map_or(1, |location| location.line());
    // The cause may be a line away from where the parser stops, so the search begins one above.
    let nearby = |count: usize| {
        let numbered = (1usize..).zip(text.lines());
        numbered.skip(line.saturating_sub(2)).take(count)
    };
    if let Some((number, _)) = nearby(3).find(|(_, content)| is_indented_with_tab(content)) {
        return invalid!("a tab in the indentation")
            .hint("YAML is indented with spaces")
            .at(&file.on_line(number));
    }
    if let Some((number, _)) = nearby(2).find(|(_, content)| has_no_break_space(content)) {
        return invalid!("a no-break space, as pasted from a web page")
            .hint("type an ordinary space in its place")
            .at(&file.on_line(number));
    }
    let message = error.to_string();
    if let Some((_, limit)) = message.split_once(LIMIT) {
        return invalid!("{}", limit.split(" at line").next().unwrap_or(limit))
            .at(&file.on_line(line));
    }
    if message.contains("repetition limit") {
        return invalid!("aliases expand past the limit").at(&file.on_line(line));
    }
    invalid!("not valid YAML: {message}")
        .hint(
            "check the indentation, and put quotes around a value that has `: `, `#`, brackets \
             or a leading quote",
        )
        .at(&file.on_line(line))
}

fn is_indented_with_tab(line: &str) -> bool {
    line.chars()
        .take_while(|c| c.is_whitespace())
        .any(|c| c == '\t')
}

/// Whether there is one where YAML needs a true space: after a colon, or in the indentation.
fn has_no_break_space(line: &str) -> bool {
    line.contains(":\u{a0}") || line.trim_start_matches(' ').starts_with('\u{a0}')
}
