use pollhunt_report::{Plot, Series, Style};

use crate::shapes::{corners, row, shapes};

fn plot(points: &[(f64, f64)], is_log: bool, style: Style) -> String {
    let series = vec![Series { name: "a<b".to_owned(), points: points.to_vec(), style }];
    Plot { log_x: is_log, log_y: is_log, series, ..Plot::default() }.svg()
}

/// The first line in the colour of the first series.
fn curve(svg: &str) -> Vec<(f64, f64)> {
    corners(svg.lines().find(|l| l.starts_with("<polyline") && l.contains("#0072b2")).unwrap())
}

#[test]
fn degenerate_data_stays_on_the_canvas() {
    let cases: [&[(f64, f64)]; 8] = [
        &[],
        &[(0.0, 0.0)],
        &[(1.0, 2.0), (5.0, 2.0)],
        &[(1.0, f64::NAN), (f64::INFINITY, 1.0), (2.0, 3.0)],
        &[(f64::MIN, f64::MAX), (f64::MAX, f64::MIN)],
        &[(5e-324, 5e-324), (f64::MAX, 1e-323)],
        &[(f64::MAX, 1.0), (f64::MAX / 2.0, 1.0 + f64::EPSILON)],
        &[(-3.0, -1e-9), (-2.0, -2e-9)],
    ];
    for (points, is_log) in cases.iter().flat_map(|points| [(points, false), (points, true)]) {
        let svg = plot(points, is_log, Style::Line);
        assert!(svg.contains("a&lt;b") && !svg.contains("NaN") && !svg.contains("inf"), "{svg}");
        for (x, y) in svg.lines().flat_map(corners) {
            assert!((0.0..=340.0).contains(&x) && (0.0..=250.0).contains(&y), "{points:?}");
        }
    }
    assert!(plot(cases[0], false, Style::Line).contains("no data"));
    assert!(plot(cases[3], false, Style::Line).contains("Not shown: 2 points"));
}

#[test]
fn a_power_law_is_straight_on_log_axes() {
    let line = curve(&plot(&[(1.0, 1.0), (10.0, 100.0), (100.0, 1e4)], true, Style::Line));
    assert!(line[0].0 < line[2].0 && line[0].1 > line[2].1);
    assert!((line[0].0 + line[2].0 - 2.0 * line[1].0).abs() < 0.05);
    assert!((line[0].1 + line[2].1 - 2.0 * line[1].1).abs() < 0.05);
}

#[test]
fn a_step_holds_until_the_next_point() {
    let line = curve(&plot(&[(0.0, 1.0), (1.0, 2.0)], false, Style::Steps));
    assert_eq!(line[1], (line[2].0, line[0].1));
}

#[test]
fn a_long_series_is_thinned_but_keeps_its_spike() {
    let point = |x: i32| (f64::from(x), f64::from(x == 54_321));
    let svg = plot(&(0..100_000).map(point).collect::<Vec<_>>(), false, Style::Line);
    let line = curve(&svg);
    assert!(svg.len() < 40_000 && line.iter().any(|point| point.1 < line[0].1 - 100.0));
}

fn of_styles(styles: &[Style], points: impl Fn(usize) -> Vec<(f64, f64)>) -> Plot {
    let series = |(index, style): (usize, &Style)| Series {
        name: String::new(),
        points: points(index),
        style: *style,
    };
    Plot { series: styles.iter().enumerate().map(series).collect(), ..Plot::default() }
}

fn line_widths(svg: &str) -> Vec<f64> {
    let lines = svg.lines().filter(|line| line.starts_with("<polyline"));
    let widths = lines.map(|line| line.split("stroke-width=\"").nth(1).unwrap());
    let widths = widths.map(|rest| rest.split('"').next().unwrap().parse().unwrap());
    widths.filter(|width| *width >= 1.0).collect()
}

#[test]
fn a_line_is_wider_than_those_that_lie_on_it() {
    let forking = |index| vec![(0.0, 0.0), (1.0, 1.0), (2.0, index as f64)];
    let widths = line_widths(&of_styles(&[Style::Line; 3], forking).svg());
    assert!(widths[0] > widths[1] + 1.0 && widths[1] > widths[2] + 1.0, "{widths:?}");
    let crossing = |index| vec![(0.0, index as f64), (1.0, 1.0 - index as f64)];
    assert_eq!(line_widths(&of_styles(&[Style::Line; 2], crossing).svg()), [1.0, 1.0]);
}

#[test]
fn points_that_coincide_are_outlines_of_different_shapes() {
    let svg = of_styles(&[Style::Points; 4], |_| vec![(1.0, 1.0)]).svg();
    let outlines = shapes(&svg, "stroke-width=\"0.8\"");
    assert!(outlines.len() == 4 && !svg.contains("<polygon"));
    assert!((1..4).all(|index| !outlines[..index].contains(&outlines[index])));
}

#[test]
fn tikz_gives_each_series_its_own_colour_even_after_an_empty_one() {
    let points =
        |index| if index == 1 { Vec::new() } else { vec![(0.0, 0.0), (1.0, index as f64)] };
    let tikz = of_styles(&[Style::Line; 3], points).tikz();
    assert!(tikz.contains("{pollhuntBlue}{HTML}{0072B2}") && tikz.contains("draw=pollhuntBlue"));
    assert!(tikz.contains("draw=pollhuntGreen") && !tikz.contains("Vermilion"));
}

#[test]
fn ticks_share_their_decimals_and_their_form() {
    let ticks = |low, high, is_log, first| {
        row(&plot(&[(low, 500.0), (high, 900.0)], is_log, Style::Line), first, 0)
    };
    assert_eq!(ticks(0.0, 1.0, false, "0.0"), ["0.2", "0.4", "0.6", "0.8", "1.0"]);
    assert_eq!(ticks(0.0, 2e7, false, "0")[..2], ["0.5×107", "1.0×107"]);
    assert_eq!(ticks(1.0, 1e6, true, "100")[..2], ["101", "102"]);
}
