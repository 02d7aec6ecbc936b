//! What a fuzzer asks of each reader of other tools' files. The limits keep a sound file quick.

use std::path::Path;

/// Why the question was refused, or "answered".
pub fn outcome(model: &str, settings: &[&str], measures: &str) -> String {
    let engine = dependlab::Engine::new(1).unwrap().on_warning(|_| {});
    match engine.evaluate(model, settings, &[measures], 0) {
        Ok(rows) => {
            assert!(
                !rows
                    .iter()
                    .flat_map(|row| row.values())
                    .any(|value| value == "NaN")
            );
            "answered".to_owned()
        }
        Err(error) => error.to_string(),
    }
}

/// The setting that names a new file with this content.
fn saved(folder: &Path, key: &str, content: &[u8]) -> String {
    let path = folder.join(key);
    std::fs::write(&path, content).unwrap();
    format!("{key}={}", path.display())
}

pub fn open_psa(folder: &Path, input: &[u8]) -> String {
    let settings = [
        &saved(folder, "file", input),
        "time=100",
        "max_nodes=100000",
    ];
    outcome(
        "fault-tree",
        &settings,
        "probability, cut_set_count, importance",
    ) + &outcome("fault-tree", &settings, "reliability")
}

pub fn galileo(folder: &Path, input: &[u8]) -> String {
    let path = folder.join("tree.dft");
    std::fs::write(&path, input).unwrap();
    let settings = [
        &format!("file={}", path.display()),
        "time=1",
        "max_states=300",
        "runs=20",
    ];
    outcome("fault-tree", &settings, "unreliability") + &outcome("fault-tree", &settings, "mttf")
}

pub fn adtool(folder: &Path, input: &[u8]) -> String {
    let settings = [&saved(folder, "file", input), "max_nodes=100000"];
    outcome(
        "attack-tree",
        &settings,
        "probability, cheapest_cost, fastest_time, front",
    )
}

/// The input is a model, then `@`, and then its properties.
pub fn prism(folder: &Path, input: &[u8]) -> String {
    let mut parts = input.splitn(2, |&byte| byte == b'@');
    let model = saved(folder, "file", parts.next().unwrap_or_default());
    let properties = saved(folder, "properties", parts.next().unwrap_or(b"true"));
    outcome(
        "markov",
        &[&model, &properties, "property=1", "max_states=300"],
        "value",
    )
}

pub fn pnpro(folder: &Path, input: &[u8]) -> String {
    let settings = [
        &saved(folder, "file", input),
        "max_states=300",
        "up=not deadlock",
        "method=exact",
    ];
    outcome("net", &settings, "states, mttf")
}
