//! A progress bar, for work that turns out to be long.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// The bar stays hidden for this long, so quick work shows nothing.
const SHOW_AFTER: Duration = Duration::from_millis(400);

/// A progress bar that counts bytes on standard error, if that is a terminal.
#[derive(Clone)]
pub(crate) struct Progress(ProgressBar);

impl Progress {
    /// Creates a hidden bar. Without a `total`, it shows only the bytes read and the time taken.
    pub(crate) fn new(total: Option<u64>) -> Self {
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

    /// Sets the name of the file or table that is being read.
    pub(crate) fn set_name(&self, name: &str) {
        self.0.set_message(name.replace(char::is_control, " "));
    }

    /// Counts more bytes as read.
    pub(crate) fn advance(&self, bytes: usize) {
        if self.0.is_hidden() && self.0.elapsed() > SHOW_AFTER {
            self.0.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.0.inc(bytes as u64);
    }

    /// Removes the bar, so that results can be printed.
    pub(crate) fn clear(&self) {
        self.0.finish_and_clear();
    }
}
