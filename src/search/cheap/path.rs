//! The word of one path through the automaton: the heaviest, or one that is drawn in proportion to its weight.

use super::lookahead::Lookahead;
use crate::automaton::{State, Symbol, Word};
use crate::eval::Direction;
use crate::number::Wide;
use crate::problem::{Place, SeriesProblem};
use crate::search::{Random, fraction};

/// One way for a path to go on.
#[derive(Clone, Copy)]
enum Move {
    End,
    Epsilon(State),
    Read(Symbol, Place, State),
}

/// Returns the word of the heaviest path, if `lookahead` is a complete one for `Measure::HeaviestPath`. With an
/// incomplete one, it may return a lighter path or none.
pub fn heaviest(problem: &SeriesProblem, lookahead: &Lookahead) -> Option<Word> {
    // Among equals, the first is taken, so that a path ends before it takes a cycle of weight 1.
    follow(problem, lookahead, |moves| {
        moves.iter().rev().max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    })
}

/// Draws a path in proportion to the size of its weight, if `lookahead` is one for `Measure::AllPaths`. It adds the
/// number of moves that it chose from to `moves_seen`.
pub fn drawn(
    problem: &SeriesProblem,
    lookahead: &Lookahead,
    random: &mut Random,
    moves_seen: &mut usize,
) -> Option<Word> {
    follow(problem, lookahead, |moves| {
        *moves_seen += moves.len();
        let mut left = fraction(random) * moves.iter().map(|(worth, _)| worth).sum::<f64>();
        let reaches = |(worth, _): &&(f64, Move)| {
            left -= worth;
            left < 0.0
        };
        moves.iter().find(reaches).or(moves.last()).map(|drawn| drawn.1)
    })
}

/// Follows a path from the start to its end. At each state, `choose` gets the moves that the problem allows, each with
/// the worth of the paths that it leads to.
fn follow(
    problem: &SeriesProblem,
    lookahead: &Lookahead,
    mut choose: impl FnMut(&[(f64, Move)]) -> Option<Move>,
) -> Option<Word> {
    let (language, arcs) = (&*problem.language, problem.pushed().arcs(Direction::Forward));
    let worth = |weight: f64, place: Place, state: State| {
        let can_end = problem.positions_of(state).contains(&place.length);
        if can_end {
            weight.abs() * lookahead.row(place.length).at(language, place)[state.index()]
        } else {
            0.0
        }
    };
    let (mut word, mut place) = (Word::new(), Place::START);
    let starts =
        arcs.start.entries.iter().map(|&(state, entry)| (worth(entry, place, state), Move::Epsilon(state)));
    let mut moves: Vec<_> = starts.collect();
    loop {
        moves.retain(|(worth, _)| *worth > 0.0);
        let state = match choose(&moves)? {
            Move::End => return Some(word),
            Move::Epsilon(target) => target,
            Move::Read(symbol, next, target) => {
                word.push(symbol);
                place = next;
                target
            }
        };
        let unit = lookahead.row(place.length).unit;
        let carry = (lookahead.row(place.length + 1).unit / unit).to_f64();
        moves.clear();
        if language.may_stop(place) {
            moves.push(((Wide::from(arcs.ends[state.index()].abs()) / unit).to_f64(), Move::End));
        }
        moves.extend(
            arcs.epsilon(state).iter().map(|arc| (worth(arc.weight, place, arc.to), Move::Epsilon(arc.to))),
        );
        moves.extend(arcs.labelled(state).iter().filter_map(|arc| {
            let next = language.next(place, arc.symbol)?;
            Some((carry * worth(arc.weight, next, arc.to), Move::Read(arc.symbol, next, arc.to)))
        }));
    }
}
