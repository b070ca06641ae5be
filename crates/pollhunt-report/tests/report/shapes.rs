//! Reads the geometry and the words back out of an SVG.

pub type Corners = Vec<(f64, f64)>;

pub fn corners(element: &str) -> Corners {
    let points = element.split("points=\"").nth(1).and_then(|rest| rest.split('"').next());
    let points = points.into_iter().flat_map(|points| points.split(' '));
    let pairs = points.map(|point| point.split_once(',').unwrap());
    pairs.map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap())).collect()
}

/// The shapes whose markup holds `style`, in drawing order.
pub fn shapes(svg: &str, style: &str) -> Vec<Corners> {
    svg.lines()
        .filter(|line| line.starts_with("<poly") && line.contains(style))
        .map(corners)
        .collect()
}

/// The words without their markup.
pub fn words(svg: &str) -> String {
    let texts = svg.split('<').filter_map(|tag| Some(tag.split_once('>')?.1));
    texts.collect::<String>().replace(['\n', '\u{a0}'], " ")
}

/// The labels in the same row as the `index`th one that reads `name`, from left to right.
pub fn row(svg: &str, name: &str, index: usize) -> Vec<String> {
    let label = |line: &str| {
        let parts: Vec<&str> = line.strip_prefix("<text ")?.split('"').collect();
        Some((parts[1].parse::<f64>().unwrap(), parts[3].to_owned(), words(line)))
    };
    let mut labels: Vec<_> = svg.lines().filter_map(label).collect();
    let y = labels.iter().filter(|label| label.2 == name).nth(index).unwrap().1.clone();
    labels.retain(|label| label.1 == y && label.2 != name);
    labels.sort_by(|a, b| a.0.total_cmp(&b.0));
    labels.into_iter().map(|label| label.2).collect()
}
