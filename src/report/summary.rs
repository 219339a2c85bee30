//! A result as text for people.

use num_rational::BigRational;
use unicode_width::UnicodeWidthStr;

use super::Inputs;
use super::document::{bound_text, higher};
use crate::automaton::{Rounding, rounded};
use crate::eval::Wide;
use crate::format::cost_of_weight;
use crate::problem::{Aim, Lengths, Problem};
use crate::proof::{Stop, Turn};
use crate::solver::{Answer, Outcome, Standing, Ties};
use crate::text::{compact, counted};

const DIGITS: i64 = 12;

pub fn decimal(value: &BigRational) -> String {
    rounded(value, DIGITS, Rounding::Nearest)
}

/// `value` in `digits` significant digits, plainly where that is short.
pub fn approximate(value: Wide, digits: usize) -> String {
    if value.is_zero() {
        return "0".into();
    }
    let (plain, decades) = match value.exponent().abs() < 1000 {
        true => (value.to_f64(), 0),
        false => {
            let log = value.log2() * std::f64::consts::LOG10_2;
            (10f64.powf(log - log.floor()) * if value.is_negative() { -1.0 } else { 1.0 }, log.floor() as i64)
        }
    };
    let scientific = format!("{plain:.*e}", digits - 1);
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or_default();
    match exponent.parse::<i64>().unwrap_or(0) + decades {
        exponent if (-3..digits.max(5) as i64).contains(&exponent) => {
            format!("{plain:.*}", (digits as i64 - 1 - exponent).max(0) as usize)
        }
        exponent => format!("{mantissa}e{exponent}"),
    }
}

/// Columns two spaces apart, under a line of headings.
pub fn table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.width()).max().unwrap_or(0)
    };
    let widths: Vec<_> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row
            .iter()
            .zip(&widths)
            .map(|(cell, width)| format!("{cell}{}", " ".repeat(width + 2 - cell.width())));
        cells.collect::<String>().trim_end().to_string() + "\n"
    };
    rows.iter().map(line).collect()
}

/// The words that a verdict is about, as in `no word of 1 to 20 symbols`.
pub fn lengths_text(problem: &Problem) -> String {
    let Lengths { min, max } = problem.lengths;
    let range = if min == max { counted(max, "symbol") } else { format!("{min} to {max} symbols") };
    if problem.prefix.is_empty() { range } else { range + " after the prefix" }
}

/// What is proved, and the answer to a threshold or equality question, a sentence each.
fn verdict(standing: &Standing, problem: &Problem) -> Vec<String> {
    let (bound, lengths) = (bound_text(standing, problem, DIGITS), lengths_text(problem));
    let (measure, beyond) = (
        if problem.against.is_some() { "differs by" } else { "weighs" },
        if problem.objective.aim == Aim::Lowest { "less" } else { "more" },
    );
    let proof = match (standing.proved_ranks(problem), bound) {
        (0, None) => format!("best-found: nothing is proved about the words of {lengths}"),
        (0, Some(bound)) => format!("best-found: no word of {lengths} {measure} {beyond} than {bound}"),
        (ranks, bound) => format!(
            "optimal: no word of {lengths} {measure} {beyond} than {}; {} proved",
            bound.unwrap_or_default(),
            counted(ranks, "rank")
        ),
    };
    let answer = standing.answer(problem).map(|answer| match answer {
        Answer::Reached => "reached by the first word".into(),
        Answer::Unreachable => format!("proved unreachable for words of {lengths}"),
        Answer::Undecided => format!("undecided within the budget for words of {lengths}"),
    });
    let mut lines = match (&problem.objective.aim, &problem.question.threshold, answer) {
        (Aim::Nearest(target), _, Some(answer)) => vec![format!("equals {target}: {answer}")],
        (_, Some(threshold), Some(answer)) => vec![proof, format!("threshold {threshold}: {answer}")],
        _ => vec![proof],
    };
    let last = standing.ranking.capacity();
    lines.extend(standing.ties_at_cut(problem).map(|ties| match ties {
        Ties::Known => format!("more words tie with rank {last}; a larger --top shows them"),
        Ties::Possible => format!("more words may tie with rank {last}"),
    }));
    if problem.path_lengths().is_some_and(|paths| paths.exceed(problem.lengths.max)) {
        lines.push("longer words exist, and are not covered".into());
    }
    lines
}

/// The ranked words, and what is proved about them.
pub fn standing_text(standing: &Standing, problem: &Problem, inputs: &Inputs) -> String {
    let has_costs = inputs.model.format.has_costs() && problem.against.is_none();
    let headings: &[&str] = match (&problem.against, has_costs) {
        (Some(_), _) => &["rank", "distance", "model", "against", "higher", "length", "found by", "word"],
        (None, true) => &["rank", "weight", "cost", "length", "found by", "word"],
        (None, false) => &["rank", "weight", "length", "found by", "word"],
    };
    let mut rows = vec![headings.iter().map(ToString::to_string).collect::<Vec<_>>()];
    for (index, row) in standing.ranking.rows().iter().enumerate() {
        let word = problem.with_prefix(&row.word);
        let mut cells = vec![(index + 1).to_string(), decimal(&problem.objective.reported(&row.weight))];
        if let Some([model, against]) = &problem.sides(row) {
            cells.extend([decimal(model), decimal(against), higher(&row.weight).into()]);
        }
        cells.extend(
            has_costs
                .then(|| cost_of_weight(&row.weight).map_or("Infinity".into(), |cost| format!("{cost:.6}"))),
        );
        if !problem.has_path(row) {
            cells[1] += " (no path)";
        }
        cells.extend([
            word.len().to_string(),
            row.origin.finder.name().into(),
            problem.alphabet().show(&word),
        ]);
        rows.push(cells);
    }
    table(&rows) + &verdict(standing, problem).join("\n") + "\n"
}

/// One line of the prover's schedule.
pub fn turn_text(turn: &Turn, problem: &Problem) -> String {
    let outcome = match turn.outcome {
        Ok(()) => "done",
        Err(Stop::OverAllowance) => "wants more",
        Err(Stop::Unsuited) => "unsuited",
        Err(Stop::Halted) => "halted",
    };
    let mut text = format!(
        "{:<22} top {:<3} {:>6} work  {outcome:<10}",
        turn.technique,
        turn.ranks,
        compact(turn.work as f64)
    );
    for (name, score) in [("best", turn.best), ("others", turn.bound.filter(|bound| *bound > Wide::LOWEST))] {
        let weight = score.map(|score| if problem.objective.aim == Aim::Highest { score } else { -score });
        text.extend(weight.map(|weight| format!("  {name} {}", approximate(weight, 10))));
    }
    text
}

pub fn effort(outcome: &Outcome) -> String {
    let (words, generations) =
        (compact(outcome.evaluated as f64), counted(outcome.generations as usize, "generation"));
    format!(
        "{words} words weighed, {generations}, {:.2} s, seed {}",
        outcome.elapsed_by_now().as_secs_f64(),
        outcome.config.seed
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn approximations_keep_their_digits_at_any_size() {
        let huge = Wide::of_number(&"-2.5e4000".parse().unwrap());
        let values = [0.99996.into(), 1234.5678.into(), 0.00123456.into(), 1.5e-7.into(), huge];
        assert_eq!(
            values.map(|value| approximate(value, 4)),
            ["1.000", "1235", "0.001235", "1.500e-7", "-2.500e4000"]
        );
    }
}
