//! Evaluates `fitted(FILE, FAMILY, option=…)`.

use crate::error::Result;
use crate::expr::Value;
use crate::formats::failure_log::Setting;
use crate::math::lifetime::Lifetime;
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
        Ok(Value::Law(Arc::new(Lifetime::Fitted(fit))))
    }
}
