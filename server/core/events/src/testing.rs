//! A small office for tests: flood 12, moderate 15, major 18 and record 20 feet, in March 2025.

use chrono_tz::Tz;
use freshet_codes::{AreaKind, Category, Class, Finding, Significance, Time};
use freshet_river::{
    Evidence, Level, Office, Parameter, Point, Reading, Reviews, Screened, Thresholds,
};

use crate::{Changes, Due, Ledger, Proposal, Situation, VtecContext, finalize_vtec};

/// Parses a time. `10/12:00` is noon on 10 March 2025; text with no slash is a whole RFC 3339 time.
pub(crate) fn at(time: &str) -> Time {
    match time.split_once('/') {
        Some((day, clock)) => format!("2025-03-{day}T{clock}:00Z").parse().unwrap(),
        None => time.parse().unwrap(),
    }
}

/// Parses a series such as `10/06:00=10.0 10/12:00=11.0`.
fn series(text: &str) -> Vec<Level> {
    let level = |pair: &str| {
        let (time, value) = pair.split_once('=').unwrap();
        Level::new(at(time), value.parse().unwrap())
    };
    text.split_whitespace().map(level).collect()
}

/// One point with its readings and ledger, for which a test drafts and issues segments.
pub(crate) struct Fixture {
    pub(crate) office: Office,
    pub(crate) point: Point,
    observed: Vec<Level>,
    forecast: Vec<Level>,
    /// When the forecast was made; `None` for the time of the latest observation.
    pub(crate) forecast_made: Option<Time>,
    pub(crate) ledger: Ledger,
    pub(crate) significance: Significance,
}

impl Fixture {
    pub(crate) fn new(observed: &str, forecast: &str) -> Self {
        let mut point = Point::new("ABCD1".parse().unwrap());
        point.counties = vec!["IAC011".parse().unwrap()];
        point.stages = Thresholds {
            action: None,
            flood: Some(12.0),
            moderate: Some(15.0),
            major: Some(18.0),
            record: Some(20.0),
        };
        let mut fixture = Self {
            office: Office::new("XXX".parse().unwrap(), "", Tz::UTC),
            point,
            observed: Vec::new(),
            forecast: Vec::new(),
            forecast_made: None,
            ledger: Ledger::default(),
            significance: Significance::Warning,
        };
        fixture.set_data(observed, forecast);
        fixture
    }

    /// A warning sent at 10/12:00 that begins at 10/15:00, crests at 15.5 feet and ends at 11/16:00.
    pub(crate) fn warned() -> Self {
        let mut fixture = Self::new("10/06:00=10 10/12:00=11", Self::FORECAST);
        fixture.send("10/12:00");
        fixture
    }

    pub(crate) const FORECAST: &str = "10/18:00=13 11/00:00=15.5 11/06:00=13 11/12:00=11.5";

    pub(crate) fn set_data(&mut self, observed: &str, forecast: &str) -> &mut Self {
        (self.observed, self.forecast) = (series(observed), series(forecast));
        self
    }

    fn evidence(&self, now: &str) -> Evidence {
        let Self { office, point, .. } = self;
        let made = self.forecast_made.or(self.observed.last().map(|it| it.time)).unwrap_or(at(now));
        let reading = |level: &Level, issued: Option<Time>| Reading {
            lid: point.lid,
            parameter: Parameter::instant(
                point.element,
                if issued.is_some() { "FF" } else { "RG" }.parse().unwrap(),
            ),
            sensor: None,
            time: level.time,
            issued,
            value: Some(level.value / if point.element.is_flow() { 1000.0 } else { 1.0 }),
            qualifier: 'Z',
            revised: false,
        };
        let observed = self.observed.iter().map(|level| reading(level, None));
        let forecast = self.forecast.iter().map(|level| reading(level, Some(made)));
        let readings = Vec::from_iter(observed.chain(forecast));
        Screened::new(office, point, &readings, &Reviews::default(), at(now)).evidence
    }

    pub(crate) fn draft_with(&self, now: &str, changes: Changes) -> Proposal {
        Situation::new(
            &self.office,
            &self.point,
            &self.evidence(now),
            &self.ledger,
            self.significance,
            at(now),
        )
        .propose(&changes, AreaKind::County)
    }

    pub(crate) fn draft(&self, now: &str) -> Proposal {
        self.draft_with(now, Changes::default())
    }

    pub(crate) fn due(&self, now: &str) -> Vec<Due> {
        Due::for_point(&self.office, &self.point, &self.evidence(now), &self.ledger, at(now))
    }

    pub(crate) fn context(&self, proposal: &Proposal) -> VtecContext {
        let category = proposal.category().unwrap_or(Category::FLS);
        VtecContext { class: Class::Operational, station: self.office.station, category }
    }

    pub(crate) fn findings(&self, proposal: &Proposal, now: &str) -> Vec<Finding> {
        finalize_vtec(&[proposal], self.context(proposal), &self.ledger, at(now)).1
    }

    /// Issues a proposal, and returns the product's category and the two VTEC lines.
    pub(crate) fn issue(&mut self, proposal: &Proposal, now: &str) -> String {
        let context = self.context(proposal);
        let (segments, findings) = finalize_vtec(&[proposal], context, &self.ledger, at(now));
        assert!(
            freshet_codes::worst(&findings) <= Some(freshet_codes::Level::Warning),
            "{findings:?}"
        );
        let expires = at(now) + freshet_river::hours(12.0);
        if let Some(event) =
            proposal.resulting_event(&segments[0], context.category, at(now), expires)
        {
            self.ledger.record(event);
        }
        format!("{} {} {}", context.category, segments[0].p_vtec, segments[0].h_vtec)
    }

    /// Drafts the recommended segment and issues it at once.
    pub(crate) fn send(&mut self, now: &str) -> String {
        self.issue(&self.draft(now), now)
    }
}

pub(crate) fn codes(findings: &[Finding]) -> Vec<&str> {
    findings.iter().map(|finding| finding.code.as_str()).collect()
}
