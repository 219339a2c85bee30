//! The best word from any source, pinned above the leaderboard, and how far it is proved.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::paint::{frame, padded, put, shortened};
use super::word_formatter::WordFormatter;
use crate::check::{Answer, Status};
use crate::number::Wide;
use crate::program::report::{approximate, bound_text, pump_text};
use crate::program::tui::state::{App, ClickTarget, SelectedWord};
use crate::program::tui::theme::Tone;
use crate::search::is_clearly_above;
use crate::solver::{Method, Row, Snapshot};

/// The panel takes this many rows: the word, the state of its proof, and the border.
pub const HEIGHT: u16 = 4;
/// A bound is called useless once its relative gap to the best weight reaches this.
const USELESS_GAP: f64 = 10.0;
/// A gap counts as closing for this long after it has narrowed.
const CLOSING_SECONDS: u64 = 3;

/// Returns `|other - weight| / |weight|`, or `None` if `weight` is zero.
fn relative_gap(weight: Wide, other: Wide) -> Option<f64> {
    (!weight.is_zero()).then(|| ((other - weight) / weight).abs().to_f64())
}

fn percent(share: f64) -> String {
    approximate((100.0 * share).into(), 2) + "%"
}

/// Says whether the gap is still closing, as a clause to append to it.
fn gap_trend(snapshot: &Snapshot) -> String {
    match snapshot.idle.gap.as_secs() {
        seconds if seconds < CLOSING_SECONDS => ", closing".into(),
        seconds => format!(", same for {}:{:02}", seconds / 60, seconds % 60),
    }
}

/// Describes what is proved about `best`: the answer if there is one, and otherwise how far the proof has come.
fn proof_status(snapshot: &Snapshot, best: &Row) -> (Tone, String) {
    let (claim, problem) = (&snapshot.findings.claim, &snapshot.problem);
    let verdict = claim.verdict();
    let goal = problem
        .question
        .threshold
        .as_ref()
        .map_or("equality".into(), |threshold| format!("threshold {threshold}"));
    let shard = problem.question.shard;
    match verdict.answer {
        _ if verdict.is_refuted => return (Tone::Bad, "a proof was wrong; please report this bug".into()),
        Some(Answer::Reached) if verdict.is_shortest => {
            return (Tone::Good, format!("✓ shortest for {goal}"));
        }
        Some(Answer::Reached) => return (Tone::Good, format!("✓ {goal} reached")),
        Some(Answer::Unreachable) if shard.is_some() => {
            return (Tone::Good, format!("✓ {goal} not in this shard"));
        }
        _ if shard.is_some() && verdict.status == Status::Optimal => {
            return (Tone::Good, "✓ best of this shard".into());
        }
        Some(Answer::Unreachable) => return (Tone::Good, format!("✓ {goal} proved unreachable")),
        _ if verdict.status == Status::Optimal && verdict.exact_ranks == 0 => {
            return (Tone::Good, format!("✓ proved optimal within {:e}", claim.tolerance()));
        }
        _ if verdict.status == Status::Optimal => return (Tone::Good, "✓ proved optimal".into()),
        _ => {}
    }
    if let Some(pump) = &verdict.pump {
        return (Tone::Good, format!("✓ unbounded: {}", pump_text(pump, problem)));
    }
    match claim.weight_bound().zip(bound_text(claim, 5)) {
        Some((bound, text)) => match relative_gap(problem.objective.reported_near(best.weight), bound.near) {
            Some(gap) if gap < USELESS_GAP => {
                (Tone::Warning, format!("gap {} to the bound {text}{}", percent(gap), gap_trend(snapshot)))
            }
            _ if snapshot.proving.is_some() => (Tone::Faint, "no useful bound yet".into()),
            _ => (Tone::Faint, "best found; no useful bound".into()),
        },
        None => match verdict.proved_length {
            Some(length) => (Tone::Warning, format!("proved up to length {length}")),
            None => (Tone::Faint, "best found, not proved".into()),
        },
    }
}

/// Describes how far the genetic algorithm's best word is from the proved optimum, as a clause to append to the proof's
/// status. Returns `None` unless the method is `Auto` and the optimum is proved.
fn search_shortfall(snapshot: &Snapshot, best: &Row, method: Method) -> Option<String> {
    let is_proved = method == Method::Auto && snapshot.findings.claim.verdict().status == Status::Optimal;
    let leader = snapshot.leaderboard.iter().find(|row| row.is_reached).filter(|_| is_proved)?;
    let objective = &snapshot.problem.objective;
    let [optimum, reached] = [best, leader].map(|row| objective.reported_near(row.weight));
    Some(match relative_gap(optimum, reached) {
        _ if !is_clearly_above(objective.fitness(optimum.into()), objective.fitness(reached.into())) => {
            "; the GA has reached it".into()
        }
        Some(gap) if gap < 1.0 => format!("; GA {} short", percent(gap.min(0.99))),
        _ => format!("; GA at {}", approximate(reached, 2)),
    })
}

pub fn draw(buffer: &mut Buffer, area: Rect, state: &mut App) {
    let (look, snapshot) = (state.look, state.snapshot.as_deref());
    let best = snapshot.and_then(Snapshot::best);
    let remark = match (snapshot.and_then(|snapshot| snapshot.proving.as_ref()), &best) {
        (Some(proving), _) => format!(
            "prover: {}{}",
            proving.activity,
            proving.progress.map_or(String::new(), |done| format!(" {:.1}%", 100.0 * done))
        ),
        (None, Some(best)) => format!("found by {}", best.origin.finder.name()),
        (None, None) => String::new(),
    };
    let problem = &state.problem;
    let is_at_limit = best.as_ref().is_some_and(|best| problem.is_at_length_limit(&best.word));
    let title = if is_at_limit { "Best known, at the length limit" } else { "Best known" };
    let inside = frame(buffer, area, look, title, &remark);
    let Some((snapshot, best)) = snapshot.zip(best) else { return };
    let mut weight = approximate(problem.objective.reported_near(best.weight), 10);
    if problem.against.is_some() && !best.weight.is_zero() {
        weight += if best.weight.is_negative() { " (model lower)" } else { " (model higher)" };
    } else if problem.question.is_absolute && best.weight.is_negative() {
        weight += " (negative)";
    }
    let is_selected = state.selection == SelectedWord::Best;
    let room = usize::from(inside.width).saturating_sub(weight.chars().count() + 4);
    let word = WordFormatter::new(problem, look, room, [&best.word[..]]).text(&best.word);
    let line = format!("{}{}  {weight} ", if is_selected { "▶" } else { " " }, padded(&word, room));
    put(buffer, inside, (0, 0), &line, if is_selected { look.selected() } else { Style::new().bold() });
    let (tone, verdict) = proof_status(snapshot, &best);
    let verdict = verdict + &search_shortfall(snapshot, &best, state.config().method).unwrap_or_default();
    put(
        buffer,
        inside,
        (1, 1),
        &shortened(&verdict, usize::from(inside.width).saturating_sub(1)),
        look.style(tone),
    );
    state.layout.targets.push((inside, ClickTarget::Word(SelectedWord::Best)));
}
