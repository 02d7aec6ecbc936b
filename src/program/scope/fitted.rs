//! Evaluates `fitted(FILE, FAMILY, option=…)`.

use crate::error::Result;
use crate::expr::Value;
use crate::fingerprint::Fingerprint;
use crate::formats::failure_log::Setting;
use crate::math::lifetime::Lifetime;
use crate::model::UncertainInput;
use crate::program::Scope;
use crate::program::fitting::{self, Query};
use std::sync::Arc;

impl Scope<'_> {
    pub(super) fn fitted(&self, keys: &[String], arguments: &[Value]) -> Result<Value> {
        let log = match &arguments[0] {
            Value::File(log) => log,
            name => self
                .program
                .files
                .get(&name.to_string())
                .ok_or_else(|| name.mismatch("a file's name, written out"))?,
        };
        let text = |value: &Value| {
            if let Value::Estimate(estimate) = value {
                Value::Number(estimate.mean).to_string()
            } else {
                value.to_string()
            }
        };
        let texts = |value: &Value| value.items().iter().map(text).collect::<Vec<_>>();
        let settings = keys
            .iter()
            .zip(&arguments[2..])
            .map(|(key, value)| Setting {
                key: key.clone(),
                values: texts(value),
            });
        let query = Query::new(&texts(&arguments[1]), settings.collect())?;
        let fit = fitting::fitted(log, &query, self.work)?;
        for warning in fit.all_warnings() {
            self.notes.warn(warning.clone());
        }
        let file = &*fit.sample.place.file;
        let name = || {
            let name = file.rsplit(['/', '\\']).next().unwrap_or(file);
            match query.settings.iter().find(|setting| setting.key == "where") {
                Some(rows) => format!("{name} where {}", rows.values.join(", ")),
                None => name.to_owned(),
            }
        };
        // A given shape may be uncertain itself, and the log stays one input whatever it is.
        let request = &query.request;
        let key = match request.shape {
            Some(_) => Fingerprint::of((log, &query.settings, &request.families)),
            None => fit.source,
        };
        let input = UncertainInput {
            key: key.short(),
            parts: fit.freedom() as u32,
            name: &name,
        };
        let shares: Option<Vec<_>> = (0..input.parts)
            .map(|part| self.sample?.share(&input, part))
            .collect();
        let law = match shares {
            Some(shares) => fit.drawn(&shares)?,
            None => Lifetime::Fitted(fit.clone()),
        };
        self.note_drawn(&name, &law);
        Ok(Value::Law(Arc::new(law)))
    }
}
