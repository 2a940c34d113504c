//! The table of results, printed a row at a time as Markdown.

use std::{fmt, time::Duration};

use crate::sets::Shape;

/// Timings of one piece of work.
#[derive(Default)]
pub(crate) struct Timings(Vec<Duration>);

impl Timings {
    pub(crate) fn push(&mut self, took: Duration) {
        self.0.push(took);
    }

    /// Does the work, and notes how long it took.
    pub(crate) async fn time<T>(&mut self, work: impl Future<Output = T>) -> T {
        let start = std::time::Instant::now();
        let done = work.await;
        self.push(start.elapsed());
        done
    }

    pub(crate) fn median(&self) -> Duration {
        self.percentile(50)
    }

    pub(crate) fn percentile(&self, percent: usize) -> Duration {
        let mut sorted = self.0.clone();
        sorted.sort();
        sorted.get(sorted.len() * percent / 100).copied().unwrap_or_default()
    }
}

/// A measurement with its unit.
#[derive(Clone, Copy)]
pub(crate) enum Figure {
    Time(Duration),
    PerSecond(f64),
    Megabytes(f64),
}

impl Figure {
    pub(crate) fn rate(count: usize, took: Duration) -> Self {
        Self::PerSecond(count as f64 / took.as_secs_f64())
    }

    fn number(self) -> f64 {
        match self {
            Self::Time(took) => took.as_secs_f64(),
            Self::PerSecond(number) | Self::Megabytes(number) => number,
        }
    }
}

impl From<Duration> for Figure {
    fn from(took: Duration) -> Self {
        Self::Time(took)
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = self.number();
        match self {
            Self::Time(_) if number < 0.1 => write!(f, "{:.2} ms", number * 1e3),
            Self::Time(_) => write!(f, "{:.0} ms", number * 1e3),
            Self::PerSecond(_) if number < 1e4 => write!(f, "{number:.0}/s"),
            Self::PerSecond(_) => write!(f, "{:.0}k/s", number / 1e3),
            Self::Megabytes(_) => write!(f, "{number:.0} MB"),
        }
    }
}

/// What a figure divided by its floor should be.
#[derive(Clone, Copy)]
pub(crate) enum Target {
    AtMost(f64),
    AtLeast(f64),
    /// The row is for information, and has no target.
    None,
}

pub(crate) fn heading(set: Shape) {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    println!("{set}; {cores} cores\n");
    println!("| Work | Figure | Floor | Ratio | Target | Result |\n|---|---|---|---|---|---|");
}

/// Prints a figure against a floor, which `floor_is` describes.
pub(crate) fn row(
    work: &str,
    figure: impl Into<Figure>,
    floor: impl Into<Figure>,
    floor_is: &str,
    target: Target,
) {
    let (figure, floor) = (figure.into(), floor.into());
    let ratio = figure.number() / floor.number();
    let result = |met| if met { "met" } else { "MISSED" };
    let (target, result) = match target {
        Target::AtMost(most) => (format!("at most {most}"), result(ratio <= most)),
        Target::AtLeast(least) => (format!("at least {least}"), result(ratio >= least)),
        Target::None => (String::new(), ""),
    };
    println!("| {work} | {figure} | {floor}, {floor_is} | {ratio:.2} | {target} | {result} |");
}

/// Prints a figure that has no floor.
pub(crate) fn note(work: &str, figure: impl fmt::Display) {
    println!("| {work} | {figure} | | | | |");
}

/// Prints how many calls failed, of which there should be none.
pub(crate) fn failures(work: &str, failed: usize, calls: usize) {
    let result = if failed == 0 { "met" } else { "MISSED" };
    println!("| {work} | {failed} of {calls} | | | none | {result} |");
}

pub(crate) fn not_measured(work: &str, why: &str) {
    let why = why.split_whitespace().collect::<Vec<_>>().join(" ");
    println!("| {work} | | | | | NOT MEASURED: {why} |");
}
