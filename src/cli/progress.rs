//! The progress bar, which indicatif draws only when stderr is a terminal.

use std::time::{Duration, Instant};

use heurikit_framework::Progress;
use heurikit_framework::text::counted;
use indicatif::{HumanCount, ProgressBar, ProgressStyle};

use super::summary::short;

const STEPS: u64 = 1000;
const REDRAW: Duration = Duration::from_millis(100);

pub(super) struct Bar {
    bar: ProgressBar,
    next_draw: Instant,
}

impl Bar {
    pub(super) fn new(quiet: bool) -> Self {
        let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::new(STEPS) };
        if !bar.is_hidden() {
            bar.set_style(style(false));
            bar.enable_steady_tick(REDRAW);
        }
        Self { bar, next_draw: Instant::now() }
    }

    /// Writes a line above the bar.
    pub(super) fn tell(&self, line: impl std::fmt::Display) {
        self.bar.suspend(|| super::tell(line));
    }

    pub(super) fn show(&mut self, progress: &Progress) {
        if self.bar.is_hidden() || Instant::now() < self.next_draw {
            return;
        }
        self.next_draw = Instant::now() + REDRAW;
        let state = match progress.row() {
            None => String::new(),
            Some(row) if row.violation > 0.0 => format!(", violation {}", short(row.violation)),
            Some(row) if row.best.len() == 1 => format!(", best {}", short(row.best[0])),
            Some(row) => format!(", front of {}", HumanCount(row.front_size as u64)),
        };
        self.bar.set_style(style(progress.fraction().is_some()));
        self.bar.set_position((progress.fraction().unwrap_or(0.0) * STEPS as f64) as u64);
        self.bar.set_message(format!(
            "{}{state}",
            counted(progress.search().evaluations(), "evaluation")
        ));
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

fn style(bounded: bool) -> ProgressStyle {
    let template = if bounded {
        "{bar:24.cyan/blue} {percent:>3}% {elapsed:>3} {wide_msg}"
    } else {
        "{spinner} {elapsed:>3} {wide_msg}"
    };
    ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar())
}
