//! Figures at a size on paper. Their texts are measured by the renderer, apart from the code that
//! placed them.

use crate::support::*;
use resvg::usvg::{self, Node, Rect};
use std::path::Path;
use std::sync::Arc;

const PIXELS_PER_MM: f32 = 96.0 / 25.4;

struct Text {
    words: String,
    /// Of each glyph's outline.
    ink: Rect,
    points: f32,
}

struct Picture {
    tree: usvg::Tree,
    texts: Vec<Text>,
    /// The points of all stroked lines.
    lines: Vec<Vec<(f32, f32)>>,
}

impl Picture {
    fn of(svg: &str) -> Self {
        use dejavu::{sans, serif};
        let mut fonts = usvg::fontdb::Database::new();
        for font in [
            sans::regular(),
            sans::bold(),
            sans::oblique(),
            serif::regular(),
            serif::bold(),
            serif::italic(),
        ] {
            fonts.load_font_source(usvg::fontdb::Source::Binary(Arc::new(font)));
        }
        let resolvers = usvg::Resolvers {
            font: &usvg::FontdbResolver::new(|| fonts),
            image_href: Default::default(),
        };
        let tree = usvg::Tree::from_str(svg, &Default::default(), &resolvers).unwrap();
        let (mut texts, mut lines) = (Vec::new(), Vec::new());
        let mut groups = vec![tree.root()];
        while let Some(group) = groups.pop() {
            for node in group.children() {
                match node {
                    Node::Group(inner) => groups.push(inner),
                    Node::Text(text) => texts.push(Text {
                        words: text.chunks()[0].text().to_owned(),
                        ink: text
                            .flattened()
                            .bounding_box()
                            .unwrap()
                            .transform(text.abs_transform())
                            .unwrap(),
                        points: 0.75
                            * text.layouted()[0].font_size.get()
                            * text.abs_transform().get_scale().0,
                    }),
                    Node::Path(path) if path.stroke().is_some() => {
                        let placed = path.data().clone().transform(path.abs_transform()).unwrap();
                        lines.push(
                            placed
                                .points()
                                .iter()
                                .map(|point| (point.x, point.y))
                                .collect(),
                        );
                    }
                    _ => {}
                }
            }
        }
        Self { tree, texts, lines }
    }

    fn has(&self, words: &str) -> usize {
        self.texts.iter().filter(|text| text.words == words).count()
    }

    fn find(&self, words: &str) -> Rect {
        self.texts
            .iter()
            .find(|text| text.words == words)
            .unwrap_or_else(|| panic!("no {words}"))
            .ink
    }

    #[track_caller]
    fn is_tidy(&self, points: f32, name: &str) {
        let size = self.tree.size();
        for (index, text) in self.texts.iter().enumerate() {
            let (ink, words) = (text.ink, &text.words);
            let is_within = ink.left() >= 0.0
                && ink.top() >= 0.0
                && ink.right() <= size.width()
                && ink.bottom() <= size.height();
            assert!(is_within, "{name}: {words} is cut off");
            let is_script = text.points < 0.81 * points && text.points > 0.59 * points;
            assert!(
                is_script || (text.points - points).abs() < 1e-3,
                "{name}: {words} has {} points",
                text.points
            );
            // The italic letters of a formula lean over their neighbours a little.
            let touches = |other: &&Text| {
                ink.intersect(&other.ink)
                    .is_some_and(|both| both.width().min(both.height()) > 0.2 * points)
            };
            if let Some(other) = self.texts[..index].iter().find(touches) {
                panic!("{name}: {words} lies on {}", other.words);
            }
        }
    }
}

const TABLE: &str = "grid: {site: [the northern field site, the southern one, a third place], k: [1, 2], x: [0, 1, 2]}
columns: {y: 1e6 * (x + k) / 7}\n";

fn drawn(figure: &str) -> (Picture, String) {
    let lab = Lab::with(format!("{TABLE}figures: [{{{figure}}}]\n"));
    let warnings = lab.run("run").is(0, &[]).stderr;
    (Picture::of(&lab.text("figures/a.svg")), warnings)
}

