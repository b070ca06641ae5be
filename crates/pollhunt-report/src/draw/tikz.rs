//! A scene as a `tikzpicture` that needs no TikZ library.

use std::collections::BTreeSet;

use super::{Align, Colour, Label, Path, Scene, coordinate, tex};

pub(crate) fn render(scene: &Scene) -> String {
    let mut picture = String::from(
        "% Needs \\usepackage{tikz}.\n\
         \\begin{tikzpicture}[x=1pt, y=-1pt, line join=round, inner sep=0pt, outer sep=0pt]\n",
    );
    let of_path = |path: &Path| [path.fill, path.pen.map(|pen| pen.colour)];
    let of_paths = scene.paths.iter().flat_map(of_path).flatten();
    let colours: BTreeSet<_> = of_paths.chain(scene.labels.iter().map(|l| l.colour)).collect();
    for Colour { name, rgb } in colours {
        picture += &format!("\\definecolor{{pollhunt{name}}}{{HTML}}{{{rgb:06X}}}\n");
    }
    let corner = point(&(scene.width, scene.height));
    picture += &format!("\\useasboundingbox (0,0) rectangle {corner};\n");
    picture.extend(scene.paths.iter().map(path));
    picture.extend(scene.labels.iter().map(label));
    picture + "\\end{tikzpicture}%\n"
}

fn point((x, y): &(f64, f64)) -> String {
    format!("({},{})", coordinate(*x), coordinate(*y))
}

fn path(Path { points, fill, pen }: &Path) -> String {
    let mut options = Vec::new();
    let mut points: Vec<_> = points.iter().map(point).collect();
    if let Some(fill) = fill {
        options.push(format!("fill=pollhunt{}", fill.name));
        points.push("cycle".to_owned());
    }
    if let Some(pen) = pen {
        options.push(format!("draw=pollhunt{}, line width={}pt", pen.colour.name, pen.width));
        options.extend(pen.dash.map(|(on, off)| format!("dash pattern=on {on}pt off {off}pt")));
    }
    format!("\\path[{}] {};\n", options.join(", "), points.join(" -- "))
}

fn label(label: &Label) -> String {
    let align = match label.align {
        Align::Start => "base west",
        Align::Middle => "base",
        Align::End => "base east",
        Align::Upward => "base, rotate=90",
    };
    let weight = if label.bold { "\\bfseries" } else { "" };
    format!(
        "\\node[anchor={align}, text=pollhunt{}, font=\\normalfont\\fontsize{{{size}}}{{{size}}}\
         \\selectfont\\frenchspacing{weight}] at {} {{{}}};\n",
        label.colour.name,
        point(&(label.x, label.y)),
        if label.has_formulas { tex::with_maths(&label.text) } else { tex::escape(&label.text) },
        size = label.size,
    )
}
