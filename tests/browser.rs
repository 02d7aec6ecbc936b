//! The report in a real browser. It needs `chromium` on the path, and runs with `make
//! test-browser`.

mod support;
use support::*;

/// Loads the report in a frame of each width, uses its filter, and writes down what a reader would
/// see.
const HARNESS: &str = r#"<pre id="out"></pre><iframe src="report/index.html" width="1200" height="800"></iframe><iframe src="report/index.html" width="360" height="800"></iframe>
<script>onload = () => { out.textContent = [...document.querySelectorAll("iframe")].map(frame => {
  const page = frame.contentDocument;
  page.querySelectorAll("details").forEach(details => details.open = true);
  const shown = id => { page.getElementById(id).click(); return [...page.querySelectorAll('#claims .claim')].filter(row => row.offsetHeight).length; };
  return [`overflow=${page.documentElement.scrollWidth > frame.contentWindow.innerWidth}`, `scripts=${page.scripts.length}`,
    `images=${[...page.images].filter(image => image.naturalWidth).length}/${page.images.length}`,
    `claims=${["all", "reproduced", "erratum", "not-reproduced", "failed"].map(shown)}`, `title=${page.querySelector("article h3").textContent.includes("<script>")}`].join(" ");
}).join("\n"); }</script>"#;

#[test]
fn the_report_works_offline_wide_and_narrow() {
    let lab = Lab::new();
    let claims = "claims:\n  - {says: <img src=x>, holds: mttf > 0}\n  - {says: b, holds: mttf > 0}\n  - {says: c, holds: mttf < 0, verdict: erratum, because: <script>}\n";
    let manifest = "title: <script>alert(1)</script>\nmodel: replication\nparams: {f: 1}\ngrid: {n: [2, 3]}\ncolumns: [mttf]\nfigures: [{x: n, y: mttf, x_label: nodes}]\n";
    lab.write("experiments/l'été #1/a.yaml", format!("{manifest}{claims}"));
    lab.run("accept").is(0, &[]);
    lab.edit("experiments/l'été #1/a.yaml", "nodes", "replicas");
    lab.edit(
        "experiments/l'été #1/a.yaml",
        "b, holds: mttf > 0",
        "b, holds: mttf > 9",
    );
    lab.run("report").is(0, &["1 failed check"]);
    assert!(
        lab.text("report/files/l'été #1/a.tex")
            .contains("3 & 0.833333 \\\\")
            && lab
                .text("report/files/l'été #1/a.md")
                .contains("| 3 | 0.833333 |")
    );
    lab.write("harness.html", HARNESS);

    let quiet = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync";
    let as_root = Output::of(std::process::Command::new("id").arg("-u"))
        .stdout
        .trim()
        == "0";
    let mut browser = std::process::Command::new("chromium");
    browser
        .args(quiet.split(' '))
        .args(as_root.then_some("--no-sandbox"))
        .args([
            "--user-data-dir=profile",
            "--allow-file-access-from-files",
            "--dump-dom",
            "harness.html",
        ]);
    let seen = "overflow=false scripts=0 images=2/2 claims=3,1,1,0,1 title=true";
    Output::of(browser.current_dir(&lab.root)).is(0, &[&format!("{seen}\n{seen}")]);
}
