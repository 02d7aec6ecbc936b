//! The JSON Schema of a manifest, for editors.

use crate::math::numerics::bounds::Bounds;
use crate::model::{Declaration, Kind, Parameter, Registry};
use crate::{claim, experiment, figure, manifest};
use serde_json::{Map, Value, json};

fn described(keys: &[(&str, &str)]) -> Map<String, Value> {
    keys.iter()
        .map(|(key, help)| ((*key).to_owned(), json!({"description": help})))
        .collect()
}

fn object(properties: Map<String, Value>, required: &[&str]) -> Value {
    json!({
        "type": "object",
        "properties": properties,
        "required": required,
        "additionalProperties": false,
    })
}

/// Any value may be an expression, so a string is always allowed beside the plain forms.
fn kind(kind: &Kind) -> Value {
    let number = |schema: Value| json!({"anyOf": [schema, {"type": "string"}]});
    match kind {
        Kind::Number(Bounds::Finite) => json!({"type": ["number", "string"]}),
        Kind::Number(Bounds::NonNegative | Bounds::Time) => {
            number(json!({"type": "number", "minimum": 0}))
        }
        Kind::Number(Bounds::Positive | Bounds::Interval) => {
            number(json!({"type": "number", "exclusiveMinimum": 0}))
        }
        Kind::Number(Bounds::Probability) => {
            number(json!({"type": "number", "minimum": 0, "maximum": 1}))
        }
        Kind::Whole(least, most) => {
            number(json!({"type": "integer", "minimum": least, "maximum": most}))
        }
        Kind::Fixed(inner) => self::kind(inner),
        Kind::Flag => json!({"type": ["boolean", "string"]}),
        Kind::Choice(words) => {
            json!({"anyOf": [{"enum": words}, {"type": "string", "pattern": "[A-Z( ]|z"}]})
        }
        Kind::Law | Kind::File(_) => json!({"type": "string"}),
        Kind::Text | Kind::Formula => json!({"type": ["string", "number", "boolean"]}),
        Kind::List(item) => {
            json!({"anyOf": [{"type": "array", "items": self::kind(item)}, self::kind(item)]})
        }
        Kind::Named(part) => json!({"type": "object", "additionalProperties": self::kind(part)}),
        Kind::Record(fields) => object(
            fields
                .iter()
                .map(|field| (field.name.to_owned(), parameter(field)))
                .collect(),
            &[],
        ),
        Kind::Either(options) => {
            json!({"anyOf": options.iter().map(self::kind).collect::<Vec<_>>()})
        }
    }
}

fn parameter(parameter: &Parameter) -> Value {
    let mut schema = kind(&parameter.kind);
    schema["description"] = json!(parameter.help);
    if let Some(default) = parameter.default {
        schema["default"] = json!(default);
    }
    schema
}

fn model(declaration: &Declaration) -> Value {
    let each = |schema: &dyn Fn(&Parameter) -> Value| -> Map<_, _> {
        declaration
            .parameters()
            .map(|parameter| (parameter.name.to_owned(), schema(parameter)))
            .collect()
    };
    let axis = |declared: &Parameter| {
        let value = kind(&declared.kind);
        let list = json!({"type": "array", "items": value});
        let forms =
            json!([list, {"$ref": "#/definitions/range"}, {"$ref": "#/definitions/table"}, value]);
        json!({"description": declared.help, "anyOf": forms})
    };
    let mut forms: Vec<_> = declaration
        .measures
        .iter()
        .map(|measure| json!({"const": measure.name, "description": measure.help}))
        .collect();
    forms.push(json!({"type": ["string", "number", "object"]}));
    let column = json!({"anyOf": forms});
    json!({
        "if": {"properties": {"model": {"const": declaration.name}}, "required": ["model"]},
        "then": {"properties": {
            "params": {"properties": each(&parameter)},
            "grid": {"properties": each(&axis)},
            "columns": {"items": column, "additionalProperties": column},
        }},
    })
}

pub fn schema(models: &Registry) -> Value {
    let mut figure = described(figure::KEYS);
    figure["kind"]["enum"] = figure::KINDS.iter().map(|(name, _)| json!(name)).collect();
    figure["legend"]["enum"] = figure::LEGEND_PLACES
        .iter()
        .map(|(name, _)| json!(name))
        .collect();
    figure["panels"]["items"] = json!({"$ref": "#/definitions/figure"});
    let table = described(experiment::data::KEYS);
    let mut layer = table.clone();
    layer.remove("dates");
    layer.extend(figure::LINE_KEYS.map(|key| (key.to_owned(), figure[key].clone())));
    figure["layers"]["items"] = object(layer, &[]);
    let mut claim = described(claim::KEYS);
    claim["verdict"]["enum"] = claim::VERDICTS
        .iter()
        .map(|(name, _)| json!(name))
        .collect();
    let mut range = described(experiment::RANGE_KEYS);
    range["scale"]["enum"] = json!(["linear", "log"]);

    let mut top = described(manifest::KEYS);
    top["model"]["oneOf"] = models
        .declarations()
        .map(|model| json!({"const": model.name, "description": model.summary}))
        .collect();
    top["seed"]["type"] = json!(["integer", "string"]);
    top["params"]["type"] = json!(["object", "null"]);
    top["uncertain"]["type"] = json!(["object", "null"]);
    top["grid"]["type"] = json!(["object", "null"]);
    top["grid"]["additionalProperties"] = json!({"anyOf": [
        {"$ref": "#/definitions/range"},
        {"$ref": "#/definitions/table"},
        {"not": {"type": "object"}},
    ]});
    top["summary"]["allOf"] = json!([object(described(experiment::SUMMARY_KEYS), &["columns"])]);
    top["figures"]["items"] = json!({"$ref": "#/definitions/figure"});
    top["claims"]["items"] = object(claim, &["says"]);
    let mut schema = object(top, &[]);
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    schema["title"] = json!("dependlab manifest");
    schema["definitions"] = json!({
        "figure": object(figure, &[]),
        "range": object(range, &["from", "to"]),
        "table": object(table, &[]),
    });
    schema["allOf"] = models.declarations().map(model).collect();
    schema
}