#[test]
fn every_kind_has_its_exact_size_with_all_its_text_whole_and_apart() {
    let long =
        "a label that is far too long for the axis that it has to name, with $\\frac{a}{b}$ in it";
    let labels = format!("x_label: '{long}', y_label: '{long}', title: '{long}'");
    let figures = [
        format!("x: x, y: y, series: [site, k], {labels}"),
        "x: x, y: y, series: k, panel: site".to_owned(),
        "x: x, y: y, series: site, at: {k: 1}, legend: right".to_owned(),
        "kind: bar, x: site, y: y, series: k, at: {x: 1}".to_owned(),
        format!("kind: heatmap, x: site, y: x, value: y, at: {{k: 1}}, {labels}"),
        "kind: table, columns: [site, k], across: x, value: y".to_owned(),
    ];
    let setups = [
        ("width: 85mm", 85.0, 8.0),
        ("width: 3.3in, font: serif, font_size: 7", 83.82, 7.0),
        ("width: 17.5cm, height: 150mm, font_size: 9pt", 175.0, 9.0),
    ];
    for (figure, (setup, width, points)) in figures
        .iter()
        .flat_map(|figure| setups.map(|setup| (figure, setup)))
    {
        let (picture, warnings) = drawn(&format!("{figure}, {setup}"));
        let name = format!("{figure}, {setup}");
        assert_eq!(warnings, "", "{name}");
        let size = picture.tree.size();
        assert!(
            (size.width() / PIXELS_PER_MM - width).abs() < 1e-3,
            "{name}"
        );
        assert!(
            !setup.contains("height") || (size.height() / PIXELS_PER_MM - 150.0).abs() < 1e-3,
            "{name}"
        );
        picture.is_tidy(points, &name);
    }
}

#[test]
fn what_cannot_fit_is_drawn_larger_with_a_warning() {
    let (picture, warnings) = drawn("kind: table, width: 30mm");
    assert!(
        warnings.contains("a.yaml:3: at its font size the figure needs a width of"),
        "{warnings}"
    );
    picture.is_tidy(8.0, "table");
}

#[test]
fn the_bundled_figures_are_tidy_and_no_text_of_a_diagram_lies_on_an_arc() {
    let files = files_under(&Path::new(ROOT).join("experiments"));
    let mut diagrams = 0;
    for path in files
        .iter()
        .filter(|path| path.extension().is_some_and(|end| end == "svg"))
    {
        let (picture, name) = (
            Picture::of(&std::fs::read_to_string(path).unwrap()),
            path.display().to_string(),
        );
        picture.is_tidy(7.0, &name);
        if std::fs::read_to_string(path.with_extension("csv"))
            .is_ok_and(|table| table.contains("from,to,label,style"))
        {
            diagrams += 1;
            for text in &picture.texts {
                let holds = |&(x, y): &(f32, f32)| {
                    (text.ink.left()..text.ink.right()).contains(&x)
                        && (text.ink.top()..text.ink.bottom()).contains(&y)
                };
                assert!(
                    !picture.lines.iter().flatten().any(holds),
                    "{name}: {}",
                    text.words
                );
            }
        }
    }
    assert!(diagrams >= 10);
}

#[test]
fn the_arcs_of_a_chain_have_ends_of_their_own() {
    let pairs = (0..4)
        .flat_map(|from| (0..4).map(move |to| (from, to)))
        .filter(|(from, to)| from != to);
    let transitions: Vec<_> = pairs
        .map(|(from, to)| format!("{{from: s{from}, to: s{to}, rate: {}}}", 1 + 4 * from + to))
        .collect();
    let lab = Lab::with(format!(
        "model: markov\nparams: {{states: [s0, s1, s2, s3], transitions: [{}]}}\ncolumns: [diagram]\nfigures: [{{kind: graph, width: 85mm}}]\n",
        transitions.join(", ")
    ));
    assert_eq!(lab.run("run").is(0, &[]).stderr, "");
    let picture = Picture::of(&lab.text("figures/a.svg"));
    let is_open = |line: &&Vec<(f32, f32)>| !line[1..].contains(&line[0]);
    let ends: Vec<_> = picture
        .lines
        .iter()
        .filter(is_open)
        .flat_map(|line| [line[0], line[line.len() - 1]])
        .collect();
    assert_eq!(ends.len(), 24);
    for (index, (x, y)) in ends.iter().enumerate() {
        assert!(
            ends[..index]
                .iter()
                .all(|(a, b)| (x - a).hypot(y - b) > 4.0)
        );
    }
}

