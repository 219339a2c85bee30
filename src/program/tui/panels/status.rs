//! The lines above and below the panels: the question, the progress, the parameters, the keys.

use std::path::Path;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::paint::shortened;
use crate::format::EXAMPLE_PREFIX;
use crate::problem::Aim;
use crate::program::tui::keys::{self, PRIORITY};
use crate::program::tui::state::{App, ClickTarget, View};
use crate::program::tui::theme::Tone;
use crate::search::ga::Parameter;
use crate::solver::{Method, Pace, Phase, Snapshot, StopReason};
use crate::text::{compact, counted, printable};

/// The program's name and the gaps take this many cells of the title line.
const TITLE_MARGINS: usize = 12;
/// The tabs give up their names for at most this many cells of the inputs' names, and as many of the question.
const LONGEST_TITLE_PART: usize = 40;
/// From this width on, the lines of progress and of settings have room for their rarer items.
const WIDE_LINES: u16 = 112;

/// Summarises the question for the title line, as in "max weight, k = 20".
fn question(state: &App) -> String {
    let problem = &state.problem;
    let measure = problem.quantity().heading();
    let mut text = match &problem.objective.aim {
        Aim::Highest => format!("max {measure}"),
        Aim::Lowest => format!("min {measure}"),
        Aim::Nearest(target) => format!("{measure} = {target}?"),
    };
    text += &problem.max_length().finite().map_or(", any length".into(), |max| format!(", k = {max}"));
    if problem.lengths.min != 1 {
        text += &format!(", from {}", problem.lengths.min);
    }
    if !problem.prefix.is_empty() {
        text += &format!(", after {}", problem.alphabet().show(&problem.prefix));
    }
    text.extend(problem.question.shard.map(|shard| format!(", shard {shard}")));
    for (name, pattern) in [("", &problem.question.matching), ("not ", &problem.question.not_matching)] {
        text.extend(pattern.as_ref().map(|pattern| printable(&format!(", {name}/{pattern}/"))));
    }
    text
}

/// Returns the names of the inputs without their folders. Two names seldom fit with the prefix of an example.
pub fn input_names(state: &App) -> Vec<String> {
    let name = |name: &str| printable(&Path::new(name).file_name().unwrap_or_default().to_string_lossy());
    let names = state.inputs.all().map(|input| name(&input.name));
    names
        .map(|name| if state.inputs.against.is_some() { name.replace(EXAMPLE_PREFIX, "") } else { name })
        .collect()
}

/// Draws the top line: the inputs' names, the question, the model's size if it fits, and the tabs.
pub fn title(buffer: &mut Buffer, area: Rect, state: &mut App) {
    let look = state.look;
    let names = input_names(state).join(" vs ");
    let question = question(state);
    let model = &state.problem.model;
    let states =
        model.automaton().map_or("a command".into(), |automaton| counted(automaton.states(), "state"));
    let size = format!("{states}, {}", counted(model.alphabet().len(), "symbol"));

    // In a narrow window, the inactive tabs lose their names to leave room for the question.
    let named_tab = |view: View| format!(" {} {view:?} ", view as usize + 1);
    let needed = TITLE_MARGINS + names.len().min(LONGEST_TITLE_PART) + question.len().min(LONGEST_TITLE_PART);
    let is_roomy = usize::from(area.width) >= needed + View::ALL.map(named_tab).concat().len();
    let mut right = area.right();
    for (index, view) in View::ALL.into_iter().enumerate().rev() {
        let label = if is_roomy || view == state.view { named_tab(view) } else { format!(" {} ", index + 1) };
        right -= label.len() as u16;
        let tab = Rect { x: right, width: label.len() as u16, ..area };
        Span::styled(label, if view == state.view { look.selected() } else { look.style(Tone::Faint) })
            .render(tab, buffer);
        state.layout.targets.push((tab, ClickTarget::View(view)));
    }
    let room = usize::from(right - area.x).saturating_sub(TITLE_MARGINS);
    let question = shortened(&question, (room * 2 / 3).max(room.saturating_sub(names.len())));
    let names = shortened(&names, room.saturating_sub(Span::raw(&question).width()));
    let mut line = Line::from(vec![
        Span::styled(" wfamax  ", look.strong(Tone::Accent)),
        names.bold(),
        "  ".into(),
        question.into(),
    ]);
    if line.width() + size.len() + 4 <= usize::from(right - area.x) {
        line.push_span(Span::styled(format!("  {size}"), look.style(Tone::Faint)));
    }
    line.render(Rect { width: right - area.x, ..area }, buffer);
}

