//! Decides which product to draft, for which points, with which codes.

use std::collections::{BTreeMap, BTreeSet};

use chrono::NaiveDate;
use freshet_codes::{
    Action, AreaKind, Category, Class, Finding, Heading, Level, Lid, Significance, Ugc,
};
use freshet_events::{Due, Event, Mode, Proposal, Urgency};
use freshet_river::{Hydrograph, Impact, PastCrest, Point, Reference, find_crest, find_impacts};
use freshet_settings::{PointChoice, Segmenting, Settings};

use crate::{Amendment, Desk, DraftError, Expiry, Order, radio, rules, sequence, suggestion};

/// A product decided on, but not yet worded.
pub(crate) struct Plan<'a> {
    pub(crate) desk: Desk<'a>,
    pub(crate) settings_name: String,
    pub(crate) settings: Settings,
    pub(crate) heading: Heading,
    pub(crate) mode: Mode,
    pub(crate) class: Class,
    pub(crate) expiry: Expiry,
    /// In product order.
    pub(crate) points: Vec<Planned<'a>>,
    pub(crate) findings: Vec<Finding>,
}

/// A point in the product.
pub(crate) struct Planned<'a> {
    pub(crate) point: &'a Point,
    /// Without the observations of an earlier event.
    pub(crate) river: Hydrograph,
    pub(crate) proposal: Option<Proposal>,
    pub(crate) hydrograph_overridden: bool,
    pub(crate) impacts: Vec<&'a Impact>,
    pub(crate) comparison: Option<&'a PastCrest>,
}

impl Planned<'_> {
    /// The areas that its segment goes to.
    pub(crate) fn areas(&self, kind: AreaKind) -> &[Ugc] {
        self.proposal.as_ref().map_or(self.point.areas(kind), |proposal| &proposal.areas)
    }

    /// The counties that it affects: those of its event, unless that is by zone.
    pub(crate) fn counties(&self) -> &[Ugc] {
        match self.areas(AreaKind::County) {
            areas if areas.iter().all(|area| area.kind() == AreaKind::County) => areas,
            _ => &self.point.counties,
        }
    }
}

/// A product and the kind of event that it is about.
type Kind = (Category, Significance);

/// The office's settings for each kind of product have these names, as do the stock ones.
pub(crate) const USUAL_SETTINGS: [&str; 5] = ["watch", "advisory", "flw_def", "fls_def", "rvs_def"];

fn usual_settings(kind: Option<Kind>) -> &'static str {
    let [watch, advisory, warning, follow_up, statement] = USUAL_SETTINGS;
    match kind {
        Some((_, Significance::Watch)) => watch,
        Some((_, Significance::Advisory)) => advisory,
        Some((Category::FLW, _)) => warning,
        Some(_) => follow_up,
        None => statement,
    }
}

impl<'a> Plan<'a> {
    pub(crate) fn new(desk: Desk<'a>, order: &Order) -> Result<Self, DraftError> {
        let candidates = desk.points(&order.lids)?;
        let due = desk.due(&candidates, order);
        let most_urgent = (due.iter().map(|(_, due)| due).min_by_key(|due| due.rank()))
            .map(|due| (due.category, due.significance));
        let settings_name = order.settings.as_deref().unwrap_or(usual_settings(most_urgent));
        let (settings, mut findings) = desk.library.settings(settings_name)?;
        findings.retain(|finding| finding.level > Level::Warning);

        let (mode, class) =
            order.mode.with_class(if settings.vtec { settings.class } else { Class::Operational });
        if order.settings.is_none() && mode != order.mode {
            return Err(DraftError::NotReady(format!(
                "the office's {settings_name} has VTEC_OTEMODE {}, so it would make a test of a real \
                 product; set it to O, or name these settings to mean a test",
                settings.class
            )));
        }
        let mut plan = Self {
            desk,
            settings_name: settings_name.to_lowercase(),
            heading: heading(&desk, &settings, &mut findings)?,
            mode,
            class,
            expiry: (order.expiry).unwrap_or(Expiry::after_hours(
                settings.expiry_hours.unwrap_or(desk.office.expiry_hours_for(settings.category)),
            )),
            settings,
            points: Vec::new(),
            findings,
        };
        if order.settings.is_none() && most_urgent.is_none() {
            plan.findings.push(rules::NOTHING_DUE.finding(
                "no warning, watch or advisory is due, so this is a statement of river levels",
            ));
        }

        for point in plan.choose(candidates, &due, order)? {
            let amendment = order.amendments.get(&point.lid).cloned().unwrap_or_default();
            let planned = plan.plan_point(point, &amendment)?;
            plan.admit(planned, order)?;
        }
        if plan.points.is_empty() {
            let why = plan.findings.iter().find(|finding| finding.code == rules::LEFT_OUT.code);
            return Err(DraftError::NotReady(match why {
                Some(finding) => finding.message.clone(),
                None if desk.office.points.is_empty() => {
                    "the office has no points; import some first".into()
                }
                None if most_urgent.is_none() && !plan.has_vtec() => {
                    "nothing is due, and no point has a recent reading; ingest some first".into()
                }
                None => {
                    format!("no point is due for {settings_name}; name the points to draft it for")
                }
            }));
        }
        sequence::arrange(&mut plan);
        plan.note_unknown_ids();
        plan.note_what_else_is_due(&due);
        Ok(plan)
    }

