//! The `riverpro` variant: `<FcstTrend>` as the manual's appendix E describes it.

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
    wording::{Index, Wording},
};
use crate::outlook::{Outlook, Time};

/// SHEF's stage trend indicator, and its values for a river rising below and above flood stage.
const INDICATOR: &str = "HI";
const RISING: [f64; 2] = [1.0, 5.0];

/// The trend indicators that go with a point's forecast.
pub(crate) fn needs(point: &PointFacts) -> Option<ReadingRange> {
    Some(ReadingRange {
        lid: point.location.as_ref()?.lid.clone(),
        element: INDICATOR.into(),
        from: point.forecast.first()?.time,
        to: point.forecast.last()?.time,
    })
}

/// The faults in a file, if it is one that this variant reads.
pub(crate) fn check(file: &File) -> Option<Vec<Diagnostic>> {
    if Wording::reads(file) {
        Some(Wording::parse(file).1)
    } else {
        TimePhrases::reads(file).then(|| TimePhrases::parse(file).1)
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
        let (wording, wording_faults) = Wording::among(files, office);
        let (times, time_faults) = TimePhrases::among(files);
        // Default wording stands in for a faulty line, so none need block a product.
        let errors = wording_faults.into_iter().chain(time_faults).filter(|fault| fault.error);
        let warnings = errors.map(|fault| Diagnostic { error: false, ..fault }).collect();
        Self { wording, times, warnings }
    }

    /// The point's phrase, which a template finishes with its own full stop.
    pub(crate) fn write(&mut self, outlook: &Outlook) -> String {
        let parts = match (outlook.point.kind(), outlook.action()) {
            _ if outlook.codes.overridden => table::from_codes(outlook),
            _ if outlook.forecast().is_empty() => Vec::new(),
            (GaugeKind::Tidal, _) if tides::rule(outlook) => return tides::table(outlook),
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
        parts.iter().map(|part| self.words(outlook, part)).collect::<Vec<_>>().join(" then ")
    }

    fn words(&self, outlook: &Outlook, part: &Part) -> String {
        let mut words = vec![self.wording.of(part.index, outlook.by_flow())];
        if let Some(value) = part.value {
            let unit = if outlook.by_flow() { "cfs" } else { "ft" };
            words.extend([outlook.figure(value), unit.into()]);
        }
        if let Some(time) = part.time {
            if matches!(part.index, Index::Fluctuate | Index::OverflowRemains) {
                words.push("thru".into());
            }
            words.push(self.times.write(time, &outlook.clock));
            if part.index == Index::Rise && still_rising(outlook, time) {
                words.push("with continued rise expected".into());
            }
        }
        words.join(" ")
    }
}

/// Whether the newest forecast indicator for `time` says that the river is rising.
fn still_rising(outlook: &Outlook, time: Time) -> bool {
    (outlook.facts.readings.iter())
        .filter(|reading| reading.lid == outlook.location.lid && reading.element == INDICATOR)
        .filter(|reading| reading.type_source.starts_with('F'))
        .filter(|reading| time::read(reading.time) == Some(time))
        .max_by_key(|reading| time::read(reading.issued))
        .is_some_and(|reading| RISING.contains(&reading.value))
}
