//! The report in a real browser. It needs `chromium` on the path, and runs with `make
//! test-browser`.

mod support;
use support::*;

/// Loads the index and a page in frames of two widths, uses them, and writes down what a reader would
/// see.
const HARNESS: &str = r#"<pre id="out"></pre><script>
const open = (address, width) => new Promise(done => {
  const frame = Object.assign(document.createElement("iframe"), {src: address, width, height: 800});
  frame.onload = () => done(frame.contentDocument);
  document.body.append(frame);
});
const all = (page, selector) => [...page.querySelectorAll(selector)];
const visible = (page, selector) => all(page, selector).filter(part => part.offsetHeight);
const sound = page => `overflow=${page.documentElement.scrollWidth > page.defaultView.innerWidth} scripts=${page.scripts.length} `
  + `images=${[...page.images].filter(image => image.naturalWidth).length}/${page.images.length}`;
onload = async () => { for (const width of [1200, 360]) {
  const index = await open("report/index.html", width);
  const shown = id => { index.getElementById(id).click(); return visible(index, ".claim").length; };
  const claims = ["reproduced", "erratum", "not-reproduced", "failed", "all"].map(shown);
  const filter = index.querySelector("input[type=search]");
  const cards = ["", "ALERT replication", "nothing like it"].map(words => {
    filter.value = words;
    filter.dispatchEvent(new Event("input"));
    return visible(index, ".card").length;
  });
  const page = await open(index.querySelector(".card a").href, width);
  const sorted = () => { all(page, ".rows th button")[0].click(); return all(page, ".rows td:first-child").map(cell => cell.textContent.trim()); };
  const picture = page.querySelector(".picture"), box = picture.getBoundingClientRect(), [x, y] = JSON.parse(picture.dataset.spots)[1];
  picture.dispatchEvent(new PointerEvent("pointermove", {clientX: box.left + x * box.width + 3, clientY: box.top + y * box.height}));
  const reading = visible(page, ".reading").map(part => part.textContent.replace("\n", ", "));
  out.textContent += `${sound(index)} claims=${claims} cards=${cards}; ${sound(page)} title=${page.querySelector("h1").textContent.includes("<script>")} `
    + `sorted=${sorted()}/${sorted()} reading=${reading} downloads=${all(page, "a[download]").map(link => link.textContent)}\n`;
} }</script>"#;

#[test]
fn the_report_works_offline_wide_and_narrow() {
    let lab = Lab::new();
    let claims = "claims:\n  - {says: <img src=x>, holds: mttf > 0}\n  - {says: b, holds: mttf > 0}\n  - {says: c, holds: mttf < 0, verdict: erratum, because: <script>}\n";
    let manifest = "title: <script>alert(1)</script>\nmodel: replication\nparams: {f: 1}\ngrid: {n: [3, 10, 2]}\ncolumns: [mttf]\nfigures: [{x: n, y: mttf, x_label: nodes}]\n";
    lab.write("experiments/l'été #1/a.yaml", format!("{manifest}{claims}"));
    lab.write("experiments/z/b.yaml", "columns: {y: 1}\n");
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
            "--virtual-time-budget=20000",
            "--dump-dom",
            "harness.html",
        ]);
    let seen = "overflow=false scripts=1 images=1/1 claims=1,1,0,1,3 cards=2,1,0; \
                overflow=false scripts=1 images=2/2 title=true sorted=2,3,10/10,3,2 \
                reading=replicas: 3, mttf: 0.833333 downloads=PDF,SVG,PNG,Parquet,CSV,Markdown,LaTeX,YAML";
    Output::of(browser.current_dir(&lab.root)).is(0, &[&format!("{seen}\n{seen}")]);
}
