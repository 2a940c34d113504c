//! Decides which product to draft, for which points, with which codes.

use std::collections::{BTreeMap, BTreeSet};

use freshet_codes::{
    Action, AreaKind, Category, Class, Finding, Heading, Level, Lid, Significance,
};
use freshet_events::{Due, Event, Mode, Urgency};
use freshet_river::Point;
use freshet_settings::{PointChoice, Segmenting, Settings};

use crate::{
    Amendment, DraftContext, DraftRequest, Error, Expiry, error::did_you_mean,
    library::DEFAULT_SETTINGS, ordering, planned_point::PlannedPoint, radio, rules,
};

/// A product decided on, but not yet worded.
pub(crate) struct Plan<'a> {
    pub(crate) context: DraftContext<'a>,
    pub(crate) settings_name: String,
    pub(crate) settings: Settings,
    pub(crate) heading: Heading,
    pub(crate) mode: Mode,
    pub(crate) class: Class,
    pub(crate) expiry: Expiry,
    /// In product order.
    pub(crate) points: Vec<PlannedPoint<'a>>,
    pub(crate) findings: Vec<Finding>,
}

/// A product's category, and the significance of the events in it.
type ProductKind = (Category, Significance);

/// The name of the default settings for a kind of product, or for a statement if `kind` is `None`.
fn default_settings(kind: Option<ProductKind>) -> &'static str {
    let [watch, advisory, warning, follow_up, statement] = DEFAULT_SETTINGS;
    match kind {
        Some((_, Significance::Watch)) => watch,
        Some((_, Significance::Advisory)) => advisory,
        Some((Category::FLW, _)) => warning,
        Some(_) => follow_up,
        None => statement,
    }
}

impl<'a> Plan<'a> {
    /// Plans the product requested or, if the request names no settings, the most urgent one due.
    pub(crate) fn new(context: DraftContext<'a>, request: &DraftRequest) -> Result<Self, Error> {
        let candidates = context.points(&request.lids)?;
        let due = context.due(&candidates, request);
        let most_urgent = (due.iter().map(|(_, due)| due).min_by_key(|due| due.rank()))
            .map(|due| (due.category, due.significance));
        let settings_name = request.settings.as_deref().unwrap_or(default_settings(most_urgent));
        let (settings, mut findings) = context.library.settings(settings_name)?;
        findings.retain(|finding| finding.level > Level::Warning);

        let (mode, class) = request.mode.with_class(if settings.vtec {
            settings.class
        } else {
            Class::Operational
        });
        if request.settings.is_none() && mode != request.mode {
            return Err(Error::NotReady(format!(
                "the office's {settings_name} has VTEC_OTEMODE {}, so it would make a test of a real \
                 product; set it to O, or name these settings to mean a test",
                settings.class
            )));
        }
        let mut plan = Self {
            context,
            settings_name: settings_name.to_lowercase(),
            heading: heading(&context, &settings, &mut findings)?,
            mode,
            class,
            expiry: (request.expiry).unwrap_or(Expiry::after_hours(
                settings.expiry_hours.unwrap_or(context.office.expiry_hours_for(settings.category)),
            )),
            settings,
            points: Vec::new(),
            findings,
        };
        if request.settings.is_none() && most_urgent.is_none() {
            plan.findings.push(rules::NOTHING_DUE.finding(
                "no warning, watch or advisory is due, so this is a statement of river levels; for another product, name its settings and points",
            ));
        }

        for point in plan.choose_points(candidates, &due, request)? {
            let amendment = request.amendments.get(&point.lid).cloned().unwrap_or_default();
            let is_changed = amendment != Amendment::default() || request.calls_to_action.is_some();
            if is_changed && plan.event_to_broadcast(point.lid).is_some() {
                let message = "a radio message repeats the text product, so your changes have no effect; issue them as text first";
                plan.findings.push(rules::CHANGES_DROPPED.finding(message).for_point(point.lid));
            }
            let planned = plan.plan_point(point, &amendment)?;
            plan.add_point(planned, request)?;
        }
        if plan.points.is_empty() && !plan.may_have_no_points() {
            let why = plan.findings.iter().find(|finding| finding.code == rules::LEFT_OUT.code);
            return Err(Error::NotReady(match why {
                Some(finding) => finding.message.clone(),
                None if context.office.points.is_empty() => {
                    "the office has no points; import some first".into()
                }
                None if radio::repeats_products(&plan.settings) => format!(
                    "no text product of its kind is current for {settings_name} to repeat; issue one first"
                ),
                None if most_urgent.is_none() && !plan.has_vtec() => {
                    "nothing is due, and no point has a recent reading; ingest some first".into()
                }
                None => {
                    format!("no point is due for {settings_name}; name the points to draft it for")
                }
            }));
        }
        ordering::sort_points(&mut plan.points, context, &plan.settings);
        plan.warn_of_unknown_ids();
        plan.warn_of_other_products_due(&due);
        Ok(plan)
    }

