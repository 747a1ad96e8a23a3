//! One of several equal shares of a class.

use serde::{Deserialize, Serialize};
use std::fmt::{self, Display, Formatter};
use std::str::FromStr;

/// Share number `index` of `count`, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub(super) index: usize,
    pub(super) count: usize,
}

impl Shard {
    /// The whole class.
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// This shard's share of `all`, dealt out like cards.
    pub(crate) fn pick<T>(self, all: &[T]) -> impl Iterator<Item = &T> {
        all.iter().skip(self.index - 1).step_by(self.count)
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/').map(|(index, count)| (index.parse(), count.parse()));
        match numbers {
            Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => {
                Ok(Self { index, count })
            }
            _ => Err("write I/N with I from 1 to N, such as 2/4"),
        }
    }
}

impl Display for Shard {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shards_cover_the_class_once() {
        let class = Vec::from_iter(0..7);
        for count in 1..10 {
            let shards = (1..=count).map(|index| Shard { index, count });
            let mut picked = Vec::from_iter(shards.flat_map(|shard| shard.pick(&class).copied()));
            picked.sort();
            assert_eq!(picked, class);
        }
    }

    #[test]
    fn a_shard_that_does_not_exist_is_refused() {
        for text in ["0/2", "3/2", "1/0", "1", "-1/2", "a/b", "1/2/3"] {
            assert!(text.parse::<Shard>().is_err(), "{text}");
        }
    }
}
