use pas_io::chart::{Axis, Chart, Figure, Mark};

/// Every piece of text in a well-formed SVG document.
pub fn texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).expect("well-formed XML");
    let nodes = document.descendants().filter(|node| node.has_tag_name("text"));
    nodes.filter_map(|node| node.text()).map(str::to_owned).collect()
}

fn svg(x: Axis, y: Axis, marks: impl IntoIterator<Item = Mark>) -> String {
    Figure::grid("", 1, [Chart::new("", x, y).with_all(marks)]).to_svg()
}

#[test]
fn ticks_are_round_numbers_at_any_origin() {
    let line = Mark::line([[5e6, 0.01], [5e6 + 1.0, 100.0]]);
    let shown = texts(&svg(Axis::linear("x"), Axis::log("y"), [line]));
    for tick in ["5000000.2", "5000001.0", "0.01", "1", "100"] {
        assert!(shown.iter().any(|text| text == tick), "{tick} is not among {shown:?}");
    }
}

#[test]
fn numbers_that_cannot_be_drawn_are_left_out() {
    let odd = [f64::NAN, f64::INFINITY, -1.0, 0.0, 1e308, 1e-320];
    for (a, b) in odd.into_iter().flat_map(|a| odd.map(|b| (a, b))) {
        let marks =
            [Mark::line([[a, b], [b, a]]), Mark::disc([a, 1.0], b), Mark::horizontal(a), Mark::polygon([])];
        let svg = svg(Axis::linear("x").range(a, b), Axis::log("y"), marks);
        assert!(!svg.contains("NaN") && !svg.contains("inf"), "{a} and {b} gave {svg}");
    }
}

#[test]
fn markup_in_a_label_stays_text() {
    let label = "</text><script>a & b</script>";
    let shown =
        texts(&svg(Axis::linear(label), Axis::linear("\u{1}"), [Mark::dots([[0.0, 0.0]]).label(label)]));
    assert_eq!(shown.iter().filter(|text| *text == label).count(), 2);
}
