//! Dropping the vectors that a mixture of kept ones matches in every entry. Against a non-negative vector,
//! some member of the mixture is then as good. The simplex method proposes the shares; only the check is trusted.

use crate::eval::{Panels, dot};
use crate::proof::state::{ProofState, Stop};

/// An entry far smaller than the largest is not scaled up in full.
const LEAST_SCALE: f64 = 1e-6;
/// Pivots smaller than this are rounding.
const LEAST_PIVOT: f64 = 1e-13;
const PIVOTS_PER_STATE: usize = 8;
const PIVOT_WORK: usize = 60;
/// Its reciprocal is still a double.
const SMALLEST_ENTRY: f64 = 1e-200;

/// A variable of the program: the least `gap` with `Σ share × member + gap × scale − slack = target`.
#[derive(Clone, Copy, PartialEq)]
enum Variable {
    Gap,
    Slack,
    Share(usize),
}

enum SimplexOutcome {
    Matched,
    /// Against this vector, the target seems to beat every member.
    Ahead(Vec<f64>),
}

/// The rows are the states and then the sum of the shares. Members are written as their excess over the
/// target, so the right side is the last unit vector, and the last column of the inverse is the solution.
struct Program {
    rows: usize,
    basis: Vec<Variable>,
    /// Row by row.
    inverse: Vec<f64>,
    /// The position of `Gap` in the basis, which it never leaves.
    gap: usize,
}

impl Program {
    /// With the whole share on one member, whose excess is `column`.
    fn new(member: usize, column: &[f64]) -> Self {
        let (rows, states) = (column.len(), column.len() - 1);
        let gap = (0..states).min_by(|&a, &b| column[a].total_cmp(&column[b])).unwrap_or(0);
        let (mut basis, mut inverse) = (vec![Variable::Slack; rows], vec![0.0; rows * rows]);
        (basis[gap], basis[states], inverse[rows * rows - 1]) = (Variable::Gap, Variable::Share(member), 1.0);
        for state in 0..states {
            let row = &mut inverse[state * rows..][..rows];
            (row[gap], row[states]) = (1.0, -column[gap]);
            if state != gap {
                (row[state], row[states]) = (-1.0, column[state] - column[gap]);
            }
        }
        Self { rows, basis, inverse, gap }
    }

    fn row(&self, row: usize) -> &[f64] {
        &self.inverse[row * self.rows..][..self.rows]
    }

    fn value(&self, row: usize) -> f64 {
        self.row(row)[self.rows - 1]
    }

    /// Brings a variable into the basis; `None` if nothing can leave for it.
    fn enter(&mut self, variable: Variable, column: &[f64]) -> Option<()> {
        let rates: Vec<_> = (0..self.rows).map(|row| dot(self.row(row), column)).collect();
        let blocking = (0..self.rows).filter(|&row| row != self.gap && rates[row] > LEAST_PIVOT);
        let ratio = |row: usize| self.value(row).max(0.0) / rates[row];
        let leaving =
            blocking.min_by(|&a, &b| ratio(a).total_cmp(&ratio(b)).then(rates[b].total_cmp(&rates[a])))?;
        let pivot: Vec<_> = self.row(leaving).iter().map(|entry| entry / rates[leaving]).collect();
        for (row, (entries, rate)) in self.inverse.chunks_exact_mut(self.rows).zip(rates).enumerate() {
            let entries = entries.iter_mut().zip(&pivot);
            entries.for_each(|(entry, pivot)| {
                *entry = if row == leaving { *pivot } else { *entry - rate * pivot }
            });
        }
        self.basis[leaving] = variable;
        Some(())
    }
}

struct Members<'a> {
    vectors: Vec<&'a [f64]>,
    panels: Panels,
    tolerance: f64,
    work: usize,
}

impl Members<'_> {
    fn matches(&self, program: &Program, target: &[f64]) -> bool {
        let shares = || {
            program.basis.iter().enumerate().filter_map(|(row, variable)| match variable {
                Variable::Share(member) => Some((self.vectors[*member], program.value(row).max(0.0))),
                _ => None,
            })
        };
        let total: f64 = shares().map(|(_, share)| share).sum();
        (0..target.len()).all(|state| {
            let mixed = shares().map(|(member, share)| share * member[state]).sum::<f64>() / total;
            target[state] <= mixed + self.tolerance * mixed.abs()
        })
    }

    fn examine(&mut self, target: &[f64]) -> SimplexOutcome {
        let largest = target.iter().fold(0.0, |largest: f64, entry| largest.max(entry.abs()));
        let scales: Vec<_> = target
            .iter()
            .map(|entry| 1.0 / entry.abs().max(LEAST_SCALE * largest).max(SMALLEST_ENTRY))
            .collect();
        let excess = |member: &[f64]| {
            let entries =
                member.iter().zip(target).zip(&scales).map(|((own, target), scale)| (own - target) * scale);
            entries.chain([1.0]).collect::<Vec<_>>()
        };
        let mut witness = scales.clone();
        let Some((_, first)) = self.panels.best(&witness) else { return SimplexOutcome::Ahead(witness) };
        let mut program = Program::new(first, &excess(self.vectors[first]));
        for _ in 0..PIVOTS_PER_STATE * target.len() {
            self.work += PIVOT_WORK + target.len() * (target.len() + self.panels.padded_len() / 8);
            let gap = program.value(program.gap);
            if gap <= self.tolerance / 2.0 && self.matches(&program, target) {
                return SimplexOutcome::Matched;
            }
            let prices = &program.row(program.gap)[..target.len()];
            let entered = if let Some(state) = prices.iter().position(|price| *price < -LEAST_PIVOT) {
                let slack: Vec<_> = (0..=target.len()).map(|row| -f64::from(row == state)).collect();
                program.enter(Variable::Slack, &slack)
            } else {
                witness = prices.iter().zip(&scales).map(|(price, scale)| price.max(0.0) * scale).collect();
                let Some((best, member)) = self.panels.best(&witness) else { break };
                let is_ahead = dot(target, &witness) - best > self.tolerance / 2.0;
                if is_ahead || program.basis.contains(&Variable::Share(member)) {
                    break;
                }
                program.enter(Variable::Share(member), &excess(self.vectors[member]))
            };
            if entered.is_none() {
                break;
            }
        }
        SimplexOutcome::Ahead(witness)
    }
}

/// The candidates that are needed. Larger is better, and all entries have one sign.
pub fn prune(
    candidates: &[f64],
    states: usize,
    tolerance: f64,
    proof: &mut ProofState,
) -> Result<Vec<f64>, Stop> {
    let (all, vectors) =
        (Panels::of(candidates, states), candidates.chunks_exact(states).collect::<Vec<_>>());
    let mut members = Members { vectors: Vec::new(), panels: Panels::new(states), tolerance, work: 0 };
    let mut is_judged = vec![false; vectors.len()];
    for index in 0..vectors.len() {
        while !is_judged[index] {
            let SimplexOutcome::Ahead(witness) = members.examine(vectors[index]) else { break };
            // The best of all candidates in this direction can never be matched (Clarkson).
            let champion =
                all.best(&witness).map(|(_, champion)| champion).filter(|&champion| !is_judged[champion]);
            let champion = champion.unwrap_or(index);
            is_judged[champion] = true;
            members.vectors.push(vectors[champion]);
            members.panels.push(vectors[champion]);
            members.work += candidates.len() / 8;
        }
        is_judged[index] = true;
        proof.spend(std::mem::take(&mut members.work))?;
    }
    Ok(members.vectors.concat())
}