    /// Whether the product carries VTEC, which only point segments can.
    pub(crate) fn has_vtec(&self) -> bool {
        self.settings.vtec && self.segmenting() == Segmenting::Point
    }

    /// How the product is divided into segments. A radio product has none, as it is divided by
    /// tower.
    pub(crate) fn segmenting(&self) -> Segmenting {
        if self.settings.radio { Segmenting::None } else { self.settings.segmenting }
    }

    /// Whether the wording describes events, as a radio product's may without carrying their VTEC.
    pub(crate) fn describes_events(&self) -> bool {
        self.has_vtec() || self.settings.radio && self.settings.vtec
    }

    /// The event that a radio product should describe at a point: one that is live, or whose CAN or
    /// EXP is not yet purged. `None` for a text product.
    pub(crate) fn event_to_broadcast(&self, lid: Lid) -> Option<&'a Event> {
        let DraftContext { ledger, now, .. } = self.context;
        let latest = ledger.latest(lid, self.settings.significance);
        latest.filter(|event| radio::repeats_products(&self.settings) && event.is_current(now))
    }

    fn kind(&self) -> ProductKind {
        (self.settings.category, self.settings.significance)
    }

    /// The name of the default settings for this kind of product.
    pub(crate) fn default_settings(&self) -> &'static str {
        default_settings(
            Some(self.kind()).filter(|(category, _)| radio::EVENT_CATEGORIES.contains(category)),
        )
    }

    /// Warns of each point or group that the settings name and the office lacks. A misspelt id
    /// would otherwise leave a point out unnoticed.
    fn warn_of_unknown_ids(&mut self) {
        let office = self.context.office;
        let ids = || office.points.iter().flat_map(|point| [point.lid.as_str(), point.group_key()]);
        let listed = match &self.settings.points {
            PointChoice::Listed(lids) => lids.iter().map(Lid::as_str).collect(),
            _ => Vec::new(),
        };
        let special =
            self.settings.templates.values().flat_map(|templates| templates.special.keys());
        for id in listed.into_iter().chain(special.map(String::as_str)) {
            if !ids().any(|known| freshet_codes::text::ascii(known).eq_ignore_ascii_case(id)) {
                let message = format!(
                    "{} names {id}, which {} lacks{}",
                    self.settings_name,
                    office.id,
                    Some(did_you_mean(id, ids()))
                        .filter(|guess| !guess.is_empty())
                        .unwrap_or("; correct the settings".into())
                );
                self.findings.push(rules::UNKNOWN_POINT.finding(message));
            }
        }
    }

    /// Chooses the product's points: those requested, else those that the settings list, else those
    /// that the product is due for.
    fn choose_points(
        &self,
        mut candidates: Vec<&'a Point>,
        due: &[(Lid, Due)],
        request: &DraftRequest,
    ) -> Result<Vec<&'a Point>, Error> {
        let has_data = |point: &Point| !self.context.hydrograph(point.lid).is_empty();
        let was_sent = |point: &Point| {
            self.event_to_broadcast(point.lid).is_some_and(|event| event.category == self.kind().0)
                || self.has_untoned_rise(point)
        };
        match &self.settings.points {
            _ if !request.only_due => return Ok(candidates),
            PointChoice::All => return Ok(candidates),
            PointChoice::Listed(lids) => candidates.retain(|point| lids.contains(&point.lid)),
            PointChoice::Recommended if candidates.iter().any(|point| was_sent(point)) => {
                candidates.retain(|point| was_sent(point));
                self.keep_points_to_tone(&mut candidates);
            }
            PointChoice::Recommended if !self.has_vtec() && self.kind().0 == Category::RVS => {
                candidates.retain(|point| has_data(point));
            }
            PointChoice::Recommended => {
                let wanted: BTreeSet<Lid> = (due.iter())
                    .filter(|(_, due)| (due.category, due.significance) == self.kind())
                    .map(|(lid, _)| *lid)
                    .collect();
                let whole_groups: BTreeSet<&str> = (candidates.iter())
                    .filter(|point| wanted.contains(&point.lid))
                    .filter_map(|point| self.context.office.group(point.group.as_ref()?))
                    .filter(|group| {
                        group.rec_all_included && self.kind().1 == Significance::Warning
                    })
                    .map(|group| group.id.as_str())
                    .collect();
                let warned = |lid| {
                    due.iter()
                        .any(|(at, due)| *at == lid && due.significance == Significance::Warning)
                };
                candidates.retain(|point| {
                    let in_whole_group =
                        point.group.as_deref().is_some_and(|id| whole_groups.contains(id));
                    let situation = self.context.situation(point, Significance::Warning);
                    let is_quiet = || !warned(point.lid) && situation.distant_rise().is_none();
                    wanted.contains(&point.lid) || in_whole_group && is_quiet() && has_data(point)
                });
            }
        }
        Ok(candidates)
    }

    /// Adds a point to the product. A point without areas cannot have a segment: that fails the
    /// draft if the point was asked for, and otherwise leaves it out so that the others can go.
    fn add_point(
        &mut self,
        planned: PlannedPoint<'a>,
        request: &DraftRequest,
    ) -> Result<(), Error> {
        let lid = planned.point.lid;
        let kind = match self.segmenting() {
            Segmenting::County => AreaKind::County,
            _ => self.settings.areas,
        };
        if self.segmenting() != Segmenting::None && planned.areas(kind).is_empty() {
            let key = if kind == AreaKind::County { "counties" } else { "zones" };
            let message =
                format!("{lid} has no {key} to send a segment to; give it `{key}` in office.toml");
            if !request.only_due {
                return Err(Error::NotReady(message));
            }
            self.findings.push(rules::LEFT_OUT.finding(message).for_point(lid));
            return Ok(());
        }
        let situation = self.context.situation(planned.point, self.settings.significance);
        self.findings.extend(situation.forecast_findings());
        if let Some(proposal) = &planned.proposal {
            self.findings.extend(situation.data_findings(proposal));
            if self.settings.radio
                && proposal.action != Action::Rou
                && self.event_to_broadcast(lid).is_none()
            {
                let message = format!(
                    "this tells of a {} that has not been issued as text; issue that too",
                    proposal.action
                );
                self.findings.push(rules::RADIO_FIRST.finding(message).for_point(lid));
            }
        }
        self.points.push(planned);
        Ok(())
    }

    /// Warns of urgent actions at the candidate points that this product does not carry, so that a
    /// cancellation or an expiry is not missed.
    fn warn_of_other_products_due(&mut self, due: &[(Lid, Due)]) {
        let mut waiting: BTreeMap<ProductKind, Vec<String>> = BTreeMap::new();
        for (lid, due) in due.iter().filter(|(_, due)| due.urgency <= Urgency::Overdue) {
            let covered =
                (self.points.iter().filter_map(|planned| planned.proposal.as_ref())).any(|sent| {
                    (sent.lid, sent.significance) == (*lid, due.significance)
                        && sent.action != Action::Rou
                });
            if !covered || self.settings.radio {
                let kind = (due.category, due.significance);
                waiting.entry(kind).or_default().push(format!("{lid} ({})", due.action));
            }
        }
        for ((category, _), points) in waiting {
            let message =
                format!("an {category} is also due, for {}; draft that too", points.join(", "));
            self.findings.push(rules::ALSO_DUE.finding(message));
        }
    }
}

