//! The members of a population, and how they are ranked.

use crate::eval::{Batch, Slot};
use crate::problem::Objective;
use crate::search::Region;

/// The bits of a member that hold its slot.
const SLOT_MASK: u64 = (1 << 18) - 1;
const _: () = assert!(2 * crate::limits::POPULATION + 4 <= SLOT_MASK as usize);

/// A slot with the leading bits of its fitness above it, so that ranking is a sort of integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Member(u64);

impl Member {
    /// Creates the member for a weighed slot. A word in `avoided` gets the lowest fitness.
    #[inline]
    pub fn new(slot: Slot, batch: &Batch, objective: &Objective, avoided: &Region) -> Self {
        if avoided.contains(batch.word(slot)) {
            return Self(slot.0.into());
        }
        Self(objective.fitness(batch.weights[slot.index()]).key() & !SLOT_MASK | u64::from(slot.0))
    }

    #[inline]
    pub fn slot(self) -> Slot {
        Slot((self.0 & SLOT_MASK) as u32)
    }

    /// Returns the leading bits of the fitness, which order members as their fitness does to about ten digits.
    pub fn fitness_key(self) -> u64 {
        self.0 & !SLOT_MASK
    }
}

/// Sorts worst first. With `demote`, a word that ties with its neighbour because it is the same
/// word goes to the bottom, where selection seldom reaches.
pub fn rank(members: &mut [Member], batch: &Batch, demote: bool) {
    members.sort_unstable();
    if !demote || members.is_empty() {
        return;
    }
    let mut last_kept = members.len() - 1;
    for position in (0..last_kept).rev() {
        let (member, above) = (members[position], members[last_kept]);
        if member.fitness_key() != above.fitness_key()
            || batch.word(member.slot()) != batch.word(above.slot())
        {
            last_kept -= 1;
            members.swap(position, last_kept);
        }
    }
}
