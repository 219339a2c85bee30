//! A step of the forward algorithm that allocates nothing, for long words and for vectors of thousands of states.
//!
//! It gives the vector of `Automaton::step`, in no particular order, at the price of buffers as long as the automaton
//! has states.

use super::{Automaton, Semiring, State, Step, Symbol};

const BLOCK_BITS: usize = u64::BITS as usize;

/// The buffers for moving vectors of `V` through one automaton at a time.
pub struct ForwardPass<V> {
    /// The vector after the next symbol, while it is being summed.
    next: Vec<(State, V)>,
    /// For each state, its index in `next` if it is there. Stale indices are harmless, as each is checked before use.
    next_indices: Vec<u32>,
    /// A bit for each position in the order of the epsilon arcs, set while that state waits for its turn.
    waiting: Vec<u64>,
    /// For each such position whose bit is set, the index of its state in the present vector.
    waiting_indices: Vec<u32>,
}

impl<V> Default for ForwardPass<V> {
    fn default() -> Self {
        Self { next: Vec::new(), next_indices: Vec::new(), waiting: Vec::new(), waiting_indices: Vec::new() }
    }
}

impl<V: Default> ForwardPass<V> {
    /// Moves `vector` along the epsilon arcs, and then along the arcs of `symbol`. No state may occur in it twice.
    #[inline]
    pub fn step(
        &mut self,
        automaton: &Automaton,
        semiring: &impl Semiring<Value = V>,
        vector: &mut Vec<(State, V)>,
        symbol: Symbol,
    ) {
        if self.next_indices.len() != automaton.states() {
            self.next_indices = vec![0; automaton.states()];
        }
        if automaton.has_epsilon_arcs() {
            self.follow_epsilon_arcs(automaton, semiring, vector);
        }
        for (state, value) in vector.drain(..) {
            for position in automaton.row_on(state, symbol) {
                let target = automaton.transitions()[position].target;
                let term = semiring.times(&value, Step::Labelled(position));
                match self.next.get_mut(self.next_indices[target.index()] as usize) {
                    Some((found, sum)) if *found == target => *sum = semiring.plus(std::mem::take(sum), term),
                    _ => {
                        self.next_indices[target.index()] = self.next.len() as u32;
                        self.next.push((target, term));
                    }
                }
            }
        }
        std::mem::swap(vector, &mut self.next);
    }

    /// Adds to `vector` what its epsilon arcs lead to. Each state is taken after all that have an arc to it.
    #[inline]
    fn follow_epsilon_arcs(
        &mut self,
        automaton: &Automaton,
        semiring: &impl Semiring<Value = V>,
        vector: &mut Vec<(State, V)>,
    ) {
        if self.waiting_indices.len() != automaton.states() {
            self.waiting_indices = vec![0; automaton.states()];
            self.waiting = vec![0; automaton.states().div_ceil(BLOCK_BITS)];
        }
        let mut block = usize::MAX;
        for (index, (state, _)) in vector.iter().enumerate() {
            let rank = automaton.epsilon_rank(*state);
            self.enqueue(rank, index);
            block = block.min(rank / BLOCK_BITS);
        }
        let mut done = 0;
        while done < vector.len() {
            while self.waiting[block] == 0 {
                block += 1;
            }
            let rank = block * BLOCK_BITS + self.waiting[block].trailing_zeros() as usize;
            self.waiting[block] &= self.waiting[block] - 1;
            let index = self.waiting_indices[rank] as usize;
            for position in automaton.epsilon_row(vector[index].0) {
                let target = automaton.epsilon_arcs()[position].target;
                let term = semiring.times(&vector[index].1, Step::Epsilon(position));
                let rank = automaton.epsilon_rank(target);
                if self.waiting[rank / BLOCK_BITS] >> (rank % BLOCK_BITS) & 1 == 1 {
                    let sum = &mut vector[self.waiting_indices[rank] as usize].1;
                    *sum = semiring.plus(std::mem::take(sum), term);
                } else {
                    self.enqueue(rank, vector.len());
                    vector.push((target, term));
                }
            }
            done += 1;
        }
    }

    #[inline]
    fn enqueue(&mut self, rank: usize, index: usize) {
        self.waiting[rank / BLOCK_BITS] |= 1 << (rank % BLOCK_BITS);
        self.waiting_indices[rank] = index as u32;
    }
}
