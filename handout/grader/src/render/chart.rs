//! Draws costs against sizes, as SVG. The report's cost curves and `bench`'s figures both use it.
//!
//! The caller styles the classes `grid` (a rule), `end` (a number on the axis) and `cost` (a line).

use maud::{Markup, html};
use std::ops::Range;

/// Places values in a rectangle. The sizes are evenly spaced, since most measurements double them.
pub struct Chart {
    across: Range<f64>,
    down: Range<f64>,
    /// How many sizes there are.
    columns: usize,
    /// The values that the axis shows, from its bottom to its top. There are at least two.
    ticks: Vec<f64>,
    is_logarithmic: bool,
}

impl Chart {
    /// A chart that fills the pixels `across` and `down`, with an axis that takes in `values`.
    pub fn new(
        (across, down): (Range<f64>, Range<f64>),
        columns: usize,
        values: &[f64],
        is_logarithmic: bool,
    ) -> Self {
        let highest = values.iter().copied().fold(0.0, f64::max);
        let lowest = values.iter().copied().fold(highest, f64::min);
        let ticks = if is_logarithmic { powers_of_ten(lowest, highest) } else { steps(highest) };
        Self { across, down, columns, ticks, is_logarithmic }
    }

    /// The width of one size's column.
    pub fn column_width(&self) -> f64 {
        (self.across.end - self.across.start) / self.columns.max(1) as f64
    }

    /// The middle of a column.
    pub fn x(&self, column: usize) -> f64 {
        (self.across.start + self.column_width() * (column as f64 + 0.5)).round()
    }

    /// The height of `value`.
    pub fn y(&self, value: f64) -> f64 {
        let scaled = |value: f64| if self.is_logarithmic { value.max(1.0).log10() } else { value };
        let (bottom, top) = (scaled(self.ticks[0]), scaled(self.ticks[self.ticks.len() - 1]));
        let share = (scaled(value) - bottom) / (top - bottom);
        (self.down.end - (self.down.end - self.down.start) * share).round()
    }

    /// The axis, with a rule at each of its numbers.
    pub fn grid(&self) -> Markup {
        let Range { start, end } = self.across;
        html! {
            @for &tick in &self.ticks {
                line.grid x1=(start) x2=(end) y1=(self.y(tick)) y2=(self.y(tick)) {}
                text.end x=(start - 6.0) y=(self.y(tick) + 4.0) { (short(tick)) }
            }
        }
    }

    /// A line through `points`, each a column and a value.
    pub fn line(&self, points: impl Iterator<Item = (usize, f64)>) -> Markup {
        let place = |(column, value)| format!("{},{} ", self.x(column), self.y(value));
        html! { polyline.cost points=(points.map(place).collect::<String>()) {} }
    }
}

/// Round values from 0 up to the first that reaches `highest`.
fn steps(highest: f64) -> Vec<f64> {
    let highest = if highest.is_normal() { highest } else { 1.0 };
    let magnitude = 10f64.powf((highest / 5.0).log10().floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * magnitude);
    let step = steps.find(|step| step * 5.0 >= highest).unwrap_or(10.0 * magnitude);
    (0..=(highest / step).ceil() as u32).map(|index| f64::from(index) * step).collect()
}

fn powers_of_ten(lowest: f64, highest: f64) -> Vec<f64> {
    let [low, high] = [lowest, highest].map(|value| value.clamp(1.0, 1e30).log10());
    let first = low.floor() as i32;
    (first..=(first + 1).max(high.ceil() as i32)).map(|power| 10f64.powi(power)).collect()
}

/// `value` in about three digits.
pub fn short(value: f64) -> String {
    match value {
        f64::INFINITY => "∞".to_owned(),
        1e6.. => format!("{}M", short(value / 1e6)),
        1e4.. => format!("{}k", short(value / 1e3)),
        100.0.. => value.round().to_string(),
        10.0.. => ((value * 10.0).round() / 10.0).to_string(),
        _ => ((value * 100.0).round() / 100.0).to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_axis_is_round_and_takes_in_every_value() {
        let labels = |ticks: Vec<f64>| Vec::from_iter(ticks.into_iter().map(short)).join(" ");
        assert_eq!(labels(steps(107.7)), "0 50 100 150");
        assert_eq!(labels(steps(0.3)), "0 0.1 0.2 0.3");
        assert_eq!(labels(steps(1_048_576.0)), "0 500k 1M 1.5M");
        assert_eq!(labels(steps(0.0)), "0 0.2 0.4 0.6 0.8 1");
        assert_eq!(labels(powers_of_ten(23.0, 1001.0)), "10 100 1000 10k");
        assert_eq!(labels(powers_of_ten(0.0, 0.0)), "1 10");
    }
}
