//! Which of a file's grids each watch keeps, and what is said of them.

use freshet_codes::{Finding, Time};
use freshet_grids::{Field, GuidanceGrid, MM_PER_INCH};

use crate::{Config, rules, values::age_warning};

/// More than any guidance, and less than most would be if millimetres were read as inches.
const MAX_GUIDANCE_INCHES: f64 = 25.0;

/// What there is to say of the grids of one file.
#[derive(Debug, Default)]
pub struct IncomingGrids {
    warnings: Vec<Finding>,
    /// Why each grid that no watch keeps was not kept.
    unkept: Vec<Finding>,
    is_any_kept: bool,
}

impl IncomingGrids {
    /// Crops a grid for each watch, in order, giving `None` for a watch whose areas it misses.
    pub fn crop(&mut self, field: &Field, watches: &[&Config], now: Time) -> Vec<Option<Field>> {
        let mut unwatched = rules::UNWATCHED.finding(
            "no office watches rainfall, so the grid was not kept; import a file with a [watch] table and areas first",
        );
        let (mut parts, mut warnings) = (Vec::new(), Vec::new());
        for watch in watches {
            let part = field.cropped(watch.areas.iter().map(|area| &area.shape));
            match &part {
                Ok(Field::Rain(rainfall)) => warnings.push(watch.rainfall_warning(rainfall, now)),
                Ok(Field::Guidance(guidance)) => warnings.push(guidance_warning(guidance, now)),
                Err(elsewhere) => unwatched = elsewhere.clone().as_level(unwatched.level),
            }
            parts.push(part.ok());
        }
        // A warning is given only if every watch that keeps the grid has one.
        match warnings.into_iter().reduce(Option::and) {
            Some(warning) => {
                self.is_any_kept = true;
                self.warnings.extend(warning.filter(|new| !self.warnings.contains(new)));
            }
            None => self.unkept.push(unwatched),
        }
        parts
    }

    /// The findings on the file. One that holds every forecast centre's grid is bound to have some
    /// for elsewhere, so that is an error only if none is kept.
    pub fn into_findings(self) -> Vec<Finding> {
        let Self { mut warnings, mut unkept, is_any_kept } = self;
        if !is_any_kept {
            unkept.truncate(1);
            return unkept;
        }
        warnings.extend((!unkept.is_empty()).then(|| {
            freshet_grids::rules::COVERS_NO_AREA.finding(format!(
                "the file's grids that cover none of the watched areas were not kept: {}",
                unkept.len()
            ))
        }));
        warnings
    }
}

/// A warning if guidance is implausibly high, stale or dated ahead. It is stored all the same.
fn guidance_warning(guidance: &GuidanceGrid, now: Time) -> Option<Finding> {
    let inches = guidance.grid.summary().max_mm.unwrap_or(0.0) / MM_PER_INCH;
    let too_high = (inches > MAX_GUIDANCE_INCHES).then(|| {
        rules::DOUBTFUL.finding(format!(
            "{}-hour guidance of {inches:.0} in would never be reached; check --units",
            guidance.hours
        ))
    });
    too_high.or_else(|| age_warning(guidance.issued, now))
}
