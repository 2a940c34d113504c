//! Weather radio messages: the tower that each goes to, and its CRS/BMH header.

use freshet_codes::{
    Action, Category, Lid, OfficeId, Severity, Significance, Time, Ugc, ugc_lines,
};
use freshet_events::{Event, EventId, Flood, Proposal, ProposedTime};
use freshet_settings::{RadioHeader, Settings};
use serde::{Deserialize, Serialize};

use crate::Expiry;

/// The product code that stands for every tower.
pub(crate) const EVERY_TOWER: &str = "XXX";

/// The categories of the products that are about warnings, watches or advisories.
pub(crate) const EVENT_CATEGORIES: [Category; 3] = [Category::FLW, Category::FLS, Category::FFA];

/// The fixed sentence that opens a test message.
pub(crate) const TEST_OPENING: &str = "THIS IS A TEST MESSAGE.  DO NOT TAKE ACTION BASED ON THIS.";

/// Where a message goes, and the parts of its header that do not depend on the clock.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tower {
    /// The transmitter's call sign, such as `WXK38`.
    pub call_sign: String,
    /// The office that controls the transmitter.
    pub office: OfficeId,
    /// The message's identifier: `CCCNNN`, then the tower's product code.
    pub identifier: String,
    /// The header's repeat period and its five switches.
    pub(crate) switches: String,
    /// What the message tells of. A message of 0.2.0 does not say.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) subjects: Option<Vec<RadioSubject>>,
}

/// One point's event, as a radio message tells of it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct RadioSubject {
    pub(crate) lid: Lid,
    pub(crate) significance: Significance,
    /// `None` if the message goes ahead of the text product that opens the event.
    pub(crate) event: Option<EventId>,
    pub(crate) revision: u32,
    /// The severity that the message tells of, if its event is open.
    #[serde(default)]
    pub(crate) severity: Option<Severity>,
    /// The id of the product, or correction, whose story the message repeats.
    pub(crate) product: Option<String>,
}

impl RadioSubject {
    /// Whether the flood is in a higher category now than the message told of.
    pub(crate) fn is_outgrown_by(&self, event: &Event) -> bool {
        let told = self.severity.and_then(|severity| Flood { severity, ..event.flood }.category());
        self.event == Some(event.id) && told.is_some() && event.flood.category() > told
    }
}

/// Whether settings make a radio message about warnings, watches or advisories, and not about river
/// levels alone.
pub(crate) fn repeats_products(settings: &Settings) -> bool {
    settings.radio && (settings.vtec || EVENT_CATEGORIES.contains(&settings.category))
}

fn header_time(time: Time) -> String {
    time.format("%y%m%d%H%M").to_string()
}

impl Tower {
    /// The CRS/BMH header of a message to these areas.
    pub fn header(&self, areas: &[Ugc], issued: Time, expires: Time) -> String {
        self.header_with(areas, &header_time(issued), &header_time(expires))
    }

    /// The header as a draft shows it, with placeholders for what depends on the time of issue.
    pub(crate) fn draft_header(&self, areas: &[Ugc], expiry: Expiry) -> String {
        let expires = match expiry {
            Expiry::At(time) => header_time(time),
            relative => relative.placeholder(None),
        };
        self.header_with(areas, "<HDR_TIME>", &expires)
    }

    fn header_with(&self, areas: &[Ugc], issued: &str, expires: &str) -> String {
        // Every county is listed, because BMH does not expand a range that stands alone.
        let listed = ugc_lines(areas, "", usize::MAX).concat();
        let Self { identifier, switches, .. } = self;
        format!(
            "T_ENG{identifier:9}{issued}{issued}{switches}{}c{expires}",
            listed.trim_end_matches('-')
        )
    }

    /// Whether the message sounds SAME tones, with or without the alert tone.
    pub(crate) fn has_tones(&self) -> bool {
        !self.switches.ends_with('N')
    }

    /// The line that introduces the tower's message.
    pub(crate) fn start_line(&self) -> String {
        let code = self.identifier.get(6..).unwrap_or_default();
        format!("PRODUCT_START: {} {code} {}", self.call_sign, self.office)
    }
}

/// Formats a header's repeat period and switches. A test message never has tones.
pub(crate) fn switches(header: &RadioHeader, test: bool) -> String {
    let period = match header.periodicity {
        0 => " ".repeat(8),
        minutes => format!("00{:02}{:02}00", minutes / 60, minutes % 60),
    };
    let flag = |on: bool, letter: char| if on { letter } else { ' ' };
    let tones = match (header.same_tone, header.alert_tone) {
        (true, true) if !test => 'A',
        (true, false) if !test => ' ',
        _ => 'N',
    };
    let RadioHeader { active, storage, confirm, interrupt, .. } = *header;
    format!("{period}{active}{storage}{}{}{tones}", flag(confirm, 'C'), flag(interrupt, 'I'))
}

/// Replaces a recommendation's codes with those last sent for the event, so that the radio says
/// what the text product said.
pub(crate) fn proposal_as_sent(event: &Event, recommended: Proposal) -> Proposal {
    let begin = match event.vtec.begin {
        Some(begin) if begin <= recommended.drafted && event.vtec.action != Action::New => None,
        begin => begin,
    };
    Proposal {
        action: event.vtec.action,
        begin: begin.into(),
        end: ProposedTime::from(event.vtec.end),
        flood: event.flood,
        areas: event.areas.clone(),
        observed_after: event.observed_after,
        category_rose: event.category == Category::FLW && event.vtec.action != Action::New,
        hand_set: event.hand_set.clone(),
        reason: format!("as sent for {}", event.id),
        ..recommended
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_switches_stand_in_their_columns_and_a_test_has_no_tones() {
        let plain = Settings::default().radio_header;
        assert_eq!(switches(&plain, false), "        AD  N");
        let all = RadioHeader {
            periodicity: 90,
            storage: 'S',
            confirm: true,
            interrupt: true,
            same_tone: true,
            ..plain
        };
        assert_eq!(switches(&all, false), "00013000ASCI ");
        assert_eq!(
            switches(&RadioHeader { alert_tone: true, ..all.clone() }, false),
            "00013000ASCIA"
        );
        assert_eq!(switches(&RadioHeader { alert_tone: true, ..all }, true), "00013000ASCIN");
    }
}
