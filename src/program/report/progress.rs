//! A running search as text for people.

use std::time::Duration;

use indicatif::HumanDuration;

use super::numbers::{approximate, bound_text};
use crate::solver::{OpenTask, Snapshot};
use crate::text::compact;

/// Describes a running search in a line: the time, the best weight, the bound, and what it is doing.
pub fn progress_line(snapshot: &Snapshot) -> String {
    let Snapshot { problem, findings, .. } = snapshot;
    let mut parts = vec![format!("{:.1} s", snapshot.elapsed.as_secs_f64())];
    let best = snapshot.best();
    parts.extend(
        best.map(|row| format!("best {}", approximate(problem.objective.reported_near(row.weight), 7))),
    );
    parts.extend(problem.queries().map(|queries| format!("{queries} queries")));
    parts.extend(bound_text(&findings.claim, 7).map(|bound| format!("bound {bound}")));
    match &snapshot.proving {
        Some(proving) => parts.push(match proving.progress.filter(|done| *done > 0.0) {
            Some(done) => {
                let left = Duration::try_from_secs_f64(snapshot.elapsed.as_secs_f64() * (1.0 - done) / done);
                let left = left.map_or("ages".into(), |left| HumanDuration(left).to_string());
                format!("{} {:.1}%, {left} left", proving.activity, 100.0 * done)
            }
            None => proving.activity.into(),
        }),
        None => parts.push(format!(
            "generation {}, {} words/s",
            snapshot.generation,
            compact(snapshot.words_per_second)
        )),
    }
    match snapshot.open_task {
        Some(OpenTask::ShorterWord) => parts.push("seeking a shorter word".into()),
        Some(OpenTask::DistinctWords) => parts.push("seeking distinct words".into()),
        _ => {}
    }
    parts.join("  ")
}
