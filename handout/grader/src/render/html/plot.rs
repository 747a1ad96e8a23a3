//! A cost curve against its limit, as inline SVG.

use super::prose;
use crate::render::chart::{Chart, short};
use crate::report::CheckReport;
use maud::{Markup, html};
use synclab_verdict::{Curve, Point};

const WIDTH: f64 = 420.0;
const HEIGHT: f64 = 220.0;
/// The edges of the area in which points lie.
const LEFT: f64 = 50.0;
const RIGHT: f64 = WIDTH - 10.0;
const TOP: f64 = 22.0;
const BOTTOM: f64 = HEIGHT - 38.0;

/// Draws the curves of `check`. A single measurement gets no chart: its note or failure states it.
pub fn figures(check: &CheckReport) -> Markup {
    let curves = check.curves.iter().filter(|curve| curve.points.len() > 1);
    html! { @for curve in curves { (figure(&check.promise, curve)) } }
}

fn figure(title: &str, curve: &Curve) -> Markup {
    let values = Vec::from_iter(curve.points.iter().flat_map(|point| [point.y, point.limit]));
    let chart = Chart::new((LEFT..RIGHT, TOP..BOTTOM), curve.points.len(), &values, false);
    let points = || curve.points.iter().enumerate();
    let mut limits = Vec::from_iter(points().map(|(_, point)| short(point.limit)));
    limits.dedup();
    let limit = format!("{} {}", limits.join(", then "), curve.y_label.to_lowercase());
    let width = chart.column_width();
    let step = |(column, point): (_, &Point)| {
        format!("M{},{}h{width}", chart.x(column) - width / 2.0, chart.y(point.limit))
    };
    html! {
        figure {
            figcaption {
                div.promise { (prose(title)) }
                div.aside { "Measured against " span.limit { "the limit" } " of " (prose(&limit)) }
            }
            svg viewBox={ "0 0 " (WIDTH) " " (HEIGHT) } role="img" aria-label=(curve.y_label) {
                (chart.grid())
                path.limit d=(points().map(step).collect::<String>()) {}
                (chart.line(points().map(|(column, point)| (column, point.y))))
                @for (column, point) in points() {
                    @let (x, y) = (chart.x(column), chart.y(point.y));
                    g.point.over[point.y > point.limit] {
                        circle cx=(x) cy=(y) r="4" {}
                        text x=(x) y=(y - 9.0) { (short(point.y)) }
                    }
                    text x=(x) y=(BOTTOM + 16.0) { (short(point.x)) }
                }
                text x=((LEFT + RIGHT) / 2.0) y=(HEIGHT - 4.0) { (curve.x_label) }
            }
        }
    }
}
