//! A set of a pattern's classes, in which each has a slot: its position among them in ascending order.
//!
//! A language keeps such a set for each position of a word. The sets may be tiny in a huge pattern, or all differ
//! and be large, so they are bit sets without their empty blocks, which is small in both cases.

use super::pattern::Class;

/// The number of consecutive classes that one block covers.
const BLOCK_CLASSES: u32 = u64::BITS;

/// The members of a set among `BLOCK_CLASSES` consecutive classes. A block has at least one member.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct ClassBlock {
    /// The lowest class that the block covers, which is a multiple of `BLOCK_CLASSES`.
    first_class: u32,
    /// The slot of the block's lowest member.
    first_slot: u32,
    /// Bit `i` is set if class `first_class + i` is a member.
    members: u64,
}

/// A set of classes, stored as its non-empty blocks in ascending order. Equal sets therefore have equal blocks.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct ClassSet(Box<[ClassBlock]>);

/// Returns the positions of the bits that are set, lowest first.
fn set_bits(bits: u64) -> impl Iterator<Item = u32> {
    let without_lowest = |bits: &u64| Some(bits & (bits - 1)).filter(|rest| *rest != 0);
    std::iter::successors(Some(bits).filter(|bits| *bits != 0), without_lowest).map(u64::trailing_zeros)
}

impl ClassSet {
    pub fn len(&self) -> usize {
        self.0.last().map_or(0, |last| (last.first_slot + last.members.count_ones()) as usize)
    }

    /// Returns the members in ascending order, which is the order of their slots.
    pub fn iter(&self) -> impl Iterator<Item = Class> {
        self.0.iter().flat_map(|block| set_bits(block.members).map(|bit| Class(block.first_class + bit)))
    }

    /// Returns the slot of a class, or `None` if the class is not a member.
    #[inline]
    pub fn slot_of(&self, Class(class): Class) -> Option<usize> {
        let bit = class % BLOCK_CLASSES;
        let block = self.0[self.0.binary_search_by_key(&(class - bit), |block| block.first_class).ok()?];
        let lower_members = block.members & ((1 << bit) - 1);
        (block.members >> bit & 1 == 1).then(|| (block.first_slot + lower_members.count_ones()) as usize)
    }

    /// Returns the member in `slot`, which must be less than `len()`.
    #[inline]
    pub fn class_at(&self, slot: usize) -> Class {
        let block = self.0[self.0.partition_point(|block| block.first_slot as usize <= slot) - 1];
        let bit = set_bits(block.members).nth(slot - block.first_slot as usize);
        Class(block.first_class + bit.expect("the slot is one of this set"))
    }
}

/// Builds sets from classes that come in any order and with repeats. The builder is reusable, so that the cost of a set
/// depends on the classes given and not on the size of the pattern.
pub struct ClassSetBuilder {
    /// A plain bit set over all classes, which is empty between calls of `build`.
    members: Vec<u64>,
}

impl ClassSetBuilder {
    pub fn new(classes: usize) -> Self {
        Self { members: vec![0; classes.div_ceil(BLOCK_CLASSES as usize)] }
    }

    pub fn build(&mut self, classes: impl Iterator<Item = Class>) -> ClassSet {
        let mut used = Vec::new();
        classes.for_each(|Class(class)| {
            let members = &mut self.members[(class / BLOCK_CLASSES) as usize];
            if *members == 0 {
                used.push(class / BLOCK_CLASSES);
            }
            *members |= 1 << (class % BLOCK_CLASSES);
        });
        used.sort_unstable();
        let mut slots = 0;
        let block = |index: u32| {
            let members = std::mem::take(&mut self.members[index as usize]);
            let block = ClassBlock { first_class: index * BLOCK_CLASSES, first_slot: slots, members };
            slots += members.count_ones();
            block
        };
        ClassSet(used.into_iter().map(block).collect())
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::search::{Random, below};

    #[test]
    fn slots_are_positions_in_the_sorted_list() {
        let (random, mut builder) = (&mut Random::seed_from_u64(1), ClassSetBuilder::new(700));
        for count in [0, 1, 5, 300, 5000, 2] {
            let mut classes: Vec<_> = (0..count).map(|_| Class(below(random, 700) as u32)).collect();
            let set = builder.build(classes.iter().copied());
            classes.sort_unstable();
            classes.dedup();
            assert_eq!((set.len(), set.iter().collect::<Vec<_>>()), (classes.len(), classes.clone()));
            assert!((0..set.len()).all(|slot| set.class_at(slot) == classes[slot]));
            assert!(
                (0..700).map(Class).all(|class| set.slot_of(class) == classes.binary_search(&class).ok())
            );
        }
    }
}
