//! Decides which weather radio towers get a message, and which points each message covers.

use freshet_codes::{Action, Category, Class, Finding, Level, OfficeId, Ugc};
use freshet_river::{Point, Transmitter};
use freshet_settings::Settings;

use crate::{
    DraftContext, Error, Tower,
    layout::SegmentScope,
    plan::Plan,
    planned_point::PlannedPoint,
    radio::{EVERY_TOWER, RadioSubject, repeats_products, switches},
    radio_sources::Topic,
    rules,
};

fn share_a_message(one: &Transmitter, other: &Transmitter) -> bool {
    (&one.product_code, one.office) == (&other.product_code, other.office)
}

impl<'a> Plan<'a> {
    /// The first six characters of the message identifiers, and the product code of the towers
    /// wanted.
    fn radio_id(&self) -> (String, &str) {
        let id = self.settings.product_id.as_deref().unwrap_or_default();
        let category = self.settings.category;
        // A text product's id has four letters before its category, and a radio one three.
        let parts = [3, 4].into_iter().find_map(|node| {
            Some((id.get(node - 3..node)?, id.get(node..)?.strip_prefix(category.as_str())?))
        });
        let (node, code) = parts.unwrap_or((self.context.office.id.as_str(), EVERY_TOWER));
        // Receivers take these letters for the SAME event, where FFA is a flash flood watch.
        let event = if category == Category::FFA { "FLA" } else { category.as_str() };
        (format!("{node}{event}"), code)
    }

