//! A progress bar, for work that turns out to be long.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Quicker work shows nothing.
const PATIENCE: Duration = Duration::from_millis(400);

/// Counts bytes on standard error, if that is a terminal.
#[derive(Clone)]
pub struct Progress(ProgressBar);

impl Progress {
    /// With no total, it shows only how far the work has come.
    pub fn new(total: Option<u64>) -> Self {
        let layout = match total {
            Some(_) => "{wide_msg} [{bar:30}] {bytes}/{total_bytes}, {eta} left",
            None => "{wide_msg} {bytes} in {elapsed}",
        };
        let bar = ProgressBar::with_draw_target(total, ProgressDrawTarget::hidden());
        if let Ok(style) = ProgressStyle::with_template(layout) {
            bar.set_style(style.progress_chars("=> "));
        }
        Self(bar)
    }

    /// Names what is being read.
    pub fn begin(&self, name: &str) {
        self.0.set_message(name.replace(char::is_control, " "));
    }

    /// Counts more bytes as read.
    pub fn advance(&self, bytes: usize) {
        if self.0.is_hidden() && self.0.elapsed() > PATIENCE {
            self.0.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.0.inc(bytes as u64);
    }

    /// Takes the bar away, so that results can be printed.
    pub fn clear(&self) {
        self.0.finish_and_clear();
    }
}
