//! A figure as SVG. Under each panel is a table of its numbers, which is also its legend.

use super::Measured;
use super::plan::Panel;
use anyhow::Result;
use plotters::coord::Shift;
use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use synclab_verdict::Series;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

const PANELS_A_ROW: usize = 2;
// In pixels. A panel is a heading, a chart and a table, and the table's labels lie left of the axis.
const PANEL_WIDTH: i32 = 580;
const LABELS_WIDTH: i32 = 175;
const RIGHT_MARGIN: i32 = 20;
const HEADING_HEIGHT: i32 = 52;
const CHART_HEIGHT: i32 = 250;
const ROW_HEIGHT: i32 = 19;

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; 6] = [
    RGBColor(213, 94, 0),
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(230, 159, 0),
    RGBColor(204, 121, 167),
    RGBColor(0, 0, 0),
];
const INK: RGBColor = RGBColor(30, 30, 30);
const FAINT_INK: RGBColor = RGBColor(100, 100, 100);
const GRID: RGBColor = RGBColor(225, 225, 225);

/// Draws the panels that have lines. Gives `None` if none has.
pub fn svg(measured: &Measured) -> Result<Option<String>> {
    let figure = measured.figure;
    let panels = figure.panels.iter().map(|panel| (panel, measured.lines(&panel.name)));
    let panels: Vec<_> = panels.filter(|(_, lines)| !lines.is_empty()).collect();
    let Some(most_lines) = panels.iter().map(|(_, lines)| lines.len() as i32).max() else {
        return Ok(None);
    };
    let panel_height = HEADING_HEIGHT + CHART_HEIGHT + ROW_HEIGHT * (most_lines + 2);
    let rows = panels.len().div_ceil(PANELS_A_ROW);
    let body_height = panel_height * rows as i32;
    let missing: Vec<_> = measured.missing().map(|(curve, _)| curve.label.as_str()).collect();
    let height = 2 * ROW_HEIGHT + body_height + if missing.is_empty() { 0 } else { ROW_HEIGHT };

    let mut svg = String::new();
    let size = (PANEL_WIDTH.unsigned_abs() * PANELS_A_ROW as u32, height.unsigned_abs());
    let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
    page.fill(&WHITE)?;
    page.draw_text(&figure.title, &text(25, INK, HPos::Left), (12, ROW_HEIGHT + 2))?;
    let (body, foot) = page.split_vertically(2 * ROW_HEIGHT).1.split_vertically(body_height);
    for ((panel, lines), area) in panels.iter().zip(body.split_evenly((rows, PANELS_A_ROW))) {
        draw_panel(&area, measured, panel, lines)?;
    }
    if !missing.is_empty() {
        let note =
            format!("Not drawn, because the part does not work yet: {}.", missing.join(", "));
        foot.draw_text(&note, &text(16, FAINT_INK, HPos::Left), (12, 4))?;
    }
    page.present()?;
    drop((page, body, foot));
    Ok(Some(svg))
}

fn draw_panel(
    area: &Area,
    measured: &Measured,
    panel: &Panel,
    lines: &[(usize, &Series)],
) -> Result<()> {
    let (heading, rest) = area.split_vertically(HEADING_HEIGHT);
    let (chart, table) = rest.split_vertically(CHART_HEIGHT);
    heading.draw_text(&panel.title, &text(20, INK, HPos::Left), (12, 14))?;
    heading.draw_text(&lines[0].1.method, &text(15, FAINT_INK, HPos::Left), (12, 33))?;

    // The sizes are evenly spaced, so that each stands above its column of the table.
    let points = || lines.iter().flat_map(|(_, line)| &line.points);
    let mut sizes: Vec<_> = points().map(|&(x, _)| x).collect();
    sizes.sort_unstable();
    sizes.dedup();
    let top = points().map(|&(_, y)| y).fold(1.0, f64::max);
    if panel.log {
        let bottom = points().map(|&(_, y)| y).fold(top, f64::min).max(1.0);
        let range = 10f64.powf(bottom.log10().floor())..1.5 * top;
        draw_chart(&chart, panel, lines, &sizes, range.log_scale())?;
    } else {
        draw_chart(&chart, panel, lines, &sizes, 0.0..1.05 * top)?;
    }

    let slot = f64::from(PANEL_WIDTH - LABELS_WIDTH - RIGHT_MARGIN) / sizes.len() as f64;
    let cell = |size: usize, row: i32, content: String| {
        let x = LABELS_WIDTH + (slot * place(&sizes, size)) as i32;
        table.draw_text(&content, &text(15, INK, HPos::Center), (x, row))
    };
    let mut rows = (0..).map(|row| 12 + row * ROW_HEIGHT);
    let row = rows.next().expect("the rows are endless");
    table.draw_text(&panel.x, &text(16, FAINT_INK, HPos::Right), (LABELS_WIDTH - 8, row))?;
    sizes.iter().try_for_each(|&size| cell(size, row, size.to_string()))?;
    let rule = [12, PANEL_WIDTH - RIGHT_MARGIN].map(|x| (x, row + ROW_HEIGHT / 2));
    table.draw(&PathElement::new(rule, GRID))?;
    for (&(curve, line), row) in lines.iter().zip(rows) {
        table.draw(&Circle::new((17, row), 5, colour(curve).filled()))?;
        let label = &measured.figure.curves[curve].label;
        table.draw_text(label, &text(16, INK, HPos::Left), (28, row))?;
        line.points.iter().try_for_each(|&(size, y)| cell(size, row, short(y)))?;
    }
    Ok(())
}

fn draw_chart<Y>(
    area: &Area,
    panel: &Panel,
    lines: &[(usize, &Series)],
    sizes: &[usize],
    range: Y,
) -> Result<()>
where
    Y: AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>,
{
    const AXIS_WIDTH: i32 = 70;
    let mut chart = ChartBuilder::on(area)
        .margin_left(LABELS_WIDTH - AXIS_WIDTH)
        .margin_right(RIGHT_MARGIN)
        .y_label_area_size(AXIS_WIDTH)
        .build_cartesian_2d(0.0..sizes.len() as f64, range)?;
    (chart.configure_mesh().disable_x_mesh().max_light_lines(0))
        .bold_line_style(GRID)
        .axis_style(GRID)
        .label_style(text(15, FAINT_INK, HPos::Left))
        .y_labels(7)
        .y_label_formatter(&|&y| ((y * 100.0).round() / 100.0).to_string())
        .y_desc(&panel.y)
        .draw()?;
    for &(curve, line) in lines {
        let points = line.points.iter().map(|&(size, y)| (place(sizes, size), y));
        let style = colour(curve).filled().stroke_width(2);
        chart.draw_series(LineSeries::new(points, style).point_size(3))?;
    }
    Ok(())
}

/// How many columns from the axis the middle of `size`'s column is.
fn place(sizes: &[usize], size: usize) -> f64 {
    sizes.partition_point(|&other| other < size) as f64 + 0.5
}

fn colour(curve: usize) -> RGBColor {
    COLOURS[curve % COLOURS.len()]
}

fn text(size: u32, colour: RGBColor, anchor: HPos) -> TextStyle<'static> {
    ("sans-serif", size).into_font().color(&colour).pos(Pos::new(anchor, VPos::Center))
}

/// `value` in about three digits.
fn short(value: f64) -> String {
    match value {
        9999.5.. => format!("{:.0}k", value / 1e3),
        99.95.. => format!("{value:.0}"),
        _ => format!("{value:.1}"),
    }
}
