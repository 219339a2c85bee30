//! A hidden Markov model fitted by EM, which leaves entries such as 1e-200 where the true model has 0.

use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Map, json};

use crate::inputs::Inputs;

const STATES: usize = 12;
const LETTERS: &str = "abcdefghijklmnopqrst";
/// The text consists of this many different words, each of which ends with the first letter.
const VOCABULARY: usize = 40;
const TEXT_LENGTH: usize = 10_000;
/// The model is fitted to pieces of the text of this length.
const PIECE_LENGTH: usize = 100;
const ROUNDS: usize = 60;

/// The chances of the first state, and in a row for each state those of its next state and of its letter.
struct Model {
    start: DVector<f64>,
    moves: DMatrix<f64>,
    emissions: DMatrix<f64>,
}

impl Model {
    fn from_counts(start: DVector<f64>, mut moves: DMatrix<f64>, mut emissions: DMatrix<f64>) -> Self {
        for mut row in moves.row_iter_mut().chain(emissions.row_iter_mut()) {
            row /= row.sum();
        }
        Self { start: normalised(start), moves, emissions }
    }

    /// Takes one round of the algorithm of Baum and Welch.
    fn refitted(&self, text: &[usize]) -> Self {
        let (mut start, mut moves, mut emissions) =
            (&self.start * 0.0, &self.moves * 0.0, &self.emissions * 0.0);
        let emit =
            |vector: &DVector<f64>, letter: usize| vector.component_mul(&self.emissions.column(letter));
        for piece in text.chunks(PIECE_LENGTH) {
            let mut forward = vec![normalised(emit(&self.start, piece[0]))];
            for (before, &letter) in piece[1..].iter().enumerate() {
                forward.push(normalised(emit(&self.moves.tr_mul(&forward[before]), letter)));
            }
            let mut backward = DVector::repeat(STATES, 1.0);
            for (position, &letter) in piece.iter().enumerate().rev() {
                let posterior = normalised(forward[position].component_mul(&backward));
                emissions.set_column(letter, &(emissions.column(letter) + &posterior));
                if position == 0 {
                    start += posterior;
                    break;
                }
                let ahead = emit(&backward, letter);
                let pairs = self.moves.component_mul(&(&forward[position - 1] * ahead.transpose()));
                moves += &pairs / pairs.sum();
                backward = normalised(&self.moves * ahead);
            }
        }
        Self::from_counts(start, moves, emissions)
    }
}

fn normalised(vector: DVector<f64>) -> DVector<f64> {
    &vector / vector.sum()
}

/// Draws a text whose earlier words of the vocabulary are the more frequent.
fn text(random: &mut Xoshiro256PlusPlus) -> Vec<usize> {
    let mut word =
        || (0..random.random_range(2..7)).map(|_| random.random_range(1..LETTERS.len())).chain([0]).collect();
    let words: Vec<Vec<usize>> = (0..VOCABULARY).map(|_| word()).collect();
    let ranks = std::iter::repeat_with(|| (VOCABULARY as f64 + 1.0).powf(random.random()) as usize - 1);
    ranks.flat_map(|rank| words[rank].clone()).take(TEXT_LENGTH).collect()
}

/// Writes the model as an automaton under `name`, and returns the text to which it was fitted.
pub fn write_fitted(inputs: &Inputs, name: &str) -> String {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let text = text(&mut random);
    let mut counts =
        |columns: usize| DMatrix::from_fn(STATES, columns, |_, _| random.random_range(0.01..1.0));
    let first = Model::from_counts(counts(1).column(0).into(), counts(STATES), counts(LETTERS.len()));
    let model = (0..ROUNDS).fold(first, |model, _| model.refitted(&text));
    let matrix = |letter: usize| {
        let row =
            |state: usize| json!((model.moves.row(state) * model.emissions[(state, letter)]).as_slice());
        (LETTERS[letter..=letter].to_string(), (0..STATES).map(row).collect())
    };
    let automaton = json!({
        "format": "wfamax-automaton",
        "version": 1,
        "alphabet": Vec::from_iter(LETTERS.chars()),
        "initial": model.start.as_slice(),
        "final": vec![1; STATES],
        "transitions": Map::from_iter((0..LETTERS.len()).map(matrix)),
    });
    std::fs::write(inputs.folder().join(name), automaton.to_string()).unwrap();
    text.into_iter().map(|letter| &LETTERS[letter..=letter]).collect()
}
