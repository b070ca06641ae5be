//! A scene as SVG. It uses no ids, so many can share a page.

use super::text::{code_point, is_unprintable, split_exponents};
use super::{Align, Label, Path, Scene, coordinate, maths};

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
    let text = content(label);
    format!(
        "<text x=\"{x}\" y=\"{y}\" font-size=\"{size}\" fill=\"#{:06x}\"{align}{weight}>{text}</text>\n",
        label.colour.rgb
    )
}

/// The label's text with its variables in italics. Fonts have only some of the superscript digits,
/// so exponents are raised by hand.
fn content(label: &Label) -> String {
    let whole = |text| vec![(false, text)];
    let stretches =
        if label.has_formulas { maths::split(&label.text) } else { whole(&label.text[..]) };
    let pieces = stretches
        .into_iter()
        .flat_map(|(is_formula, text)| if is_formula { maths::letters(text) } else { whole(text) });
    let (rise, small) = (coordinate(0.35 * label.size), coordinate(0.75 * label.size));
    let (mut content, mut was_raised) = (String::new(), false);
    for (is_variable, piece) in pieces {
        for (is_raised, text) in split_exponents(piece) {
            let mut style = match (is_raised, was_raised) {
                (true, _) => format!(" dy=\"-{rise}\" font-size=\"{small}\""),
                (false, true) => format!(" dy=\"{rise}\""),
                (false, false) => String::new(),
            };
            if is_variable {
                style += " font-style=\"italic\"";
            }
            let text = escape(&text);
            content +=
                &if style.is_empty() { text } else { format!("<tspan{style}>{text}</tspan>") };
            was_raised = is_raised;
        }
    }
    content
}
