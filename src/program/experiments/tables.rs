//! The experiments' results as text.

use super::Results;
use crate::number::Wide;
use crate::program::report::{approximate, table};
use crate::text::{compact, printable};

/// The cell shown where there is no value, or no finite one.
const MISSING: &str = "-";

/// Formats `value` to `digits` significant digits, or as `MISSING` if it is not finite.
fn number(value: f64, digits: usize) -> String {
    if value.is_finite() { approximate(Wide::from(value), digits) } else { MISSING.into() }
}

fn seconds(value: Option<f64>) -> String {
    value.map_or(MISSING.into(), |seconds| format!("{seconds:.3}"))
}

/// Formats a titled table with a row for each automaton for which `cells` returns one. Returns `None` if there are
/// no rows, which means that the experiment was not run.
fn section(
    all: &[Results],
    title: &str,
    headings: &[&str],
    cells: impl Fn(&Results) -> Option<Vec<String>>,
) -> Option<String> {
    let mut rows = vec![["automaton"].iter().chain(headings).map(ToString::to_string).collect::<Vec<_>>()];
    for results in all {
        let name = format!("{} ({}, {})", printable(&results.name), results.symbols, results.states);
        rows.extend(cells(results).map(|cells| [vec![name], cells].concat()));
    }
    (rows.len() > 1).then(|| format!("{title}\n{}", table(&rows)))
}

/// Formats the table of the GA's variants, with each variant's runs pooled over all automata. A run that missed the
/// best known word counts as infinitely slow in the median. Returns `None` if the experiment was not run.
fn variants(all: &[Results]) -> Option<String> {
    let measured: Vec<_> = all.iter().filter_map(|results| results.variants.as_ref()).collect();
    let mut rows = vec![["variant", "runs that reach it", "median seconds"].map(String::from).to_vec()];
    for (position, variant) in measured.first()?.iter().enumerate() {
        let runs = measured.iter().flat_map(|variants| &variants[position].seconds_to_optimum);
        let mut times: Vec<f64> = runs.map(|time| time.unwrap_or(f64::INFINITY)).collect();
        times.sort_by(f64::total_cmp);
        let reached = format!("{} of {}", times.iter().filter(|time| time.is_finite()).count(), times.len());
        rows.push(vec![
            variant.name.into(),
            reached,
            seconds(Some(times[times.len() / 2]).filter(|time| time.is_finite())),
        ]);
    }
    Some(format!("The GA alone, on its way to the best known word\n{}", table(&rows)))
}

/// Formats a table for each experiment that was run. `all` holds the results of one automaton per entry.
pub fn tables(all: &[Results]) -> String {
    let comparison = ["random mean", "spread", "max", "words/s", "GA mean", "spread", "max", "words/s"];
    let speeds = ["doubles, off", "on", "gain", "exact, off", "on", "gain"];
    let sections = [
        section(all, "Observed weights: random search and the paper's GA", &comparison, |results| {
            let sides = results.comparison.as_ref().map(|comparison| [&comparison.random, &comparison.ga])?;
            let cells = sides.map(|side| {
                [
                    number(side.mean, 3),
                    number(side.spread, 2),
                    number(side.maximum, 4),
                    compact(side.words_per_second),
                ]
            });
            Some(cells.concat())
        }),
        section(
            all,
            "The paper's GA against the true best words",
            &["k", "optimum", "GA's mean best", "rank in each run"],
            |results| {
                let rank = results.rank.as_ref()?;
                let ranks: Vec<_> = rank
                    .ranks
                    .iter()
                    .map(|rank| rank.map_or(MISSING.into(), |rank| rank.to_string()))
                    .collect();
                Some(vec![
                    rank.max_length.to_string(),
                    number(rank.optimum.unwrap_or(f64::NAN), 5),
                    number(rank.mean_best, 5),
                    ranks.join(" "),
                ])
            },
        ),
        section(all, "Words a second without and with block tables", &speeds, |results| {
            let speeds = results.tables.as_ref()?;
            Some(
                [speeds.double, speeds.exact]
                    .map(|[off, on]| [compact(off), compact(on), format!("{:.1}", on / off)])
                    .concat(),
            )
        }),
        section(all, "Seconds to the best word and to its proof", &["best", "found", "proved"], |results| {
            let proof = results.proof.as_ref()?;
            Some(vec![
                number(proof.best, 7),
                seconds(proof.seconds_to_optimum),
                seconds(proof.seconds_to_proof),
            ])
        }),
        variants(all),
    ];
    sections.into_iter().flatten().collect::<Vec<_>>().join("\n")
}
