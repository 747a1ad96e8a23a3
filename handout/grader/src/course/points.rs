//! Points that add up exactly.

use serde::{Deserialize, Serialize, Serializer};
use std::cmp::Reverse;
use std::fmt::{self, Display, Formatter};
use std::iter::Sum;

const THOUSANDTHS: u64 = 1000;
const MOST: f64 = 1e9;

/// A score, kept in thousandths so that ten checks worth 0.1 make exactly 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "f64")]
pub struct Points(u64);

impl Points {
    /// No points.
    pub const ZERO: Self = Self(0);

    /// These points as a whole number of thousandths.
    pub fn thousandths(self) -> u64 {
        self.0
    }

    /// Splits these points in proportion to `weights`. Unless every weight is zero, the shares add
    /// up to exactly these points.
    ///
    /// Each share is rounded down, and the thousandths left over go to those that lost the most.
    pub(super) fn split(self, weights: &[Self]) -> Vec<Self> {
        let whole = u128::from(weights.iter().copied().sum::<Self>().0);
        if whole == 0 {
            return weights.to_vec();
        }
        let product = |index: usize| u128::from(self.0) * u128::from(weights[index].0);
        let mut order = Vec::from_iter(0..weights.len());
        let mut shares = Vec::from_iter(order.iter().map(|&i| Self((product(i) / whole) as u64)));
        let left_over = self.0 - shares.iter().copied().sum::<Self>().0;
        order.sort_by_key(|&index| Reverse(product(index) % whole));
        order.iter().take(left_over as usize).for_each(|&index| shares[index].0 += 1);
        shares
    }
}

impl TryFrom<f64> for Points {
    type Error = String;

    fn try_from(points: f64) -> Result<Self, String> {
        if !(0.0..=MOST).contains(&points) {
            return Err(format!("points must be from 0 to {MOST}, not {points}"));
        }
        let rounded = Self((points * THOUSANDTHS as f64).round() as u64);
        if f64::from(rounded) != points {
            return Err(format!("points have at most three decimal places, unlike {points}"));
        }
        Ok(rounded)
    }
}

impl From<Points> for f64 {
    fn from(points: Points) -> Self {
        points.0 as f64 / THOUSANDTHS as f64
    }
}

impl Sum for Points {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        Self(all.map(|points| points.0).sum())
    }
}

impl Display for Points {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f64::from(*self).fmt(f)
    }
}

impl Serialize for Points {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.is_multiple_of(THOUSANDTHS) {
            serializer.serialize_u64(self.0 / THOUSANDTHS)
        } else {
            serializer.serialize_f64((*self).into())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tenths_add_up_to_a_whole_number() {
        let tenth = Points::try_from(0.1).unwrap();
        let sum = |count| serde_json::to_string(&vec![tenth; count].into_iter().sum::<Points>());
        assert_eq!(sum(3).unwrap(), "0.3");
        assert_eq!(sum(10).unwrap(), "1");
    }

    #[test]
    fn what_cannot_be_kept_exactly_is_refused() {
        for points in [-1.0, f64::NAN, f64::INFINITY, 0.0001] {
            assert!(Points::try_from(points).is_err(), "{points}");
        }
    }
}
