//! A scene as SVG. It uses no ids, so many can share a page.

use super::text::{code_point, is_unprintable, split_exponents};
use super::{Align, Label, Path, Scene, coordinate};

const PIXELS_PER_POINT: f64 = 2.0;
const MARGIN: f64 = 4.0;

/// `text` as the content or a quoted attribute of XML or HTML.
pub(crate) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            '\n' | '\t' => escaped.push(c),
            _ if is_unprintable(c) => escaped.push_str(&code_point(c)),
            _ => escaped.push(c),
        }
    }
    escaped
}

pub(crate) fn render(scene: &Scene) -> String {
    let [width, height] = [scene.width, scene.height].map(|side| (side + 2.0 * MARGIN).ceil());
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"{}\" height=\"{}\" \
         viewBox=\"-{MARGIN} -{MARGIN} {width} {height}\" stroke-linejoin=\"round\" \
         font-family=\"Helvetica, Arial, Liberation Sans, sans-serif\">\n<title>{}</title>\n\
         <rect x=\"-{MARGIN}\" y=\"-{MARGIN}\" width=\"{width}\" height=\"{height}\" \
         fill=\"#ffffff\"/>\n",
        width * PIXELS_PER_POINT,
        height * PIXELS_PER_POINT,
        escape(&scene.title),
    );
    svg.extend(scene.paths.iter().map(path));
    svg.extend(scene.labels.iter().map(label));
    svg + "</svg>\n"
}

fn path(Path { points, fill, pen }: &Path) -> String {
    let point = |(x, y): &(f64, f64)| format!("{},{}", coordinate(*x), coordinate(*y));
    let points = points.iter().map(point).collect::<Vec<_>>().join(" ");
    let mut element = match fill {
        Some(fill) => format!("<polygon points=\"{points}\" fill=\"#{:06x}\"", fill.rgb),
        None => format!("<polyline points=\"{points}\" fill=\"none\""),
    };
    if let Some(pen) = pen {
        element += &format!(" stroke=\"#{:06x}\" stroke-width=\"{}\"", pen.colour.rgb, pen.width);
        if let Some((on, off)) = pen.dash {
            element += &format!(" stroke-dasharray=\"{on} {off}\"");
        }
    }
    element + "/>\n"
}

fn label(label: &Label) -> String {
    let (x, y, size) = (coordinate(label.x), coordinate(label.y), label.size);
    let align = match label.align {
        Align::Start => String::new(),
        Align::Middle => " text-anchor=\"middle\"".to_owned(),
        Align::End => " text-anchor=\"end\"".to_owned(),
        Align::Upward => format!(" text-anchor=\"middle\" transform=\"rotate(-90 {x} {y})\""),
    };
    let weight = if label.bold { " font-weight=\"bold\"" } else { "" };
    // Fonts have only some of the superscript digits, so exponents are raised by hand.
    let (rise, small) = (coordinate(0.35 * size), coordinate(0.75 * size));
    let stretch = |(index, (is_raised, text)): (usize, (bool, String))| match (is_raised, index) {
        (true, _) => format!("<tspan dy=\"-{rise}\" font-size=\"{small}\">{text}</tspan>"),
        (false, 0) => escape(&text),
        (false, _) => format!("<tspan dy=\"{rise}\">{}</tspan>", escape(&text)),
    };
    let text: String = split_exponents(&label.text).into_iter().enumerate().map(stretch).collect();
    format!(
        "<text x=\"{x}\" y=\"{y}\" font-size=\"{size}\" fill=\"#{:06x}\"{align}{weight}>{text}</text>\n",
        label.colour.rgb
    )
}
