//! Decides one point's codes, impact statements and past crest.

use chrono::NaiveDate;
use freshet_codes::Significance;
use freshet_river::{Impact, PastCrest, Point, ReferenceLevel, find_crest, find_impacts};
use freshet_settings::Settings;

use crate::{Amendment, Error, plan::Plan, planned_point::PlannedPoint, radio};

impl<'a> Plan<'a> {
    /// Proposes a point's event, impacts and past crest, with the forecaster's amendment applied.
    pub(crate) fn plan_point(
        &self,
        point: &'a Point,
        amendment: &Amendment,
    ) -> Result<PlannedPoint<'a>, Error> {
        let Self { context, settings, .. } = self;
        let mut proposal = self.describes_events().then(|| {
            let recommended = context
                .situation(point, settings.significance)
                .propose(&amendment.codes, settings.areas);
            match self.event_to_broadcast(point.lid) {
                Some(event) => radio::proposal_as_sent(event, recommended),
                None => recommended,
            }
        });
        let whole = context.hydrograph(point.lid);
        let cut_off = proposal.as_ref().and_then(|proposal| proposal.observed_after);
        let river = cut_off.map_or_else(|| whole.clone(), |time| whole.after(time));

        let hand_set = proposal.as_ref().map(|it| it.hand_set.clone()).unwrap_or_default();
        let by_hand = hand_set.codes.then(amendment.codes);
        if let Some((proposal, levels)) = proposal.as_mut().zip(amendment.impacts.clone()) {
            proposal.hand_set.choose_impacts(levels, proposal.drafted);
        }
        // An impact chosen for an earlier product may since have been removed from the point.
        let carried_impacts = hand_set.impacts.map(|mut levels| {
            levels.retain(|&level| chosen_impacts(point, &[level]).is_ok());
            levels
        });

        let level = |reference: ReferenceLevel| {
            let edited = by_hand.crest_value.filter(|_| reference != ReferenceLevel::Observed);
            edited.or_else(|| reference.of(&river))
        };
        let chosen = amendment.impacts.as_ref().or(carried_impacts.as_ref());
        let mut impacts = match (chosen, level(settings.impact_window.reference)) {
            (Some(levels), _) => chosen_impacts(point, levels)?,
            (None, Some(level)) => find_impacts(
                point,
                level,
                &settings.impact_window,
                settings.impact_search,
                context.today(),
            ),
            (None, None) => Vec::new(),
        };
        // An advisory is for water that stays below flood level.
        if chosen.is_none()
            && self.describes_events()
            && settings.significance == Significance::Advisory
        {
            impacts.retain(|impact| !point.thresholds().in_flood(impact.level));
        }
        let has_crest = !river.has_not_crested()
            || by_hand.crest_value.is_some()
            || proposal.as_ref().is_some_and(|it| it.flood.crest.at.is_some());
        let comparison = match &amendment.comparison {
            Some(dates) => dates.first().map(|&date| chosen_crest(point, date)).transpose()?,
            None if !has_crest => None,
            None => level(settings.crest_window.reference).and_then(|level| {
                let Settings { crest_window, crest_search, crest_years, .. } = settings;
                find_crest(point, level, crest_window, *crest_search, *crest_years, context.today())
            }),
        };
        let hydrograph_overridden = by_hand.overrides_hydrograph();
        Ok(PlannedPoint { point, river, proposal, hydrograph_overridden, impacts, comparison })
    }
}

/// The point's impacts at the levels that the forecaster chose, highest first.
fn chosen_impacts<'a>(point: &'a Point, levels: &[f64]) -> Result<Vec<&'a Impact>, Error> {
    let offered = || point.comparable_impacts();
    let at = |impact: &Impact, level: f64| (impact.level - level).abs() < 0.0001;
    if let Some(level) = levels.iter().find(|&&level| !offered().any(|impact| at(impact, level))) {
        let known: Vec<String> = offered().map(|impact| impact.level.to_string()).collect();
        return Err(Error::InvalidRequest(format!(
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

/// The point's past crest on the date that the forecaster chose.
fn chosen_crest(point: &Point, date: NaiveDate) -> Result<&PastCrest, Error> {
    let mut offered = point.comparable_crests().map(|(crest, _)| crest);
    offered.find(|crest| crest.date == date).ok_or_else(|| {
        let known: Vec<String> =
            point.comparable_crests().map(|(crest, _)| crest.date.to_string()).collect();
        Error::InvalidRequest(format!(
            "{} has no crest on {date}; its crests are on [{}]",
            point.lid,
            known.join(", ")
        ))
    })
}