/// Draws as many of the items as fit whole.
fn items(buffer: &mut Buffer, area: Rect, items: impl IntoIterator<Item = Vec<Span<'static>>>) {
    let mut line = Line::default();
    for item in items {
        let gap = if line.spans.is_empty() { " " } else { "  " };
        if line.width() + gap.len() + item.iter().map(Span::width).sum::<usize>() <= area.width.into() {
            line.spans.extend([gap.into()].into_iter().chain(item));
        }
    }
    line.render(area, buffer);
}

/// Returns an item of a status line: a faint name followed by its value.
fn named(state: &App, name: &str, value: impl ToString) -> Vec<Span<'static>> {
    vec![Span::styled(format!("{name} "), state.look.style(Tone::Faint)), value.to_string().into()]
}

/// Returns what the screen calls a parameter or another change, given its name in the result.
pub fn short_name(name: &str) -> &str {
    match name {
        "mutation-probability" => "mutation",
        "max-length" => "k",
        _ => name,
    }
}

/// Says how many of the genetic algorithm's starts have reached the best weight.
pub fn starts_text(snapshot: &Snapshot) -> Option<String> {
    let (reached, count) = snapshot.starts_at_best().filter(|_| snapshot.config.method != Method::Random)?;
    Some(format!("{reached} of {} reached it", counted(count as usize, "start")))
}

/// Draws the line with the solver's phase, and with how long it has found nothing better.
pub fn progress(buffer: &mut Buffer, area: Rect, state: &mut App) {
    let look = state.look;
    let Some(snapshot) = &state.snapshot else {
        return items(buffer, area, [vec![Span::styled("Starting", look.strong(Tone::Accent))]]);
    };
    let (tone, phase) = match snapshot.phase {
        Phase::Running if state.controls.is_paused() => (Tone::Warning, "Pausing"),
        Phase::Paused if state.controls.is_paused() => (Tone::Warning, "Paused "),
        Phase::Running | Phase::Paused => (Tone::Good, "Running"),
        Phase::Finished(StopReason::Time) => (Tone::Accent, "Finished: time is up"),
        Phase::Finished(StopReason::Queries) => (Tone::Accent, "Finished: queries spent"),
        Phase::Finished(StopReason::WeigherFailed) => (Tone::Bad, "The command failed"),
        Phase::Finished(_) => (Tone::Accent, "Finished"),
    };
    let seconds = (snapshot.elapsed_before + snapshot.elapsed).as_secs();
    let mut all = vec![
        vec![Span::styled(phase, look.strong(tone))],
        vec![format!("Generation {}", snapshot.generation).bold()],
        vec![format!("{}:{:02}", seconds / 60, seconds % 60).into()],
    ];
    if snapshot.detail.is_some() {
        let idle = snapshot.idle.generations as usize;
        all.push(vec![format!("no better word for {}", counted(idle, "generation")).into()]);
        if width(&all) > area.width.into() {
            all.remove(2);
        }
    }
    let starts = starts_text(snapshot).map(|starts| Span::raw(format!("; {starts}")));
    // The room is judged by the window alone, so that the text does not move between panels as the counts grow.
    state.layout.header_has_starts = area.width >= WIDE_LINES;
    all.last_mut()
        .into_iter()
        .zip(starts)
        .filter(|_| area.width >= WIDE_LINES)
        .for_each(|(last, starts)| last.push(starts));
    items(buffer, area, all);
}

