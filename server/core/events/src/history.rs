//! Learning events from products that were issued elsewhere.

use std::cmp::Ordering;

use chrono::Datelike;
use freshet_codes::{Action, Category, Etn, Finding, HVtec, PVtec, Polygon, Time, Ugc};

use crate::{Crest, Event, EventId, Flood, Ledger, Mark, Reported, rules};

/// More new events than an office opens in a day.
const MOST_A_DAY: u32 = 25;

/// A segment of a product that Freshet did not issue.
#[derive(Debug, Clone, PartialEq)]
pub struct Heard {
    /// Its P-VTEC line.
    pub p_vtec: PVtec,
    /// Its H-VTEC line.
    pub h_vtec: HVtec,
    /// The number in the first.
    pub etn: Etn,
    /// Those of its UGC.
    pub areas: Vec<Ugc>,
    /// If it had one.
    pub polygon: Option<Polygon>,
    /// The product that it was in.
    pub category: Category,
    /// When that went out.
    pub issued: Time,
    /// Its purge time.
    pub expires: Time,
    /// Whether its product is a correction, which repeats what was sent before.
    pub in_correction: bool,
}

/// What is stored that bears on a heard segment.
#[derive(Debug, Clone, Copy)]
pub struct Known<'a> {
    /// Each point's latest events.
    pub ledger: &'a Ledger,
    /// The events with its significance and number, of any year, oldest first.
    pub same_number: &'a [Event],
}

/// What to do with a heard segment.
#[derive(Debug, Clone, PartialEq)]
pub enum Placement {
    /// Store this as the event's state. `latest` says whether it is also its point's latest event.
    State { event: Event, latest: bool },
    /// It belongs in this event's history, and changes nothing.
    HistoryOnly(Event),
    /// It contradicts what is stored, for this reason.
    Clash(Event, String),
}

impl Heard {
    /// Finds the segment's event, with a warning if its year had to be assumed.
    pub fn place(&self, known: Known<'_>) -> (Placement, Option<Finding>) {
        let (lid, significance) = (self.h_vtec.lid, self.p_vtec.significance);
        let year = self.issued.year();
        let own = known.same_number.iter().rfind(|event| {
            let in_time = if self.opens() { event.id.year == year } else { event.id.year <= year };
            event.lid == lid && in_time
        });
        let latest = known.ledger.latest(lid, significance);

        let (event, doubt) = match own {
            Some(own) if !self.is_news_to(own) => {
                return (Placement::HistoryOnly(self.event(own.id, Some(own))), None);
            }
            Some(own) => (self.event(own.id, Some(own)), None),
            None => {
                let (year, doubt) = self.opening_year(known.ledger);
                (self.event(EventId { significance, year, etn: self.etn }, None), doubt)
            }
        };

        let taken = known.same_number.iter().find(|other| other.id == event.id && other.lid != lid);
        // An event known only from its follow-ups may have been put in the wrong year.
        let misdated = known.same_number.iter().find(|other| {
            other.lid == lid
                && other.id.year == year + 1
                && other.opened.month() == 1
                && self.p_vtec.end.is_none_or(|end| end > other.opened)
        });
        let rival = latest.filter(|other| other.id != event.id);
        let reason = match (taken, own, rival) {
            (Some(other), ..) => Some(format!("{} belongs to {}", other.id, other.lid)),
            (_, None, _) if self.opens() && misdated.is_some() => misdated.map(|later| {
                format!("its follow-up was taken to be {}, which has used that number", later.id)
            }),
            (_, Some(own), _) if self.opens() && self.issued > own.issued => {
                Some(format!("{} is already open, and this opens it again", own.id))
            }
            (_, Some(own), _)
                if own.vtec.action.ends_event() && !event.vtec.action.ends_event() =>
            {
                Some(format!("{} was already closed by {}", own.id, own.vtec.action))
            }
            (.., Some(other)) if overlap(other, &event) => {
                Some(format!("{} was live at {lid} at the same time", other.id))
            }
            _ => None,
        };
        let placement = match reason {
            Some(reason) => Placement::Clash(event, reason),
            None => {
                let latest = rival.is_none_or(|other| other.issued <= event.issued);
                Placement::State { event, latest }
            }
        };
        (placement, doubt)
    }

