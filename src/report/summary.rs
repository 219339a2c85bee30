//! A result as text for people.

use num_rational::BigRational;
use unicode_width::UnicodeWidthStr;

use super::Inputs;
use super::document::{bound_text, higher};
use crate::automaton::{Rounding, rounded};
use crate::eval::Wide;
use crate::format::cost_of_weight;
use crate::problem::{Aim, Problem};
use crate::solver::{Answer, Outcome, Standing};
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

/// What is proved, and the answer to a threshold or equality question, a sentence each.
fn verdict(standing: &Standing, problem: &Problem) -> Vec<String> {
    let bound = bound_text(standing, problem, DIGITS);
    let (measure, beyond) = (
        if problem.against.is_some() { "differs by" } else { "weighs" },
        if problem.objective.aim == Aim::Lowest { "less" } else { "more" },
    );
    let proof = match (standing.proved_ranks(problem), bound) {
        (0, None) => "best-found: nothing is proved".into(),
        (0, Some(bound)) => format!("best-found: no word {measure} {beyond} than {bound}"),
        (ranks, bound) => format!(
            "optimal: no word {measure} {beyond} than {}; {} proved",
            bound.unwrap_or_default(),
            counted(ranks, "rank")
        ),
    };
    let answer = standing.answer(problem).map(|answer| match answer {
        Answer::Reached => "reached by the first word",
        Answer::Unreachable => "proved unreachable",
        Answer::Undecided => "undecided within the budget",
    });
    match (&problem.objective.aim, &problem.question.threshold, answer) {
        (Aim::Nearest(target), _, Some(answer)) => vec![format!("equals {target}: {answer}")],
        (_, Some(threshold), Some(answer)) => vec![proof, format!("threshold {threshold}: {answer}")],
        _ => vec![proof],
    }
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
        if let Some([model, against]) = &problem.sides(&word) {
            cells.extend([decimal(model), decimal(against), higher(&row.weight).into()]);
        }
        cells.extend(
            has_costs
                .then(|| cost_of_weight(&row.weight).map_or("Infinity".into(), |cost| format!("{cost:.6}"))),
        );
        cells.extend([
            word.len().to_string(),
            row.origin.finder.name().into(),
            problem.alphabet().show(&word),
        ]);
        rows.push(cells);
    }
    table(&rows) + &verdict(standing, problem).join("\n") + "\n"
}

pub fn effort(outcome: &Outcome) -> String {
    let (words, generations) =
        (compact(outcome.evaluated as f64), counted(outcome.generations as usize, "generation"));
    format!(
        "{words} words weighed, {generations}, {:.2} s, seed {}",
        outcome.elapsed.as_secs_f64(),
        outcome.config.seed
    )
}

/// Says so when the empty word, which is excluded by default, would beat the best word.
pub fn empty_word_note(standing: &Standing, problem: &Problem) -> Option<String> {
    let best = standing.ranking.best().filter(|_| problem.lengths.min == 1)?;
    let empty = problem.weigh(Vec::new(), best.origin);
    let name = if problem.prefix.is_empty() { "the empty word" } else { "the prefix alone" };
    (empty.score > best.score).then(|| {
        format!(
            "{name} would win, with {}; --min-length 0 admits it",
            decimal(&problem.objective.reported(&empty.weight))
        )
    })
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
