//! Works out what a segment issued by another system means for the stored events.
//!
//! Segments may arrive late, out of order or without their event's NEW. Each one updates its event,
//! only joins that event's history, or is set aside as a clash because it would reuse an ETN,
//! reopen an event, or give a point two live events of one significance.

use std::cmp::Ordering;

use chrono::Datelike;
use freshet_codes::{Action, Category, Etn, Finding, HVtec, PVtec, Polygon, Time, Ugc};

use crate::{Crest, Event, EventId, Flood, FloodTime, HandSet, Ledger, ReportedLevels, rules};

/// An upper bound on the events that an office opens in a day, used to guess an ETN's year.
const MAX_EVENTS_PER_DAY: u32 = 25;

/// A segment of a product that Freshet did not issue.
#[derive(Debug, Clone, PartialEq)]
pub struct ImportedSegment {
    /// The segment's P-VTEC line.
    pub p_vtec: PVtec,
    /// The segment's H-VTEC line.
    pub h_vtec: HVtec,
    /// The ETN in the P-VTEC line.
    pub etn: Etn,
    /// The counties or zones in the segment's UGC.
    pub areas: Vec<Ugc>,
    /// The segment's polygon, if it had one.
    pub polygon: Option<Polygon>,
    /// The category of the product that carried the segment.
    pub category: Category,
    /// When that product was issued.
    pub issued: Time,
    /// The segment's purge time.
    pub expires: Time,
    /// Whether the product is a correction, which repeats what was sent before.
    pub in_correction: bool,
}

/// The stored events that an imported segment is compared with.
#[derive(Debug, Clone, Copy)]
pub struct KnownEvents<'a> {
    /// Each point's latest events.
    pub ledger: &'a Ledger,
    /// The events with the segment's significance and ETN, of any year, oldest first.
    pub same_etn: &'a [Event],
}

/// What to do with an imported segment.
#[derive(Debug, Clone, PartialEq)]
pub enum Placement {
    /// Store `event` as the event's new state. `latest` says whether it is also its point's latest
    /// event.
    State { event: Event, latest: bool },
    /// The segment belongs in this event's history, and changes no state.
    HistoryOnly(Event),
    /// The segment contradicts the stored events, for the reason given.
    Clash(Event, String),
}

impl ImportedSegment {
    /// Finds the segment's event and decides how to store the segment. Also returns a warning if
    /// the event's year had to be assumed.
    pub fn place_in_history(&self, known: KnownEvents<'_>) -> (Placement, Option<Finding>) {
        let (lid, significance) = (self.h_vtec.lid, self.p_vtec.significance);
        let year = self.issued.year();
        let own = known.same_etn.iter().rfind(|event| {
            let in_time =
                if self.opens_event() { event.id.year == year } else { event.id.year <= year };
            event.lid == lid && in_time
        });
        let latest = known.ledger.latest(lid, significance);

        let (event, year_warning) = match own {
            Some(own) if !self.is_newer_than(own) => {
                return (Placement::HistoryOnly(self.resulting_event(own.id, Some(own))), None);
            }
            Some(own) => (self.resulting_event(own.id, Some(own)), None),
            None => {
                let (year, year_warning) = self.opening_year(known.ledger);
                (
                    self.resulting_event(EventId { significance, year, etn: self.etn }, None),
                    year_warning,
                )
            }
        };

        let taken = known.same_etn.iter().find(|other| other.id == event.id && other.lid != lid);
        // An event known only from its follow-ups may have been put in the wrong year.
        let misdated = known.same_etn.iter().find(|other| {
            other.lid == lid
                && other.id.year == year + 1
                && other.opened.month() == 1
                && self.p_vtec.end.is_none_or(|end| end > other.opened)
        });
        let other_latest = latest.filter(|other| other.id != event.id);
        let reason = match (taken, own, other_latest) {
            (Some(other), ..) => Some(format!("{} belongs to {}", other.id, other.lid)),
            (_, None, _) if self.opens_event() && misdated.is_some() => misdated.map(|later| {
                format!("its follow-up was taken to be {}, which has used that number", later.id)
            }),
            (_, Some(own), _) if self.opens_event() && self.issued > own.issued => {
                Some(format!("{} is already open, and this opens it again", own.id))
            }
            (_, Some(own), _)
                if own.vtec.action.ends_event() && !event.vtec.action.ends_event() =>
            {
                Some(format!("{} was already closed by {}", own.id, own.vtec.action))
            }
            (.., Some(other)) if were_live_together(other, &event) => {
                Some(format!("{} was live at {lid} at the same time", other.id))
            }
            _ => None,
        };
        let placement = match reason {
            Some(reason) => Placement::Clash(event, reason),
            None => {
                let latest = other_latest.is_none_or(|other| other.issued <= event.issued);
                Placement::State { event, latest }
            }
        };
        (placement, year_warning)
    }

