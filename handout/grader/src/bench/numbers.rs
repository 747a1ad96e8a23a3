//! A figure's numbers, for a spreadsheet.

use super::Measured;
use anyhow::Result;

/// A row for each point.
pub fn csv(measured: &Measured) -> Result<Vec<u8>> {
    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record(["panel", "curve", "x", "x_unit", "y", "y_unit"])?;
    for panel in &measured.figure.panels {
        for (curve, line) in measured.lines(&panel.name) {
            let label = &measured.figure.curves[curve].label;
            for (x, y) in &line.points {
                table.serialize((&panel.title, label, x, &panel.x, format!("{y:.2}"), &panel.y))?;
            }
        }
    }
    Ok(table.into_inner()?)
}
