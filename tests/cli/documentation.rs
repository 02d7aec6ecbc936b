//! Runs what the docs show. The pages that need Python or R are left to `tests/readers.rs`.

use crate::support::*;

const GENERATED: &str = "<!-- `make docs` writes the rest of this page. -->\n\n";

#[test]
fn every_command_and_manifest_runs() {
    for page in pages().iter().filter(|page| !has_scripts(page)) {
        follow(page, &[]);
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
