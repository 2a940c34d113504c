//! Weather radio products: which towers get a message, and each message's CRS/BMH header.

use freshet_codes::{Action, Category, Class, Finding, OfficeId, Time, Ugc, ugc_lines};
use freshet_events::{Event, Proposal, When};
use freshet_river::Transmitter;
use freshet_settings::RadioHeader;
use serde::{Deserialize, Serialize};

use crate::{
    DraftError, Expiry,
    layout::Scope,
    plan::{Plan, Planned},
    rules,
};

/// The product code that stands for every tower.
pub(crate) const EVERY_TOWER: &str = "XXX";

/// The fixed sentence that opens a test message.
pub(crate) const TEST_OPENING: &str = "THIS IS A TEST MESSAGE.  DO NOT TAKE ACTION BASED ON THIS.";

/// Where a message goes, and the parts of its header that do not depend on the clock.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tower {
    /// Such as `WXK38`.
    pub call_sign: String,
    /// The office that controls it.
    pub office: OfficeId,
    /// `CCCNNN` and its product code.
    pub identifier: String,
    /// The repeat period and the five switches.
    switches: String,
}

fn header_time(time: Time) -> String {
    time.format("%y%m%d%H%M").to_string()
}

impl Tower {
    /// The header of a message issued at one time to expire at another.
    pub fn header(&self, areas: &[Ugc], issued: Time, expires: Time) -> String {
        self.header_with(areas, &header_time(issued), &header_time(expires))
    }

    /// The same as a draft shows it.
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

    /// The line that introduces its message.
    pub(crate) fn start_line(&self) -> String {
        let code = self.identifier.get(6..).unwrap_or_default();
        format!("PRODUCT_START: {} {code} {}", self.call_sign, self.office)
    }
}

fn switches(header: &RadioHeader, test: bool) -> String {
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

/// An event's last segment, so that the radio says what the text product said.
pub(crate) fn as_sent(event: &Event, recommended: Proposal) -> Proposal {
    let begin = match event.vtec.begin {
        Some(begin) if begin <= recommended.drafted && event.vtec.action != Action::New => None,
        begin => begin,
    };
    Proposal {
        action: event.vtec.action,
        begin: begin.into(),
        end: When::from(event.vtec.end),
        flood: event.flood,
        areas: event.areas.clone(),
        observed_after: event.observed_after,
        category_rose: event.category == Category::FLW && event.vtec.action != Action::New,
        reason: format!("as sent for {}", event.id),
        ..recommended
    }
}

impl<'a> Plan<'a> {
    /// The first six characters of the identifiers, and the product code of the towers wanted.
    fn radio_id(&self) -> (String, &str) {
        let id = self.settings.product_id.as_deref().unwrap_or_default();
        let category = self.settings.category;
        // A text product's id has four letters before its category, and a radio one three.
        let parts = [3, 4].into_iter().find_map(|node| {
            Some((id.get(node - 3..node)?, id.get(node..)?.strip_prefix(category.as_str())?))
        });
        let (node, code) = parts.unwrap_or((self.desk.office.id.as_str(), EVERY_TOWER));
        // Receivers take these letters for the SAME event, where FFA is a flash flood watch.
        let event = if category == Category::FFA { "FLA" } else { category.as_str() };
        (format!("{node}{event}"), code)
    }

    /// One scope for each tower that covers a point. Towers with one product code share a message.
    pub(crate) fn towers(
        &self,
        findings: &mut Vec<Finding>,
    ) -> Result<Vec<Scope<'_, 'a>>, DraftError> {
        let (office, (stem, wanted)) = (self.desk.office, self.radio_id());
        let mut considered: Vec<&Transmitter> = (office.transmitters.iter())
            .filter(|tower| tower.active && (wanted == EVERY_TOWER || tower.product_code == wanted))
            .collect();
        considered.sort_by_key(|tower| &tower.call_sign);

        let mut scopes = Vec::new();
        for (index, first) in considered.iter().enumerate() {
            let twin = |other: &&&Transmitter| {
                (&other.product_code, other.office) == (&first.product_code, first.office)
            };
            let sharing: Vec<&Transmitter> = considered.iter().filter(twin).copied().collect();
            let heard = |county: &Ugc| sharing.iter().any(|tower| tower.counties.contains(county));
            let points: Vec<&Planned> =
                self.points.iter().filter(|planned| planned.counties().iter().any(heard)).collect();
            if points.is_empty() || considered[..index].iter().any(|earlier| twin(&earlier)) {
                continue;
            }
            if sharing.len() > 1 {
                let names: Vec<&str> =
                    sharing.iter().map(|tower| tower.call_sign.as_str()).collect();
                findings.push(rules::SHARED_CODE.finding(format!(
                    "{} share the product code {}, so they get one message",
                    names.join(" and "),
                    first.product_code
                )));
            }
            scopes.push(Scope {
                key: first.call_sign.clone(),
                name: first.call_sign.clone(),
                areas: points
                    .iter()
                    .flat_map(|planned| planned.counties())
                    .copied()
                    .filter(heard)
                    .collect(),
                points,
                zone: None,
                polygon: None,
                tower: Some(Tower {
                    call_sign: first.call_sign.clone(),
                    office: first.office,
                    identifier: format!("{stem}{}", first.product_code),
                    switches: switches(&self.settings.radio_header, self.class == Class::Test),
                }),
            });
        }
        if scopes.is_empty() {
            let which = if wanted == EVERY_TOWER {
                String::new()
            } else {
                format!(" with the product code {wanted}")
            };
            return Err(DraftError::NotReady(format!(
                "no active tower{which} covers these points; add a [[transmitter]] to office.toml, or import the NWS coverage list"
            )));
        }
        findings
            .extend(self.points.iter().filter_map(|planned| self.coverage_gap(planned, &scopes)));
        Ok(scopes)
    }

    fn coverage_gap(&self, planned: &Planned, scopes: &[Scope]) -> Option<Finding> {
        let lid = planned.point.lid;
        let covering =
            scopes.iter().filter(|scope| scope.points.iter().any(|member| member.point.lid == lid));
        let offices: Vec<OfficeId> =
            covering.filter_map(|scope| Some(scope.tower.as_ref()?.office)).collect();
        let finding = match offices.first() {
            None => rules::NO_TOWER
                .finding("no tower of this product covers it, so it will not be heard"),
            Some(_) if offices.contains(&self.desk.office.id) => return None,
            Some(other) => rules::NEIGHBOURS_TOWER.finding(format!(
                "only a tower of {other} covers it, and {other} decides whether it airs"
            )),
        };
        Some(finding.for_point(lid))
    }
}

#[cfg(test)]
mod tests {
    use freshet_settings::Settings;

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