/// The product's WMO heading and AWIPS id, from the office and the settings' `PRODUCT_ID`.
fn heading(
    context: &DraftContext<'_>,
    settings: &Settings,
    findings: &mut Vec<Finding>,
) -> Result<Heading, Error> {
    let (office, category) = (context.office, settings.category);
    if settings.radio {
        // A radio product is sent without a heading, so this one serves only to list it by.
        let ttaaii = "NWRX00".parse().map_err(|error| Error::NotReady(format!("{error}")))?;
        let every_tower = radio::EVERY_TOWER.parse().unwrap_or(office.id);
        return Ok(Heading::new(ttaaii, office.station, category, every_tower));
    }
    let mut heading = office.heading(category).ok_or_else(|| {
        Error::NotReady(format!(
            "{} has no WMO heading for {category}; in office.toml, set `wmo_region` (for FLW, FLS, \
             FFA and RVS) or `{category}` under [office.headings]",
            office.id
        ))
    })?;
    if let Some(id) = &settings.product_id {
        match heading.with_product_id(id) {
            Some(named) => heading = named,
            None => findings.push(rules::R2.finding(format!(
                "the settings' PRODUCT_ID, {id}, is not one of {}; the product goes out as {}, so correct or remove that line",
                office.station,
                heading.awips_id()
            ))),
        }
    }
    Ok(heading)
}
