//! The Tuning view: how the settings fare in trials, and what each operator has achieved in the watched search.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::paint::{frame, padded, placeholder, put, row};
use super::status::short_name;
use crate::problem::Aim;
use crate::program::report::approximate;
use crate::program::tui::state::{App, ClickTarget};
use crate::program::tui::theme::Tone;
use crate::program::tui::tuning::{SettingKind, Tuning};
use crate::search::ga::{PARAMETERS, Parameters, Preset};
use crate::search::{Operator, Tally};
use crate::solver::{Contender, Difference, Method};
use crate::text::compact;

/// The columns after a setting's name take this many cells, with the margins.
const FIGURES_WIDTH: usize = 41;
/// A setting's name takes at most this many cells, so that a wide window keeps it near its figures.
const LONGEST_NAME: usize = 44;

/// Names a setting. One of the user's is named by how it differs from the nearer preset.
fn name(kind: SettingKind, parameters: &Parameters, usual: &Parameters) -> String {
    let changes = |preset: &Parameters| -> Vec<String> {
        let changed =
            PARAMETERS.iter().filter(|row| parameters.get(row.parameter) != preset.get(row.parameter));
        changed
            .map(|row| format!("{} {}", short_name(row.flag), row.show(parameters.get(row.parameter))))
            .collect()
    };
    let (from_usual, from_paper) = (changes(usual), changes(&Parameters::of(Preset::Paper)));
    let parts = if from_paper.len() < from_usual.len() {
        [vec!["paper".into()], from_paper].concat()
    } else {
        from_usual
    };
    match kind {
        SettingKind::Default => "default".into(),
        SettingKind::Paper => "paper".into(),
        SettingKind::Yours if parts.is_empty() => "yours".into(),
        SettingKind::Yours => format!("yours: {}", parts.join(", ")),
        SettingKind::Before => format!("before: {}", parts.join(", ")),
    }
}

/// Writes what it costs a setting to reach the target. If no trial has reached it, that is more than the longest took.
fn cost(contender: &Contender, is_in_queries: bool) -> String {
    let amount = |cost: f64| match cost {
        _ if is_in_queries => compact(cost.round()),
        ..0.9995 => format!("{} ms", approximate((1e3 * cost).into(), 2)),
        _ => format!("{} s", approximate(cost.into(), 2)),
    };
    let limit = || contender.trials.iter().map(|trial| trial.cost).reduce(f64::max);
    contender
        .cost_to_reach()
        .map(amount)
        .or_else(|| Some(format!("> {}", amount(limit()?))))
        .unwrap_or_default()
}

/// Says whether trials are running, and what they would cost if they wait for a request.
fn status(state: &App, tuning: &Tuning) -> (Tone, String) {
    match (tuning.is_unfinished(), state.problem.queries()) {
        (true, _) if state.controls.is_paused() => {
            (Tone::Warning, "The trials wait while the search is paused.".into())
        }
        (true, _) => (Tone::Faint, "Trials are running beside the search.".into()),
        (false, None) => (Tone::Faint, "The trials are done.".into()),
        (false, Some(_)) => (
            Tone::Warning,
            format!("T runs trials, which spend up to {} queries.", tuning.queries_per_request()),
        ),
    }
}

