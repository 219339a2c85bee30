//! What every beam of prefixes does at each length: it keeps the best of the items that it meets.

use std::cmp::Reverse;

use crate::number::Wide;

/// The `count` items of the highest ratings among all that were offered.
pub struct Selection<T> {
    /// The items in no order. They are cut down to `count` whenever there are twice as many.
    items: Vec<(Wide, T)>,
    count: usize,
    /// An item at or below this rating is not taken.
    bar: Wide,
    has_overflowed: bool,
}

impl<T> Selection<T> {
    /// Starts a selection of `count` items, at least one, that takes only ratings above `bar`.
    pub fn new(count: usize, bar: Wide) -> Self {
        Self { items: Vec::new(), count, bar, has_overflowed: false }
    }

    /// Offers an item, which is made only if its rating gives it a chance.
    pub fn offer(&mut self, rating: Wide, item: impl FnOnce() -> T) {
        if rating > self.bar {
            self.items.push((rating, item()));
            if self.items.len() > 2 * self.count {
                self.trim();
            }
        }
    }

    fn trim(&mut self) {
        if self.items.len() > self.count {
            self.bar = self.items.select_nth_unstable_by_key(self.count - 1, |item| Reverse(item.0)).1.0;
            self.items.truncate(self.count);
            self.has_overflowed = true;
        }
    }

    /// Whether an item above the first bar has been left out for want of room.
    pub fn has_overflowed(&self) -> bool {
        self.has_overflowed || self.items.len() > self.count
    }

    /// Returns the rating of the worst item that is kept, once there are `count`.
    pub fn last_rating(&mut self) -> Option<Wide> {
        self.trim();
        self.items.iter().map(|item| item.0).min().filter(|_| self.items.len() == self.count)
    }

    /// Returns the items with their ratings, best first.
    pub fn into_best(mut self) -> Vec<(Wide, T)> {
        self.trim();
        self.items.sort_by_key(|item| Reverse(item.0));
        self.items
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn it_keeps_what_sorting_keeps(ratings in prop::collection::vec(-5..20, 0..60), count in 1..8usize) {
            let mut selection = Selection::new(count, Wide::ZERO);
            ratings.iter().for_each(|&rating| selection.offer(f64::from(rating).into(), || rating));
            let mut sorted: Vec<i32> = ratings.into_iter().filter(|rating| *rating > 0).collect();
            sorted.sort_by_key(|rating| Reverse(*rating));
            prop_assert_eq!(selection.has_overflowed(), sorted.len() > count);
            prop_assert_eq!(selection.last_rating(), sorted.get(count - 1).map(|last| f64::from(*last).into()));
            sorted.truncate(count);
            prop_assert_eq!(selection.into_best().into_iter().map(|item| item.1).collect::<Vec<_>>(), sorted);
        }
    }
}