    /// The active towers that the settings ask for, by call sign.
    fn towers(&self) -> Vec<&'a Transmitter> {
        let wanted = self.radio_id().1;
        let mut towers: Vec<&Transmitter> = (self.context.office.transmitters.iter())
            .filter(|tower| tower.active && (wanted == EVERY_TOWER || tower.product_code == wanted))
            .collect();
        towers.sort_by_key(|tower| &tower.call_sign);
        towers
    }

    /// Narrows the points of a product with tones to those whose news some tower has yet to tone. If
    /// there are none it keeps those of the newest text product, and issuing warns.
    pub(crate) fn keep_points_to_tone(&self, points: &mut Vec<&'a Point>) {
        let Settings { category, significance, ref radio_header, .. } = self.settings;
        if !radio_header.same_tone || self.class == Class::Test {
            return;
        }
        let (towers, DraftContext { radio, now, .. }) = (self.towers(), self.context);
        // For each tower that covers the point, whether its message has had the tones.
        let toned = |point: &Point| -> Vec<bool> {
            let (lid, event) = (point.lid, self.event_to_broadcast(point.lid));
            let topic = Topic { category, lid, significance, event, now };
            let has_toned = |tower: &&Transmitter| {
                let mut sharing = towers.iter().filter(|other| share_a_message(tower, other));
                sharing.any(|other| radio.last_tones(&other.call_sign, topic).is_some())
            };
            let covers =
                |it: &&&Transmitter| it.counties.iter().any(|c| point.counties.contains(c));
            towers.iter().filter(covers).map(has_toned).collect()
        };
        let issued = |point: &Point| self.event_to_broadcast(point.lid).map(|event| event.issued);
        let waiting = points.iter().filter(|point| toned(point).contains(&false));
        let waiting_since = waiting.filter_map(|point| issued(point)).min();
        let newest = points.iter().filter_map(|point| issued(point)).max();
        points.retain(|point| match toned(point) {
            _ if waiting_since.is_none() => issued(point) == newest,
            // A new warning that no tower covers stays, so that the forecaster is told.
            towers if towers.is_empty() => issued(point) >= waiting_since,
            towers => towers.contains(&false),
        });
    }

    /// Whether the product has tones, and a point's flood has risen in category since all those that
    /// went out for it, even if a routine statement has followed the rise.
    pub(crate) fn has_untoned_rise(&self, point: &Point) -> bool {
        let event = self.event_to_broadcast(point.lid).filter(|it| it.is_live(self.context.now));
        self.settings.radio_header.same_tone
            && event.is_some_and(|event| self.context.radio.has_risen_since_tones(event))
    }

    /// An error if the product would sound a hazard's tones with no event to tell of.
    fn false_tones(&self) -> Option<Finding> {
        let is_routine =
            |it: &PlannedPoint| it.proposal.as_ref().is_some_and(|it| it.action == Action::Rou);
        let has_tones = self.settings.radio_header.same_tone && self.class != Class::Test;
        let message = "this would sound tones, but none of its points has or needs such an event; \
            use radio_watch, radio_advisory or radio_rvs";
        (has_tones && self.points.iter().all(is_routine))
            .then(|| rules::NEEDLESS_TONES.finding(message).as_level(Level::Error))
    }

    /// What a message tells of a point's event; `None` in a message about river levels alone.
    fn subject(&self, planned: &PlannedPoint) -> Option<RadioSubject> {
        let (lid, significance) = (planned.point.lid, self.settings.significance);
        let event = self.event_to_broadcast(lid);
        let text = event.and_then(|event| self.context.radio.text(event));
        repeats_products(&self.settings).then(|| RadioSubject {
            lid,
            significance,
            event: event.map(|event| event.id),
            revision: event.map_or(1, |event| event.revision),
            severity: event.map(|event| event.flood.severity),
            product: text.map(|(id, _)| id.into()),
        })
    }

    /// One scope for each tower that covers a point. Towers with one product code share a message.
    pub(crate) fn tower_scopes(
        &self,
        findings: &mut Vec<Finding>,
    ) -> Result<Vec<SegmentScope<'_, 'a>>, Error> {
        let (stem, wanted) = self.radio_id();
        let considered = self.towers();

        let mut scopes = Vec::new();
        for (index, first) in considered.iter().enumerate() {
            let shares_code = |other: &&&Transmitter| share_a_message(first, other);
            let sharing: Vec<&Transmitter> =
                considered.iter().filter(shares_code).copied().collect();
            let is_covered =
                |county: &Ugc| sharing.iter().any(|tower| tower.counties.contains(county));
            let points: Vec<&PlannedPoint> = self
                .points
                .iter()
                .filter(|planned| planned.counties().iter().any(is_covered))
                .collect();
            if points.is_empty() || considered[..index].iter().any(|earlier| shares_code(&earlier))
            {
                continue;
            }
            if sharing.len() > 1 {
                let names: Vec<&str> =
                    sharing.iter().map(|tower| tower.call_sign.as_str()).collect();
                findings.push(rules::SHARED_CODE.finding(format!(
                    "{} share the product code {}, so they get one message; give each its own `product_code`",
                    names.join(" and "),
                    first.product_code
                )));
            }
            let subjects = points.iter().filter_map(|planned| self.subject(planned)).collect();
            scopes.push(SegmentScope {
                key: first.call_sign.clone(),
                name: first.call_sign.clone(),
                areas: points
                    .iter()
                    .flat_map(|planned| planned.counties())
                    .copied()
                    .filter(is_covered)
                    .collect(),
                points,
                zone: None,
                polygon: None,
                tower: Some(Tower {
                    call_sign: first.call_sign.clone(),
                    office: first.office,
                    identifier: format!("{stem}{}", first.product_code),
                    switches: switches(&self.settings.radio_header, self.class == Class::Test),
                    subjects: Some(subjects),
                }),
            });
        }
        if scopes.is_empty() {
            let which = if wanted == EVERY_TOWER {
                String::new()
            } else {
                format!(" with the product code {wanted}")
            };
            return Err(Error::NotReady(format!(
                "no active tower{which} covers these points; add a [[transmitter]] to office.toml, or import the NWS coverage list"
            )));
        }
        findings
            .extend(self.points.iter().filter_map(|planned| self.coverage_gap(planned, &scopes)));
        findings.extend(self.false_tones());
        Ok(scopes)
    }

    /// A warning if no tower of the product covers a point, or only another office's does.
    fn coverage_gap(&self, planned: &PlannedPoint, scopes: &[SegmentScope]) -> Option<Finding> {
        let lid = planned.point.lid;
        let covering =
            scopes.iter().filter(|scope| scope.points.iter().any(|member| member.point.lid == lid));
        let offices: Vec<OfficeId> =
            covering.filter_map(|scope| Some(scope.tower.as_ref()?.office)).collect();
        let finding = match offices.first() {
            None => rules::NO_TOWER
                .finding("no tower of this product covers it, so it will not be heard; add its county to a tower's `counties`"),
            Some(_) if offices.contains(&self.context.office.id) => return None,
            Some(other) => rules::NEIGHBOURS_TOWER.finding(format!(
                "only a tower of {other} covers it, and {other} decides whether it airs; ask them to air it"
            )),
        };
        Some(finding.for_point(lid))
    }
}
