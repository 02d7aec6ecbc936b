//! Runs what the docs show.
//!
//! Each page gets a project of its own. An `sh` block is run there by the shell. A `yaml` or `csv`
//! block whose info string names a path is saved under it, and any other `yaml` block must be a
//! manifest that runs.

use crate::support::*;
use std::path::Path;

const GENERATED: &str = "<!-- `make docs` writes the rest of this page. -->\n\n";

#[test]
fn every_command_and_manifest_runs() {
    let path = format!(
        "{}:{}",
        Path::new(BINARY).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    for page in pages() {
        let (lab, text) = (Lab::new(), std::fs::read_to_string(&page).unwrap());
        let mut last_output = String::new();
        for (info, body) in code_blocks(&text) {
            match info.split_once(' ').unwrap_or((info, "")) {
                ("sh", "") => {
                    last_output = Output::of(
                        std::process::Command::new("sh")
                            .args(["-ec", body])
                            .env("PATH", &path)
                            .current_dir(&lab.root),
                    )
                    .is(0, &[])
                    .stdout
                }
                ("text", "output") => assert_eq!(last_output, body, "{}", page.display()),
                ("yaml", "") => _ = Lab::with(body).run("accept").is(0, &[]),
                ("yaml" | "csv", file) => _ = lab.write(file, body),
                _ => {}
            }
        }
    }
}

#[test]
fn every_link_leads_somewhere() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let targets = text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
            .chain(
                text.split("src=\"")
                    .skip(1)
                    .filter_map(|rest| rest.split('"').next()),
            );
        targets
            .filter(|target| !target.contains("://"))
            .for_each(|target| {
                assert!(
                    page.parent().unwrap().join(target).exists(),
                    "{}: {target}",
                    page.display()
                )
            });
    }
}

#[test]
fn each_model_has_a_page_whose_reference_is_current() {
    for model in models() {
        let page = std::fs::read_to_string(format!("{ROOT}/docs/models/{model}.md")).unwrap();
        assert!(
            page.split_once(GENERATED).unwrap().1
                == Lab::new().run(&format!("models {model} --markdown")).stdout,
            "run `make docs` for {model}"
        );
    }
}

#[test]
fn the_tutorials_workflow_needs_only_the_program_and_a_project_from_init() {
    let page = std::fs::read_to_string(format!("{ROOT}/docs/tutorial.md")).unwrap();
    let (_, workflow) = code_blocks(&page)
        .find(|(info, _)| info.ends_with("check.yml"))
        .unwrap();
    let workflow: serde_yaml::Value = serde_yaml::from_str(workflow).unwrap();
    let steps = workflow["jobs"]["check"]["steps"].as_sequence().unwrap();
    let commands: Vec<_> = steps
        .iter()
        .filter_map(|step| step["run"].as_str())
        .collect();
    assert!(commands.len() > 1 && commands[0].contains("cargo install"));
    let lab = Lab::new();
    for command in [
        "dependlab init --empty .",
        "dependlab new replication mine",
        "dependlab accept",
    ]
    .iter()
    .chain(&commands[1..])
    {
        lab.run(command.strip_prefix("dependlab ").unwrap())
            .is(0, &[]);
    }
}
