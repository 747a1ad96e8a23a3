//! A figure as SVG. Under each panel is a table of its numbers, which is also its legend.

use super::Measured;
use super::plan::Panel;
use crate::render::chart::{Chart, short};
use maud::{Markup, PreEscaped, html};
use synclab_verdict::Series;

const PANELS_A_ROW: usize = 2;
// In pixels. A panel is a heading, a chart and a table, and the table's labels lie left of the axis.
const PANEL_WIDTH: f64 = 580.0;
const LEFT: f64 = 175.0;
const RIGHT: f64 = PANEL_WIDTH - 20.0;
const TOP: f64 = 56.0;
const BOTTOM: f64 = 300.0;
const ROW_HEIGHT: f64 = 19.0;
const TITLE_HEIGHT: f64 = 40.0;

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [&str; 6] = ["#d55e00", "#0072b2", "#009e73", "#e69f00", "#cc79a7", "#000"];
const STYLE: &str = "text { font: 12px sans-serif; fill: #1e1e1e } .title { font-size: 20px } \
    .heading { font-size: 16px } .faint, .end { fill: #646464 } .end { text-anchor: end } \
    .middle { text-anchor: middle } .grid { stroke: #e1e1e1 } .cost { fill: none; stroke-width: 2 }";

/// Draws the panels that have lines. Gives `None` if none has.
pub fn svg(measured: &Measured) -> Option<String> {
    let figure = measured.figure;
    let panels = figure.panels.iter().map(|panel| (panel, measured.lines(&panel.name)));
    let panels: Vec<_> = panels.filter(|(_, lines)| !lines.is_empty()).collect();
    let most_lines = panels.iter().map(|(_, lines)| lines.len()).max()?;
    let panel_height = BOTTOM + ROW_HEIGHT * (most_lines + 2) as f64;
    let top_of = |row: usize| TITLE_HEIGHT + panel_height * row as f64;
    let width = PANEL_WIDTH * PANELS_A_ROW as f64;
    let height = top_of(panels.len().div_ceil(PANELS_A_ROW)) + ROW_HEIGHT;
    let missing: Vec<_> = measured.missing().map(|(curve, _)| curve.label.as_str()).collect();
    let picture = html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height)
            viewBox={ "0 0 " (width) " " (height) }
        {
            style { (PreEscaped(STYLE)) }
            rect width="100%" height="100%" fill="#fff" {}
            text.title x="12" y="28" { (figure.title) }
            @for (index, (panel, lines)) in panels.iter().enumerate() {
                @let left = PANEL_WIDTH * (index % PANELS_A_ROW) as f64;
                g transform={ "translate(" (left) " " (top_of(index / PANELS_A_ROW)) ")" } {
                    (draw_panel(measured, panel, lines))
                }
            }
            @if !missing.is_empty() {
                text.faint x="12" y=(height - 10.0) {
                    "Not drawn, because the part does not work yet: " (missing.join(", ")) "."
                }
            }
        }
    };
    // An element a line, so that a change to a figure can be read in a diff.
    Some(picture.into_string().replace("><", ">\n<") + "\n")
}

fn draw_panel(measured: &Measured, panel: &Panel, lines: &[(usize, &Series)]) -> Markup {
    let (mut sizes, values): (Vec<_>, Vec<_>) =
        lines.iter().flat_map(|(_, line)| line.points.iter().copied()).unzip();
    sizes.sort_unstable();
    sizes.dedup();
    let chart = Chart::new((LEFT..RIGHT, TOP..BOTTOM), sizes.len(), &values, panel.log);
    let column = |size: usize| sizes.partition_point(|&other| other < size);
    let row = |number: usize| BOTTOM + ROW_HEIGHT * (number + 1) as f64;
    html! {
        text.heading x="12" y="20" { (panel.title) }
        text.faint x="12" y="38" { (lines[0].1.method) }
        text.faint.middle transform={ "translate(" (LEFT - 55.0) " " ((TOP + BOTTOM) / 2.0) ") rotate(-90)" } {
            (panel.y)
        }
        (chart.grid())
        text.end x=(LEFT - 6.0) y=(row(0)) { (panel.x) }
        @for &size in &sizes { text.middle x=(chart.x(column(size))) y=(row(0)) { (size) } }
        line.grid x1="12" x2=(RIGHT) y1=(row(0) + 5.0) y2=(row(0) + 5.0) {}
        @for (&(curve, line), y) in lines.iter().zip((1..).map(row)) {
            @let points = line.points.iter().map(|&(size, value)| (column(size), value));
            @let colour = COLOURS[curve % COLOURS.len()];
            g fill=(colour) stroke=(colour) {
                (chart.line(points.clone()))
                @for (at, value) in points.clone() { circle cx=(chart.x(at)) cy=(chart.y(value)) r="2.5" {} }
                circle cx="17" cy=(y - 4.0) r="4.5" {}
            }
            text x="28" y=(y) { (measured.figure.curves[curve].label) }
            @for (at, value) in points { text.middle x=(chart.x(at)) y=(y) { (short(value)) } }
        }
    }
}
