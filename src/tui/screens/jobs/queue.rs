//! The table of queued and finished jobs.

use ratatui::text::Span;

use crate::shop::{JobRecord, JobState};
use crate::tui::widgets::Column;
use crate::tui::{format, theme};

pub const COLUMNS: [Column; 7] = [
    Column::figures("#", 4),
    Column::words("Job", 14),
    Column::words("State", 9),
    Column::figures("Progress", 10).dispensable(2),
    Column::figures("Yield", 6),
    Column::figures("Left", 6).dispensable(1),
    Column::words("Hides", 14).dispensable(3),
];

/// Those ready to cut, the running one, the waiting in their order, then the rest, newest first.
pub fn rows(jobs: &[JobRecord]) -> Vec<&JobRecord> {
    let mut rows: Vec<_> = jobs.iter().collect();
    rows.sort_by_key(|job| match job.state {
        JobState::Nested => (0, 0),
        JobState::Running => (1, 0),
        JobState::Queued => (2, job.place.unwrap_or(0)),
        JobState::Cut | JobState::Failed | JobState::Cancelled => (3, (u32::MAX - job.number.0) as usize),
    });
    rows
}

pub fn cells(job: &JobRecord) -> Vec<Span<'static>> {
    let style = match job.state {
        JobState::Running => theme::ACCENT,
        JobState::Nested => theme::GOOD,
        JobState::Failed => theme::BAD,
        JobState::Queued => theme::PLAIN,
        JobState::Cut | JobState::Cancelled => theme::QUIET,
    };
    let unfinished = matches!(job.state, JobState::Running | JobState::Queued);
    let if_unfinished = |text: String| if unfinished { text } else { String::new() };
    vec![
        job.number.to_string().into(),
        job.name.clone().into(),
        Span::styled(if job.paused && unfinished { "paused".into() } else { job.state.to_string() }, style),
        Span::styled(if_unfinished(format::bar(job.done, 10)), style),
        job.yield_share.map(format::percent).unwrap_or_default().into(),
        if_unfinished(format::clock(job.seconds_left)).into(),
        match &job.note {
            Some(note) => note.lines().next().unwrap_or_default().to_owned().into(),
            None if job.state == JobState::Nested && job.unplaced > 0 => {
                Span::styled(format!("{} unplaced", job.unplaced), theme::BAD)
            }
            None => job.hides.join(" ").into(),
        },
    ]
}