/// Draws the table of settings with a line above and below it, and returns the rows that all that takes.
fn draw_settings(buffer: &mut Buffer, area: Rect, state: &App, tuning: &Tuning) -> usize {
    let (look, is_in_queries) = (state.look, state.problem.queries().is_some());
    let measure = if is_in_queries { "queries" } else { "time" };
    let name_width = usize::from(area.width).saturating_sub(FIGURES_WIDTH).min(LONGEST_NAME);
    let line = |marker: &str, name: &str, trials: &str, cost: &str| {
        format!("{marker}{} {trials:>6} {cost:>9}  ", padded(name, name_width))
    };
    let heading = line(" ", "setting", "trials", measure) + "against yours";
    put(buffer, area, (0, 0), &heading, look.style(Tone::Faint));
    for (index, (kind, parameters)) in tuning.rows.iter().enumerate() {
        let Some(contender) = tuning.contender(parameters) else { continue };
        let (verdict, style) = match contender.difference() {
            _ if *kind == SettingKind::Yours => ("", Style::new()),
            _ if *parameters == tuning.rows[0].1 => ("the same as yours", look.style(Tone::Faint)),
            _ if contender.trials.is_empty() => ("", Style::new()),
            Difference::Sooner => ("sooner", look.strong(Tone::Good)),
            Difference::Later => ("later", look.strong(Tone::Bad)),
            Difference::Unclear => ("no clear difference", Style::new()),
        };
        let (marker, own_style) =
            if index == tuning.selected { ("▶", look.selected()) } else { (" ", Style::new()) };
        let name = name(*kind, parameters, &state.usual_parameters);
        let text = line(marker, &name, &contender.trials.len().to_string(), &cost(contender, is_in_queries));
        put(buffer, area, (0, 1 + index), &text[..text.len() - 1], own_style);
        put(buffer, area, (text.chars().count(), 1 + index), verdict, style);
    }
    let (tone, status) = status(state, tuning);
    put(buffer, area, (1, 1 + tuning.rows.len()), &status, look.style(tone));
    2 + tuning.rows.len()
}

/// Draws the operators that have been tried, those with the most gains first.
fn draw_operators(buffer: &mut Buffer, area: Rect, top: usize, state: &App, tallies: &[Tally]) {
    let line =
        |name: &str, tries: &str, gains: &str, last: &str| format!(" {name:<23}{tries:>7}{gains:>8}  {last}");
    let heading = line("operator in this search", "tries", "gains", "last gain");
    put(buffer, area, (0, top), &heading, state.look.style(Tone::Faint));
    let mut tried: Vec<_> = Operator::ALL.iter().zip(tallies).filter(|(_, tally)| tally.tries > 0).collect();
    tried.sort_by_key(|(_, tally)| std::cmp::Reverse(tally.gains));
    for (index, (operator, Tally { tries, gains, last_gain })) in tried.into_iter().enumerate() {
        let last = last_gain.map_or(String::new(), |generation| format!("generation {generation}"));
        let text = line(operator.name(), &compact(*tries as f64), &gains.to_string(), &last);
        put(buffer, area, (0, top + 1 + index), &text, Style::new());
    }
}

pub fn draw(buffer: &mut Buffer, area: Rect, state: &mut App) {
    let look = state.look;
    let detail = state.snapshot.as_ref().and_then(|snapshot| snapshot.detail.as_ref());
    let Some((tuning, detail)) = state.tuning.as_ref().zip(detail) else {
        let inside = frame(buffer, area, look, "Tuning", "");
        let has_ga = matches!(state.config().method, Method::Auto | Method::Ga);
        return placeholder(
            buffer,
            inside,
            look,
            if has_ga { "preparing…" } else { "this method has nothing to tune" },
        );
    };
    let objective = &state.problem.objective;
    let measure = if state.problem.queries().is_some() { "Queries" } else { "Time" };
    let target = tuning.comparison.target.unpack();
    let title = match objective.aim {
        Aim::Highest => format!("{measure} to reach {} from fresh words", approximate(target, 5)),
        Aim::Lowest => format!("{measure} to reach {} from fresh words", approximate(-target, 5)),
        Aim::Nearest(_) => format!("{measure} to come within {} from fresh words", approximate(-target, 3)),
    };
    let inside = frame(buffer, area, look, &title, "↑↓ select  Enter adopt");
    let top = draw_settings(buffer, inside, state, tuning) + 1;
    draw_operators(buffer, inside, top, state, &detail.achievements.operators);
    let targets = (0..tuning.rows.len()).map(|index| (row(inside, 1 + index), ClickTarget::Setting(index)));
    state.layout.targets.extend(targets);
}