    /// Whether this segment is newer than the event's stored state. Within one minute, a NEW counts
    /// as first and an ending as last. A segment of a correction is never newer.
    fn is_newer_than(&self, event: &Event) -> bool {
        // A COR does not say which action it corrects, so state known only from a COR gives way
        // even to an older segment.
        let known_from_correction = event.vtec.action == Action::Cor;
        !self.in_correction
            && match self.issued.cmp(&event.issued) {
                Ordering::Greater => true,
                Ordering::Equal => !self.opens_event() && !event.vtec.action.ends_event(),
                Ordering::Less => known_from_correction,
            }
    }

    fn opens_event(&self) -> bool {
        self.p_vtec.action == Action::New
    }

    /// The year in which the segment's event opened, with a warning if that is a guess.
    ///
    /// A follow-up does not say when its event opened. Without evidence of last year this year is
    /// assumed, because that can at worst skip ETNs, where the other mistake would reuse one.
    fn opening_year(&self, ledger: &Ledger) -> (i32, Option<Finding>) {
        let year = self.issued.year();
        let counted = |year| self.etn.get() <= ledger.last_etn(self.p_vtec.significance, year);
        let flood_began = self.h_vtec.rise.or(self.h_vtec.crest).map_or(year, |time| time.year());
        if self.opens_event() {
            (year, None)
        } else if flood_began < year {
            (year - 1, None)
        } else if self.issued.month() > 1 || counted(year) {
            (year, None)
        } else if counted(year - 1) {
            (year - 1, None)
        } else {
            let too_high = u32::from(self.etn.get()) > MAX_EVENTS_PER_DAY * self.issued.ordinal();
            let assumed = if too_high { year - 1 } else { year };
            let year_warning = rules::YEAR_ASSUMED.finding(format!(
   "{} is taken to have opened in {assumed}; check this year's numbering before issuing. \
    To leave no doubt, ingest an event's NEW before its follow-ups, or with them", self.etn));
            (assumed, Some(year_warning.for_point(self.h_vtec.lid)))
        }
    }

    /// The event as this segment leaves it. `earlier` is the event's stored state, if there is any.
    fn resulting_event(&self, id: EventId, earlier: Option<&Event>) -> Event {
        // Some formatters wrote a missing time as the start of 1970.
        let real = |time: Option<Time>| time.filter(|time| time.year() > 1970);
        let flood_time = |time| real(time).map(|time| FloodTime::external(time, self.issued));
        let HVtec { lid, severity, cause, rise, crest, fall, record } = self.h_vtec;
        // Without its NEW, all that is known is that the event was open by its first H-VTEC time.
        let opened = if self.opens_event() { None } else { real(rise).or(real(crest)) };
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
                rise: flood_time(rise),
                crest: Crest { at: flood_time(crest), value: None },
                fall: flood_time(fall),
            },
            reported: ReportedLevels::default(),
            category: self.category,
            issued: self.issued,
            expires: self.expires,
            basis: None,
            hand_set: HandSet::default(),
            added_paragraphs: Vec::new(),
        }
    }
}

/// Whether a stored event and an imported one at the same point were live at the same time.
///
/// An old event whose closing product is missing is only history, and no clash.
fn were_live_together(stored: &Event, imported: &Event) -> bool {
    if stored.issued <= imported.issued {
        stored.is_live(imported.issued)
    } else {
        stored.opened <= imported.issued && imported.is_live(imported.issued)
    }
}

#[cfg(test)]
mod tests;
