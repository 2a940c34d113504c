//! Storing a file's grids and radar reports for the offices that watch them. All of this blocks.

use std::sync::{Arc, Mutex, PoisonError};

use freshet_codes::{Finding, OfficeId, Time};
use freshet_guidance::{
    Format, Item, Setup,
    grids::{Rainfall, Told},
    mdr::Report,
    rules,
};
use tokio::runtime::Handle;

use crate::{access::Caller, fault::Result, intake::file::Tally};

/// A national grid takes 150 MB until it is cropped, so only one is read at a time.
static READING: Mutex<()> = Mutex::new(());

/// What a request says of a file.
#[derive(Default)]
pub(crate) struct Unsaid {
    pub(crate) told: Told,
    /// The mode that the caller is working in, as the API has it.
    pub(crate) mode: i32,
}

/// The watches that a caller may send data to.
pub(crate) struct Watches<'a> {
    caller: &'a Caller,
    all: Vec<(OfficeId, Arc<Setup>)>,
    /// The radars that have been reported as watched by nobody.
    unwatched: Vec<String>,
}

impl<'a> Watches<'a> {
    pub(crate) fn of(caller: &'a Caller) -> Result<Self> {
        let mut all = Handle::current().block_on(caller.engine.rain_watches())?;
        all.retain(|(office, _)| caller.sees(*office));
        Ok(Self { caller, all, unwatched: Vec::new() })
    }

    /// Stores what a file holds, but for its guidance, which it gives to be stored as readings.
    pub(crate) fn take(
        mut self,
        (format, bytes): (Format, Vec<u8>),
        Unsaid { told, mode }: &Unsaid,
        now: Time,
        tally: &mut Tally,
    ) -> Result<Vec<freshet_river::Reading>> {
        if let (Format::Grid | Format::Mdr, Err(fault)) =
            (format, self.caller.engine.may_change_rain_in(*mode))
        {
            tally.note(rules::UNWATCHED.finding(fault.message));
            return Ok(Vec::new());
        }
        let _turn = (format == Format::Grid)
            .then(|| READING.lock().unwrap_or_else(PoisonError::into_inner));
        let mut guidance = Vec::new();
        for item in freshet_guidance::read(format, &tally.report.name, &bytes, told, now) {
            match item {
                Item::Guidance(reading) => guidance.push(reading),
                Item::Rainfall(rainfall) => self.store_grid(&rainfall, tally)?,
                Item::Report(report) => self.store_report(&report, tally)?,
                Item::Finding(finding) => tally.note(finding),
            }
        }
        Ok(guidance)
    }

    fn store_grid(&self, rainfall: &Rainfall, tally: &mut Tally) -> Result<()> {
        let store = &self.caller.engine.store;
        // A doubt is told only if every office that keeps the grid has one.
        let (mut doubts, mut is_new) = (Vec::new(), false);
        let mut refusal: Finding = rules::UNWATCHED.finding(
            "no office watches rainfall, so the grid was not kept; import a file with a [watch] table and areas first",
        );
        for (office, setup) in &self.all {
            match setup.config.crop(rainfall) {
                Ok(part) => {
                    is_new |= Handle::current().block_on(store.store_rainfall(*office, &part))?;
                    doubts.push(setup.config.doubt(&part, store.now()));
                    tally.arrivals.offices.insert(*office);
                }
                Err(elsewhere) => refusal = elsewhere.as_level(refusal.level),
            }
        }
        let is_kept = !doubts.is_empty();
        if !is_kept {
            tally.note(refusal);
        } else if let Some(doubt) = doubts.into_iter().reduce(Option::and).flatten() {
            tally.note(doubt);
        }
        tally.report.grids += u32::from(is_kept);
        tally.report.grids_stored += u32::from(is_new);
        Ok(())
    }

    fn store_report(&mut self, report: &Report, tally: &mut Tally) -> Result<()> {
        let store = &self.caller.engine.store;
        let (mut is_kept, mut is_new, mut is_recent) = (false, false, false);
        for (office, setup) in &self.all {
            if setup.config.radars.iter().any(|radar| radar.id.eq_ignore_ascii_case(&report.site)) {
                is_new |= Handle::current().block_on(store.store_radar_report(*office, report))?;
                is_kept = true;
                is_recent |= report.time > store.now() - setup.config.look_back();
                tally.arrivals.offices.insert(*office);
            }
        }
        if !is_kept && !self.unwatched.contains(&report.site) {
            self.unwatched.push(report.site.clone());
            tally.note(rules::UNWATCHED.finding(format!(
                "no watch has a [[radar]] with the id {}, so its reports were not kept",
                report.site
            )));
        }
        if is_kept && !is_recent {
            tally.note(rules::DOUBTFUL.finding(format!(
                "{}'s report is taken as of {}, which is too long ago to be used",
                report.site,
                report.time.format("%Y-%m-%d %H:%MZ")
            )));
        }
        tally.report.radar_reports += u32::from(is_kept);
        tally.report.radar_reports_stored += u32::from(is_new);
        Ok(())
    }
}
