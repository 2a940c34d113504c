//! Says in plain words what is missing from a point's data, and what lies far ahead.

use freshet_codes::{Finding, Time};
use freshet_river::{Forecast, Level, Observation};

use crate::{Situation, rules};

impl Situation<'_> {
    /// What a forecaster should know of the point's data, beyond its levels and what is due.
    pub fn notes(&self) -> Vec<String> {
        let forecast = self.forecast_gap().filter(|_| self.evidence.forecast != Forecast::Absent);
        let reading =
            self.reading_gap().filter(|_| self.evidence.observation != Observation::Absent);
        let coming = self.distant_rise().map(|rise| {
            format!(
                "a flood is coming: it begins {}, too far ahead to be due",
                self.local_date(rise)
            )
        });
        [reading, forecast, coming, self.beyond_window()].into_iter().flatten().collect()
    }

    /// The warnings on the point's forecast that any product naming the point should carry.
    pub fn forecast_findings(&self) -> Vec<Finding> {
        let overtaken = self.forecast_gap().filter(|_| self.evidence.forecast.is_overtaken());
        let overtaken = overtaken.map(|gap| {
            rules::OVERTAKEN.finding(format!("{gap}; it is not used, so ask for a new one"))
        });
        let beyond = self.beyond_window().map(|note| {
            rules::BEYOND_WINDOW
                .finding(note + "; mention it in the wording, or look further forward")
        });
        let is_short = matches!(self.evidence.forecast, Forecast::Short(_));
        let short = self.forecast_gap().filter(|_| is_short).map(|gap| {
            rules::SHORT_FORECAST.finding(format!(
                "{gap}, so it ends no warning and drops no flood; ask for a whole forecast"
            ))
        });
        overtaken
            .into_iter()
            .chain(short)
            .chain(beyond)
            .map(|it| it.for_point(self.point.lid))
            .collect()
    }

    /// When a flood begins, if that is so far ahead that no warning is due for it yet.
    pub fn distant_rise(&self) -> Option<Time> {
        let is_live = self.live_event().is_some();
        if is_live || !self.is_warning() || self.is_in_flood(self.evidence.last_seen()) {
            return None;
        }
        let first = self.river.forecast.iter().find(|level| self.is_in_flood(Some(**level)))?;
        let rise = self.river.forecast_rise(self.flood_level()?).filter(|&it| it <= first.time);
        let rise = rise.unwrap_or(first.time);
        (rise > self.now + self.criteria.lead?).then_some(rise)
    }

    /// What is wrong with the latest observation, as in `no reading since 3 PM Monday`.
    pub(crate) fn reading_gap(&self) -> Option<String> {
        Some(match self.evidence.observation {
            Observation::Fresh(_) => return None,
            Observation::Absent => "no recent observation".into(),
            Observation::Old(level) => {
                let hours = (self.now - level.time).num_hours();
                let unit = if hours == 1 { "hour" } else { "hours" };
                format!("no reading since {}, {hours} {unit} ago", self.local_time(level.time))
            }
            Observation::Suspect(level) => {
                format!("the latest reading, {}, is suspect", self.describe(level))
            }
        })
    }

    /// What is wrong with the forecast, as in `the forecast has run out`.
    pub(crate) fn forecast_gap(&self) -> Option<String> {
        Some(match self.evidence.forecast {
            Forecast::Usable(_) => return None,
            Forecast::Absent => "no forecast".into(),
            Forecast::RunOut => "the forecast has run out".into(),
            Forecast::Suspect(_) => "the forecast has a suspect value".into(),
            Forecast::Short(_) => "the newest forecast is far shorter than the one before".into(),
            Forecast::Overtaken { by, expected, .. } => format!(
                "the forecast has been overtaken: it gave {} for {}, when the river was at {}",
                self.point.measure().describe(expected),
                self.local_time(by.time),
                self.describe(by)
            ),
        })
    }

    fn beyond_window(&self) -> Option<String> {
        let level = self.evidence.beyond_window?;
        Some(format!(
            "beyond `look_forward_hours` the forecast reaches {} {}, a {} flood",
            self.describe(level),
            self.local_date(level.time),
            self.point.thresholds().category(level.value).name()
        ))
    }

    pub(crate) fn describe(&self, level: Level) -> String {
        self.point.measure().describe(level.value)
    }

    /// A time within a few days, as the point's clocks show it: `3 PM Monday` or `3:15 PM Monday`.
    pub(crate) fn local_time(&self, time: Time) -> String {
        self.format_local(time, "%-I:%M %p %A").replace(":00", "")
    }

    /// A day that may be over a week ahead, as in `on Saturday 15 March`.
    fn local_date(&self, time: Time) -> String {
        self.format_local(time, "on %A %-d %B")
    }

    fn format_local(&self, time: Time, format: &str) -> String {
        let zone = self.point.time_zone.unwrap_or(self.office.time_zone);
        time.with_timezone(&zone).format(format).to_string()
    }
}