/// Returns the cells that `items` take in a line.
fn width(items: &[Vec<Span>]) -> usize {
    items.iter().map(|item| 2 + item.iter().map(Span::width).sum::<usize>()).sum::<usize>().saturating_sub(1)
}

/// Returns the item for what the search costs: its queries if it asks a command, and else its speed.
fn effort(state: &App) -> Vec<Span<'static>> {
    let Some(queries) = state.problem.queries() else {
        let speed = state.snapshot.as_ref().map_or(0.0, |snapshot| snapshot.words_per_second);
        return named(state, "words/s", format!("{:<5}", compact(speed)));
    };
    let budget = state.problem.black_boxes().find_map(|black_box| black_box.options.queries);
    named(state, "queries", budget.map_or(queries.to_string(), |budget| format!("{queries} of {budget}")))
}

/// Draws the line with the effort and the main settings, as many as fit.
pub fn parameters(buffer: &mut Buffer, area: Rect, state: &App) {
    let config = state.config();
    let parameters = &config.parameters;
    let value =
        |name, parameter: Parameter| named(state, name, parameter.describe().show(parameters.get(parameter)));
    let run = [named(state, "islands", config.islands()), named(state, "seed", config.seed)];
    let pace = named(
        state,
        "pace",
        if let Pace::PerSecond(rate) = config.pace { format!("{rate}/s") } else { "max".into() },
    );
    match config.method {
        Method::Exhaustive => {
            return items(
                buffer,
                area,
                [
                    effort(state),
                    named(state, "method", "exhaustive"),
                    named(state, "threads", config.threads),
                ],
            );
        }
        Method::Random => {
            return items(
                buffer,
                area,
                [
                    effort(state),
                    pace,
                    named(state, "method", "random"),
                    value("population", Parameter::Population),
                ]
                .into_iter()
                .chain(run),
            );
        }
        Method::Auto | Method::Ga => {}
    }
    let stagnation = state
        .snapshot
        .as_ref()
        .and_then(|snapshot| snapshot.detail.as_ref())
        .map_or(0, |detail| detail.stagnation);
    let in_force = parameters.mutation_probability(stagnation);
    let mut mutation = value("mutation", Parameter::MutationProbability);
    let mut rest = vec![effort(state), pace, value("population", Parameter::Population)];
    // The mutation item is drawn last, so that no other item moves when the boost is added to it.
    if in_force != parameters.get(Parameter::MutationProbability) {
        let boost = format!(", {} while stagnant", (in_force * 1e6).round() / 1e6);
        mutation.push(Span::styled(boost, state.look.strong(Tone::Warning)));
    }
    if area.width >= WIDE_LINES {
        rest.push(value("restart after", Parameter::RestartAfter));
        rest.extend(run);
    }
    while !rest.is_empty() && width(&rest) + 1 + width(std::slice::from_ref(&mutation)) > area.width.into() {
        rest.pop();
    }
    items(buffer, area, rest.into_iter().chain([mutation]));
}

/// Draws the line of keys. `PRIORITY` decides which are shown, and the key table decides their order.
pub fn keys(buffer: &mut Buffer, area: Rect, state: &App) {
    let listed: Vec<_> =
        keys::bindings().filter_map(|binding| Some((binding.label, binding.short?))).collect();
    let width = |shown: &[&str], gap: usize| -> usize {
        listed
            .iter()
            .filter(|(label, _)| shown.contains(label))
            .map(|(label, short)| gap + label.len() + 1 + short.len())
            .sum()
    };
    let gap = if area.width >= 100 { 2 } else { 1 };
    let count =
        (0..=PRIORITY.len()).rfind(|&count| width(&PRIORITY[..count], gap) <= area.width.into()).unwrap_or(0);
    let shown = listed.iter().filter(|(label, _)| PRIORITY[..count].contains(label));
    let spans = shown.enumerate().flat_map(|(index, (label, short))| {
        [
            " ".repeat(if index == 0 { 1 } else { gap }).into(),
            Span::styled(*label, state.look.strong(Tone::Accent)),
            format!(" {short}").into(),
        ]
    });
    spans.collect::<Line>().render(area, buffer);
}
