//! A cost curve against its limit, as inline SVG.

use maud::{Markup, html};
use synclab_verdict::{Curve, Point};

const WIDTH: f64 = 420.0;
const HEIGHT: f64 = 220.0;
/// The edges of the area in which points lie.
const LEFT: f64 = 50.0;
const RIGHT: f64 = WIDTH - 10.0;
const TOP: f64 = 22.0;
const BOTTOM: f64 = HEIGHT - 38.0;

/// Draws `curve`. The sizes are evenly spaced, since most checks double them.
pub fn figure(title: &str, curve: &Curve) -> Markup {
    let highest = curve.points.iter().map(|point| point.y.max(point.limit)).fold(0.0, f64::max);
    let ticks = ticks(highest);
    let top = ticks[ticks.len() - 1];
    let slot = (RIGHT - LEFT) / curve.points.len().max(1) as f64;
    let x = |index: usize| (LEFT + slot * (index as f64 + 0.5)).round();
    let y = |value: f64| (BOTTOM - (BOTTOM - TOP) * value / top).round();
    let points = || curve.points.iter().enumerate();
    let cost: String = points().map(|(i, point)| format!("{},{} ", x(i), y(point.y))).collect();
    let step =
        |(i, point): (_, &Point)| format!("M{},{}h{slot}", x(i) - slot / 2.0, y(point.limit));
    html! {
        figure {
            figcaption {
                div.promise { (title) }
                div.aside { (curve.y_label) ", against " span.limit { "the limit" } }
            }
            svg viewBox={ "0 0 " (WIDTH) " " (HEIGHT) } role="img" aria-label=(curve.y_label) {
                @for &tick in &ticks {
                    line.grid x1=(LEFT) x2=(RIGHT) y1=(y(tick)) y2=(y(tick)) {}
                    text.end x=(LEFT - 6.0) y=(y(tick) + 4.0) { (short(tick)) }
                }
                path.limit d=(points().map(step).collect::<String>()) {}
                polyline.cost points=(cost) {}
                @for (index, point) in points() {
                    g.point.over[point.y > point.limit] {
                        title { (short(point.y)) ", limit " (short(point.limit)) }
                        circle cx=(x(index)) cy=(y(point.y)) r="4" {}
                        text x=(x(index)) y=(y(point.y) - 9.0) { (short(point.y)) }
                    }
                    text x=(x(index)) y=(BOTTOM + 16.0) { (short(point.x)) }
                }
                text x=((LEFT + RIGHT) / 2.0) y=(HEIGHT - 4.0) { (curve.x_label) }
            }
        }
    }
}

/// Round values from 0 up to the first that reaches `highest`. There are at least two.
fn ticks(highest: f64) -> Vec<f64> {
    let highest = if highest.is_normal() { highest } else { 1.0 };
    let magnitude = 10f64.powf((highest / 5.0).log10().floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * magnitude);
    let step = steps.find(|step| step * 5.0 >= highest).unwrap_or(10.0 * magnitude);
    (0..=(highest / step).ceil() as u32).map(|index| f64::from(index) * step).collect()
}

/// `value` in a few digits.
fn short(value: f64) -> String {
    match value {
        1e6.. => format!("{}M", short(value / 1e6)),
        1e4.. => format!("{}k", short(value / 1e3)),
        100.0.. => value.round().to_string(),
        _ => ((value * 100.0).round() / 100.0).to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_axis_is_round_and_reaches_the_highest_value() {
        let labels = |highest| ticks(highest).into_iter().map(short).collect::<Vec<_>>().join(" ");
        assert_eq!(labels(107.7), "0 50 100 150");
        assert_eq!(labels(0.3), "0 0.1 0.2 0.3");
        assert_eq!(labels(1_048_576.0), "0 500k 1M 1.5M");
        assert_eq!(labels(0.0), "0 0.2 0.4 0.6 0.8 1");
    }
}