    pub(crate) fn has_vtec(&self) -> bool {
        self.settings.vtec && self.segmenting() == Segmenting::Point
    }

    /// A radio product is divided by tower instead.
    pub(crate) fn segmenting(&self) -> Segmenting {
        if self.settings.radio { Segmenting::None } else { self.settings.segmenting }
    }

    /// Whether the wording tells of events, as a radio product may without carrying their codes.
    pub(crate) fn tells_of_events(&self) -> bool {
        self.has_vtec() || self.settings.radio && self.settings.vtec
    }

    /// For a radio product, the point's event if its last product is still fresh.
    fn on_air(&self, lid: Lid) -> Option<&'a Event> {
        let Desk { ledger, now, .. } = self.desk;
        let current = |event: &&Event| {
            event.is_live(now) || event.vtec.action.ends_event() && event.expires > now
        };
        ledger
            .latest(lid, self.settings.significance)
            .filter(current)
            .filter(|_| self.settings.radio)
    }

    fn kind(&self) -> Kind {
        (self.settings.category, self.settings.significance)
    }

    /// The name of the usual settings for this kind of product.
    pub(crate) fn usual_settings(&self) -> &'static str {
        usual_settings(Some(self.kind()).filter(|(category, _)| {
            [Category::FLW, Category::FLS, Category::FFA].contains(category)
        }))
    }

    /// A misspelt id in the settings would otherwise leave a point out in silence.
    fn note_unknown_ids(&mut self) {
        let office = self.desk.office;
        let ids = || office.points.iter().flat_map(|point| [point.lid.as_str(), point.group_key()]);
        let listed = match &self.settings.points {
            PointChoice::Listed(lids) => lids.iter().map(Lid::as_str).collect(),
            _ => Vec::new(),
        };
        let special =
            self.settings.templates.values().flat_map(|templates| templates.special.keys());
        for id in listed.into_iter().chain(special.map(String::as_str)) {
            if !ids().any(|known| known.eq_ignore_ascii_case(id)) {
                let message = format!(
                    "{} names {id}, which {} lacks{}",
                    self.settings_name,
                    office.id,
                    suggestion(id, ids())
                );
                self.findings.push(rules::UNKNOWN_POINT.finding(message));
            }
        }
    }

    /// The points named, else those that the settings list, else those that the product is due for.
    fn choose(
        &self,
        mut candidates: Vec<&'a Point>,
        due: &[(Lid, Due)],
        order: &Order,
    ) -> Result<Vec<&'a Point>, DraftError> {
        let has_data = |point: &Point| !self.desk.hydrograph(point.lid).is_empty();
        let was_sent = |point: &Point| {
            self.on_air(point.lid).is_some_and(|event| event.category == self.kind().0)
        };
        match &self.settings.points {
            _ if !order.only_due => return Ok(candidates),
            PointChoice::All => return Ok(candidates),
            PointChoice::Listed(lids) => candidates.retain(|point| lids.contains(&point.lid)),
            PointChoice::Recommended if candidates.iter().any(|point| was_sent(point)) => {
                candidates.retain(|point| was_sent(point));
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
                    .filter_map(|point| self.desk.office.group(point.group.as_ref()?))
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
                    let along = point.group.as_deref().is_some_and(|id| whole_groups.contains(id));
                    wanted.contains(&point.lid) || along && !warned(point.lid) && has_data(point)
                });
            }
        }
        Ok(candidates)
    }

    fn plan_point(
        &self,
        point: &'a Point,
        amendment: &Amendment,
    ) -> Result<Planned<'a>, DraftError> {
        let Self { desk, settings, .. } = self;
        let proposal = self.tells_of_events().then(|| {
            let recommended = desk
                .situation(point, settings.significance)
                .propose(&amendment.codes, settings.areas);
            match self.on_air(point.lid) {
                Some(event) => radio::as_sent(event, recommended),
                None => recommended,
            }
        });
        let whole = desk.hydrograph(point.lid);
        let cut_off = proposal.as_ref().and_then(|proposal| proposal.observed_after);
        let river = cut_off.map_or_else(|| whole.clone(), |time| whole.after(time));

        let level = |reference: Reference| {
            let edited = amendment.codes.crest_value.filter(|_| reference != Reference::Observed);
            edited.or_else(|| reference.of(&river))
        };
        let impacts = match (&amendment.impacts, level(settings.impact_window.reference)) {
            (Some(levels), _) => chosen_impacts(point, levels)?,
            (None, Some(level)) => find_impacts(
                point,
                level,
                &settings.impact_window,
                settings.impact_search,
                desk.today(),
            ),
            (None, None) => Vec::new(),
        };
        let comparison = match &amendment.comparison {
            Some(dates) => dates.first().map(|&date| chosen_crest(point, date)).transpose()?,
            None => level(settings.crest_window.reference).and_then(|level| {
                let Settings { crest_window, crest_search, crest_years, .. } = settings;
                find_crest(point, level, crest_window, *crest_search, *crest_years, desk.today())
            }),
        };
        let hydrograph_overridden = amendment.codes.overrides_hydrograph();
        Ok(Planned { point, river, proposal, hydrograph_overridden, impacts, comparison })
    }

    /// Adds a point. One with no areas cannot have a segment, but must not hold up the others.
    fn admit(&mut self, planned: Planned<'a>, order: &Order) -> Result<(), DraftError> {
        let lid = planned.point.lid;
        let kind = match self.segmenting() {
            Segmenting::County => AreaKind::County,
            _ => self.settings.areas,
        };
        if self.segmenting() != Segmenting::None && planned.areas(kind).is_empty() {
            let key = if kind == AreaKind::County { "counties" } else { "zones" };
            let message =
                format!("{lid} has no {key} to send a segment to; give it `{key}` in office.toml");
            if !order.only_due {
                return Err(DraftError::NotReady(message));
            }
            self.findings.push(rules::LEFT_OUT.finding(message).for_point(lid));
            return Ok(());
        }
        if let Some(proposal) = &planned.proposal {
            let situation = self.desk.situation(planned.point, proposal.significance);
            self.findings.extend(situation.remarks(proposal));
            if self.settings.radio && proposal.action != Action::Rou && self.on_air(lid).is_none() {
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

    /// While one product is being drafted, a cancellation or expiry elsewhere must not be missed.
    fn note_what_else_is_due(&mut self, due: &[(Lid, Due)]) {
        let mut waiting: BTreeMap<Kind, Vec<String>> = BTreeMap::new();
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
            let message = format!("an {category} is also due, for {}", points.join(", "));
            self.findings.push(rules::ALSO_DUE.finding(message));
        }
    }
}

fn heading(
    desk: &Desk<'_>,
    settings: &Settings,
    findings: &mut Vec<Finding>,
) -> Result<Heading, DraftError> {
    let (office, category) = (desk.office, settings.category);
    if settings.radio {
        // A radio product is sent without one, so this serves only to list it by.
        let ttaaii = "NWRX00".parse().map_err(|error| DraftError::NotReady(format!("{error}")))?;
        let every_tower = radio::EVERY_TOWER.parse().unwrap_or(office.id);
        return Ok(Heading { ttaaii, station: office.station, category, office: every_tower });
    }
    let mut heading = office.heading(category).ok_or_else(|| {
        DraftError::NotReady(format!(
            "{} has no WMO heading for {category}; in office.toml, set `wmo_region` (for FLW, FLS, \
             FFA and RVS) or `{category}` under [office.headings]",
            office.id
        ))
    })?;
    if let Some(id) = &settings.product_id {
        match id.strip_prefix(&format!("{}{category}", office.station)).map(str::parse) {
            Some(Ok(ending)) => heading.office = ending,
            _ if id.ends_with(&heading.awips_id()) => {}
            _ => findings.push(rules::R2.finding(format!(
                "the settings' PRODUCT_ID, {id}, is not one of {}; the product goes out as {}",
                office.station,
                heading.awips_id()
            ))),
        }
    }
    Ok(heading)
}

fn chosen_impacts<'a>(point: &'a Point, levels: &[f64]) -> Result<Vec<&'a Impact>, DraftError> {
    let offered = || point.comparable_impacts();
    let at = |impact: &Impact, level: f64| (impact.level - level).abs() < 0.0001;
    if let Some(level) = levels.iter().find(|&&level| !offered().any(|impact| at(impact, level))) {
        let known: Vec<String> = offered().map(|impact| impact.level.to_string()).collect();
        return Err(DraftError::BadOrder(format!(
            "{} has no impact at {level}; its impacts are at [{}]",
            point.lid,
            known.join(", ")
        )));
    }
    let mut chosen: Vec<&Impact> =
        offered().filter(|impact| levels.iter().any(|&level| at(impact, level))).collect();
    chosen.sort_by(|a, b| b.level.total_cmp(&a.level));
    Ok(chosen)
}

fn chosen_crest(point: &Point, date: NaiveDate) -> Result<&PastCrest, DraftError> {
    let mut offered = point.comparable_crests().map(|(crest, _)| crest);
    offered.find(|crest| crest.date == date).ok_or_else(|| {
        let known: Vec<String> =
            point.comparable_crests().map(|(crest, _)| crest.date.to_string()).collect();
        DraftError::BadOrder(format!(
            "{} has no crest on {date}; its crests are on [{}]",
            point.lid,
            known.join(", ")
        ))
    })
}
