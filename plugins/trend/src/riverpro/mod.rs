//! The `riverpro` variant: `<FcstTrend>` as the RiverPro manual's appendix E describes it.
//!
//! `shape` reduces the series to a few points, `table` maps that shape to trend indexes, and
//! `wording` gives the office's phrase for each index.

mod shape;
mod table;
mod tides;
mod wording;

use freshet_phrasing::TimePhrases;
use freshet_plugin_sdk::{
    messages::{Diagnostic, Facts, File, GaugeKind, PointFacts, ReadingRange},
    time,
};

use self::{
    table::{Part, Table},
    wording::{TrendIndex, Wording},
};
use crate::outlook::{Outlook, Time};

/// The SHEF element of the stage trend indicator.
const TREND_INDICATOR: &str = "HI";
/// The indicator's values for a river that is rising below flood stage, and above it.
const RISING_INDICATORS: [f64; 2] = [1.0, 5.0];

/// The range of trend indicator readings that covers a point's forecast; `None` with no forecast.
pub(crate) fn needs(point: &PointFacts) -> Option<ReadingRange> {
    Some(ReadingRange {
        lid: point.location.as_ref()?.lid.clone(),
        element: TREND_INDICATOR.into(),
        from: point.forecast.first()?.time,
        to: point.forecast.last()?.time,
    })
}

/// Checks a trend phrase or time phrase file. Returns `None` for any other file.
pub(crate) fn check(file: &File) -> Option<Vec<Diagnostic>> {
    if Wording::is_phrase_file(file) {
        Some(Wording::parse(file).1)
    } else {
        TimePhrases::is_phrase_file(file).then(|| TimePhrases::parse(file).1)
    }
}

/// Writes phrases in one office's wording.
pub(crate) struct Writer {
    wording: Wording,
    times: TimePhrases,
    pub warnings: Vec<Diagnostic>,
}

impl Writer {
    pub(crate) fn new(facts: &Facts, files: &[File]) -> Self {
        let office = facts.office.as_ref().map_or("", |office| &office.id);
        let (wording, wording_diagnostics) = Wording::from_files(files, office);
        let (times, time_diagnostics) = TimePhrases::from_files(files);
        // Default wording replaces an invalid line, so its error becomes a warning and blocks
        // nothing.
        let errors = wording_diagnostics
            .into_iter()
            .chain(time_diagnostics)
            .filter(|diagnostic| diagnostic.error);
        let warnings = errors.map(|diagnostic| Diagnostic { error: false, ..diagnostic }).collect();
        Self { wording, times, warnings }
    }

    /// Writes the point's phrase without a final full stop, which the template supplies.
    pub(crate) fn write(&mut self, outlook: &Outlook) -> String {
        let parts = match (outlook.point.kind(), outlook.action()) {
            _ if outlook.hvtec.overridden => table::from_hvtec(outlook),
            _ if outlook.forecast().is_empty() => Vec::new(),
            (GaugeKind::Tidal, _) if tides::applies(outlook) => return tides::table(outlook),
            (GaugeKind::Regular | GaugeKind::Tidal, _) => Table::new(outlook).regular(),
            (kind, Some(crest)) => Table::new(outlook).weir(crest, kind == GaugeKind::SpecialWeir),
            (_, None) => {
                self.warnings.push(Diagnostic {
                    code: "weir-without-action-level".into(),
                    message: "the weir has no action level, so it is worded as a river".into(),
                    help: "set the point's action level to the level at which it overflows".into(),
                    lid: outlook.location.lid.clone(),
                    ..Default::default()
                });
                Table::new(outlook).regular()
            }
        };
        parts.iter().map(|part| self.word_part(outlook, part)).collect::<Vec<_>>().join(" then ")
    }

    /// Words one part of the phrase: its index's wording, then its value and its time.
    fn word_part(&self, outlook: &Outlook, part: &Part) -> String {
        let mut words = vec![self.wording.phrase(part.index, outlook.by_flow())];
        if let Some(value) = part.value {
            let unit = if outlook.by_flow() { "cfs" } else { "ft" };
            words.extend([outlook.format_value(value), unit.into()]);
        }
        if let Some(time) = part.time {
            if matches!(part.index, TrendIndex::Fluctuate | TrendIndex::OverflowRemains) {
                words.push("thru".into());
            }
            words.push(self.times.write(time, &outlook.clock));
            if part.index == TrendIndex::Rise && still_rising(outlook, time) {
                words.push("with continued rise expected".into());
            }
        }
        words.join(" ")
    }
}

/// Whether the newest forecast indicator for `time` says that the river is rising.
fn still_rising(outlook: &Outlook, time: Time) -> bool {
    (outlook.facts.readings.iter())
        .filter(|reading| reading.lid == outlook.location.lid && reading.element == TREND_INDICATOR)
        .filter(|reading| reading.type_source.starts_with('F'))
        .filter(|reading| time::read(reading.time) == Some(time))
        .max_by_key(|reading| time::read(reading.issued))
        .is_some_and(|reading| RISING_INDICATORS.contains(&reading.value))
}
