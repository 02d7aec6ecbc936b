//! The options of a fit: as the command line gives them, and as a manifest would.

use crate::error::Result;
use crate::experiment::split_at_commas;
use crate::formats::failure_log::{LIST_OPTIONS, Setting};
use crate::math::lifetime::fit::{Family, Fit};
use crate::program::fitting;

/// Reads each `key=value`, and refuses a key that comes twice.
pub fn read(texts: &[String]) -> Result<Vec<Setting>> {
    let settings = texts
        .iter()
        .map(|text| setting(text))
        .collect::<Result<Vec<_>>>()?;
    for (index, setting) in settings.iter().enumerate() {
        if settings[..index]
            .iter()
            .any(|earlier| earlier.key == setting.key)
        {
            return Err(invalid!("`{}` is given twice", setting.key));
        }
    }
    Ok(settings)
}

/// `key=value`, where a list may stand in brackets, and a value in quotes.
fn setting(text: &str) -> Result<Setting> {
    let (key, value) = text.split_once('=').ok_or_else(|| {
        invalid!("expected OPTION=VALUE, found `{text}`").hint("laws follow --law")
    })?;
    let (key, value) = (key.trim(), value.trim());
    fitting::check_option(key)?;
    let unquoted = |text: &str| {
        let inner = ['"', '\''].into_iter().find_map(|quote| {
            text.strip_prefix(quote)?
                .strip_suffix(quote)
                .filter(|inner| !inner.contains(quote))
        });
        inner.unwrap_or(text).to_owned()
    };
    let list = value
        .strip_prefix('[')
        .and_then(|list| list.strip_suffix(']'))
        .unwrap_or(value);
    let values = if LIST_OPTIONS.contains(&key) {
        split_at_commas(list)
    } else {
        vec![value]
    };
    Ok(Setting {
        key: key.to_owned(),
        values: values.into_iter().map(unquoted).collect(),
    })
}

/// The call that gives this fit in a manifest.
pub fn call(fit: &Fit, settings: &[Setting]) -> String {
    let quoted = |text: &str| {
        if text.contains('"') {
            format!("'{text}'")
        } else {
            format!("\"{text}\"")
        }
    };
    let option = |Setting { key, values }: &Setting| match &values[..] {
        [value] => format!(", {key}={}", quoted(value)),
        _ => {
            let values: Vec<_> = values.iter().map(|value| quoted(value)).collect();
            format!(", {key}=[{}]", values.join(", "))
        }
    };
    let options: String = settings
        .iter()
        .filter(|setting| setting.key != "shape" || fit.family == Family::Weibull)
        .map(option)
        .collect();
    format!(
        "In a manifest: fitted({}, {}{options})\n",
        quoted(&fit.sample.place.file),
        fit.name()
    )
}
