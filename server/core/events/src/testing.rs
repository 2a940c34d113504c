//! A small office for tests: flood 12, moderate 15, major 18 and record 20 feet, in March 2025.

use chrono_tz::Tz;
use freshet_codes::{AreaKind, Category, Class, Finding, Significance, Time};
use freshet_river::{Hydrograph, Level, Office, Point, Thresholds};

use crate::{Changes, Due, Ledger, Proposal, Sender, Situation, settle};

/// `10/12:00` is the 10th of March 2025; anything longer is a whole RFC 3339 time.
pub(crate) fn at(time: &str) -> Time {
    match time.split_once('/') {
        Some((day, clock)) => format!("2025-03-{day}T{clock}:00Z").parse().unwrap(),
        None => time.parse().unwrap(),
    }
}

/// `10/06:00=10.0 10/12:00=11.0`.
fn series(text: &str) -> Vec<Level> {
    let level = |pair: &str| {
        let (time, value) = pair.split_once('=').unwrap();
        Level::new(at(time), value.parse().unwrap())
    };
    text.split_whitespace().map(level).collect()
}

pub(crate) struct Desk {
    pub(crate) office: Office,
    pub(crate) point: Point,
    pub(crate) river: Hydrograph,
    pub(crate) ledger: Ledger,
    pub(crate) significance: Significance,
}

impl Desk {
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
        let mut desk = Self {
            office: Office::new("XXX".parse().unwrap(), "", Tz::UTC),
            point,
            river: Hydrograph::default(),
            ledger: Ledger::default(),
            significance: Significance::Warning,
        };
        desk.data(observed, forecast);
        desk
    }

    /// A warning sent at 10/12:00 that begins at 10/15:00, crests at 15.5 feet and ends at 11/16:00.
    pub(crate) fn warned() -> Self {
        let mut desk = Self::new("10/06:00=10 10/12:00=11", Self::FORECAST);
        desk.send("10/12:00");
        desk
    }

    pub(crate) const FORECAST: &str = "10/18:00=13 11/00:00=15.5 11/06:00=13 11/12:00=11.5";

    pub(crate) fn data(&mut self, observed: &str, forecast: &str) -> &mut Self {
        (self.river.observed, self.river.forecast) = (series(observed), series(forecast));
        self
    }

    pub(crate) fn draft_with(&self, now: &str, changes: Changes) -> Proposal {
        Situation::new(
            &self.office,
            &self.point,
            &self.river,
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
        Due::at(&self.office, &self.point, &self.river, &self.ledger, at(now))
    }

    pub(crate) fn sender(&self, proposal: &Proposal) -> Sender {
        let category = proposal.category().unwrap_or(Category::FLS);
        Sender { class: Class::Operational, station: self.office.station, category }
    }

    pub(crate) fn findings(&self, proposal: &Proposal, now: &str) -> Vec<Finding> {
        settle(&[proposal], self.sender(proposal), &self.ledger, at(now)).1
    }

    /// Issues it, and gives the product and the two lines.
    pub(crate) fn issue(&mut self, proposal: &Proposal, now: &str) -> String {
        let sender = self.sender(proposal);
        let (settled, findings) = settle(&[proposal], sender, &self.ledger, at(now));
        assert!(
            freshet_codes::worst(&findings) <= Some(freshet_codes::Level::Warning),
            "{findings:?}"
        );
        let expires = at(now) + freshet_river::hours(12.0);
        if let Some(event) = proposal.event(&settled[0], sender.category, at(now), expires) {
            self.ledger.record(event);
        }
        format!("{} {} {}", sender.category, settled[0].p_vtec, settled[0].h_vtec)
    }

    pub(crate) fn send(&mut self, now: &str) -> String {
        self.issue(&self.draft(now), now)
    }
}

pub(crate) fn codes(findings: &[Finding]) -> Vec<&str> {
    findings.iter().map(|finding| finding.code.as_str()).collect()
}