#[test]
fn a_formula_is_set_and_prices_stay_as_they_are() {
    let (picture, _) = drawn(
        r"x: x, y: y, at: {site: a third place}, series: k, label: '$c_{max} = {k}$', x_label: '$\frac{\alpha}{\Omega} z^7$', title: $5 to $10",
    );
    let [over, under, base, power] = ["α", "Ω", "z", "7"].map(|words| picture.find(words));
    assert!(over.bottom() < under.top() && over.left() < under.right());
    assert!(power.bottom() < base.bottom() - 2.0 && power.left() > base.left());
    assert_eq!([picture.has("max"), picture.has("$5 to $10")], [2, 1]);
    for (label, problem) in [
        (r"$\lamda t$", r"unknown command `\lamda`"),
        (r"$\input{secret}$", r"`\input`"),
        (r"$x^$", "lacks its argument"),
        ("$\tau$", "single quotes"),
        (r"$\frac{a{b}$", "never closed"),
        (r"$x_1_2$", "two `_`"),
    ] {
        let lab = Lab::with(format!(
            "{TABLE}figures:\n  - x: x\n    y: y\n    y_label: '{label}'\n"
        ));
        lab.run("plan").is(2, &["a.yaml:6", problem]);
    }
}

#[test]
fn nines_are_evenly_spaced() {
    let lab = Lab::with(
        "grid: {x: [1, 4, 400]}\ncolumns: {y: 1 - 10^-x}\nfigures: [{x: x, y: y, y_scale: nines}]\n",
    );
    lab.run("run").is(
        0,
        &["the axis in nines leaves out the values of `y` that are 1 or more"],
    );
    let picture = Picture::of(&lab.text("figures/a.svg"));
    let [one, two, three, four] =
        ["0.9", "0.99", "0.999", "0.9999"].map(|tick| picture.find(tick).top());
    assert!(
        one > two
            && [two - three, three - four]
                .iter()
                .all(|step| (one - two - step).abs() < 0.3)
    );
}

#[test]
fn a_legend_goes_where_it_is_told_and_panels_share_what_they_are_told_to() {
    let lines = "x: x, y: y, series: k, at: {site: a third place}, width: 85mm";
    let place = |legend: &str| {
        let (picture, warnings) = drawn(&format!("{lines}, legend: {legend}"));
        (picture.find("k = 1"), picture.find("x"), warnings)
    };
    let [
        (above, ..),
        (below, label, _),
        (corner, _, silence),
        (right, ..),
    ] = ["above", "below", "top-left", "right"].map(place);
    assert!(
        above.top() < corner.top()
            && below.top() > label.bottom()
            && right.left() > 3.0 * corner.left() / 2.0
    );
    assert_eq!(silence, "");
    assert!(place("top-right").2.contains("the legend covers data"));
    assert_eq!(drawn(&format!("{lines}, legend: none")).0.has("k = 1"), 0);

    let panels = "x: x, y: y, series: k, panels: [{at: {k: 1}}, {at: {k: 2}}], where: site == \"a third place\"";
    let (apart, together) = (
        drawn(panels).0,
        drawn(&format!("{panels}, shared_axes: y")).0,
    );
    assert_eq!(
        [
            apart.has("y"),
            together.has("y"),
            together.has("k = 1"),
            together.has("k = 2")
        ],
        [2, 1, 1, 1]
    );
    let unlike = "x: x, y: y, series: [site, k], shared_axes: y, panels: [{}, {y_scale: log}]";
    assert!(drawn(unlike).1.contains("cannot share an axis"));
    let maps = "kind: heatmap, x: x, y: site, value: y, panel: k";
    assert_eq!(
        [maps.to_owned(), format!("{maps}, shared_axes: none")]
            .map(|figure| drawn(&figure).0.has("y")),
        [1, 2]
    );
}

#[test]
fn a_value_in_a_formula_is_not_misread_and_a_name_that_is_a_key_is_pointed_out() {
    let lab = Lab::with(
        "grid: {case: [{name: k, k: -2}], x: [1, 2]}\ncolumns: {y: k * x}\nfigures: [{x: x, y: y, series: name, label: '${k}^2$'}]\n",
    );
    lab.run("run")
        .is(0, &["a.yaml:1: `name` takes the value of `k`"]);
    assert_eq!(Picture::of(&lab.text("figures/a.svg")).has("(−2)"), 1);
}