    /// Whether this is later word than the event's state. Within a minute, NEW is first and an ending last.
    fn is_news_to(&self, event: &Event) -> bool {
        // A COR does not say what it corrects, so state known only from one gives way to any other.
        let known_from_correction = event.vtec.action == Action::Cor;
        !self.in_correction
            && match self.issued.cmp(&event.issued) {
                Ordering::Greater => true,
                Ordering::Equal => !self.opens() && !event.vtec.action.ends_event(),
                Ordering::Less => known_from_correction,
            }
    }

    fn opens(&self) -> bool {
        self.p_vtec.action == Action::New
    }

    /// A follow-up does not say when its event opened. Without evidence of last year this year is
    /// assumed, because that can at worst skip numbers, where the other mistake would reuse one.
    fn opening_year(&self, ledger: &Ledger) -> (i32, Option<Finding>) {
        let year = self.issued.year();
        let counted = |year| self.etn.get() <= ledger.last_number(self.p_vtec.significance, year);
        let flood_began = self.h_vtec.rise.or(self.h_vtec.crest).map_or(year, |time| time.year());
        if self.opens() {
            (year, None)
        } else if flood_began < year {
            (year - 1, None)
        } else if self.issued.month() > 1 || counted(year) {
            (year, None)
        } else if counted(year - 1) {
            (year - 1, None)
        } else {
            let too_high = u32::from(self.etn.get()) > MOST_A_DAY * self.issued.ordinal();
            let assumed = if too_high { year - 1 } else { year };
            let doubt = rules::YEAR_ASSUMED.finding(format!(
   "{} is taken to have opened in {assumed}; check this year's numbering before issuing. \
    To leave no doubt, ingest an event's NEW before its follow-ups, or with them", self.etn));
            (assumed, Some(doubt.for_point(self.h_vtec.lid)))
        }
    }

    fn event(&self, id: EventId, earlier: Option<&Event>) -> Event {
        // Some formatters wrote a missing time as the start of 1970.
        let real = |time: Option<Time>| time.filter(|time| time.year() > 1970);
        let mark = |time| real(time).map(|time| Mark::given(time, self.issued));
        let HVtec { lid, severity, cause, rise, crest, fall, record } = self.h_vtec;
        // Without its NEW, all that is known is that the event was open by its first H-VTEC time.
        let opened = if self.opens() { None } else { real(rise).or(real(crest)) };
        Event {
            id,
            lid,
            revision: earlier.map_or(1, |event| event.revision.saturating_add(1)),
            opened: earlier
                .map_or(opened.unwrap_or(self.issued).min(self.issued), |event| event.opened),
            // Consumers know the event by the areas that they were last sent.
            areas: self.areas.clone(),
            polygon: self.polygon.clone().or_else(|| earlier?.polygon.clone()),
            observed_after: earlier.and_then(|event| event.observed_after),
            vtec: PVtec {
                begin: real(self.p_vtec.begin),
                end: real(self.p_vtec.end),
                ..self.p_vtec
            },
            flood: Flood {
                severity,
                cause,
                record,
                rise: mark(rise),
                crest: Crest { at: mark(crest), value: None },
                fall: mark(fall),
            },
            reported: Reported::default(),
            category: self.category,
            issued: self.issued,
            expires: self.expires,
        }
    }
}

/// Whether the earlier of two events was still live when the later one was last heard of.
///
/// An old event whose closing product is missing is only history, and no clash.
fn overlap(stored: &Event, heard: &Event) -> bool {
    if stored.issued <= heard.issued {
        stored.is_live(heard.issued)
    } else {
        stored.opened <= heard.issued && heard.is_live(heard.issued)
    }
}

#[cfg(test)]
mod tests;
