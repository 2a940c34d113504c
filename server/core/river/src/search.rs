//! Choosing the impact statements and the past crest that suit a flood.

use chrono::{Datelike, NaiveDate};

use crate::{Hydrograph, Impact, Measure, PastCrest, Point, reaches};

/// Which level the search is centred on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ReferenceLevel {
    /// The latest observation.
    Observed,
    /// The highest forecast value.
    Forecast,
    /// The higher of the latest observation and the highest forecast value.
    Highest,
}

/// How far from the reference level to look.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SearchWindow {
    /// The level at the window's centre.
    pub reference: ReferenceLevel,
    /// The window's bottom, in feet from the reference level (zero or less).
    pub stage_below: f64,
    /// The window's top, in feet from the reference level (zero or more).
    pub stage_above: f64,
    /// Nothing is chosen while the reference level is under flood stage plus this many feet (zero
    /// or less).
    pub stage_filter: f64,
    /// For flows, the window's bottom, as a percentage under the reference level.
    pub flow_below: f64,
    /// For flows, the window's top, as a percentage over the reference level.
    pub flow_above: f64,
    /// Nothing is chosen while the reference level is more than this percentage under flood flow.
    pub flow_filter: f64,
}

impl Default for SearchWindow {
    fn default() -> Self {
        Self {
            reference: ReferenceLevel::Highest,
            stage_below: -2.0,
            stage_above: 2.0,
            stage_filter: -2.0,
            flow_below: 10.0,
            flow_above: 10.0,
            flow_filter: 10.0,
        }
    }
}

/// Which of the impacts in the window to use.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ImpactSearch {
    /// The impact nearest to the reference level.
    Closest,
    /// The highest impact in the window.
    Highest,
    /// Every impact up to the window's top, however far down.
    AllBelowTop,
    /// The highest impact that the reference level reaches, however far down; or else the closest
    /// in the window. RiverPro has no such search.
    HighestReached,
}

/// Which of the past crests in the window to use.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CrestSearch {
    /// The most recent crest within a given number of years.
    RecentWithinYears,
    /// The crest nearest to the reference level within a given number of years.
    ClosestWithinYears,
    /// The most recent crest of any year.
    Recent,
    /// The crest of any year that is nearest to the reference level.
    Closest,
    /// The highest crest of any year.
    Highest,
}

impl ReferenceLevel {
    /// Reads the reference level from a hydrograph.
    pub fn of(self, hydrograph: &Hydrograph) -> Option<f64> {
        let level = match self {
            Self::Observed => hydrograph.latest(),
            Self::Forecast => hydrograph.forecast_max(),
            Self::Highest => hydrograph.highest_known(),
        };
        level.map(|level| level.value)
    }
}

/// Converts one of the point's levels to the measure that its impacts and crests are looked up by.
/// `None` if the rating cannot convert it.
fn comparison_value(point: &Point, level: f64) -> Option<f64> {
    match (point.measure(), point.comparison_measure()) {
        (Measure::Stage, Measure::Flow) => point.rating.as_ref()?.flow(level),
        (Measure::Flow, Measure::Stage) => point.rating.as_ref()?.stage(level),
        _ => Some(level),
    }
}

impl Point {
    /// The level of the highest impact statement that one of the point's levels reaches.
    pub fn highest_impact_reached(&self, level: f64) -> Option<f64> {
        let level = comparison_value(self, level)?;
        let levels = self.comparable_impacts().map(|impact| impact.level);
        levels.filter(|&impact| reaches(level, impact)).reduce(f64::max)
    }
}

/// A window placed around a level.
struct Span {
    centre: f64,
    bottom: f64,
    top: f64,
}

impl Span {
    /// Places the window around `level`. `None` if the level cannot be converted, or is too far
    /// under flood level for the window's filter.
    fn around(point: &Point, level: f64, window: &SearchWindow) -> Option<Self> {
        let measure = point.comparison_measure();
        let centre = comparison_value(point, level)?;
        let offset = |from: f64, feet: f64, percent: f64| match measure {
            Measure::Stage => from + feet,
            Measure::Flow => from * (1.0 + percent / 100.0),
        };
        let flood = (point.thresholds_in(measure).flood_level())
            .or_else(|| comparison_value(point, point.thresholds().flood_level()?));
        let floor = flood.map(|flood| offset(flood, window.stage_filter, -window.flow_filter));
        floor.is_none_or(|floor| reaches(centre, floor)).then(|| Self {
            centre,
            bottom: offset(centre, window.stage_below, -window.flow_below),
            top: offset(centre, window.stage_above, window.flow_above),
        })
    }

    fn contains(&self, level: f64) -> bool {
        reaches(level, self.bottom) && reaches(self.top, level)
    }

    /// A level's distance from the centre, in millionths, so that levels equally far in decimal
    /// compare as equal.
    fn distance(&self, level: f64) -> i64 {
        ((level - self.centre).abs() * 1e6).round() as i64
    }
}

/// The impacts for a river at `level`, highest first. Statements at one level go together.
pub fn find_impacts<'a>(
    point: &'a Point,
    level: f64,
    window: &SearchWindow,
    search: ImpactSearch,
    today: NaiveDate,
) -> Vec<&'a Impact> {
    let Some(span) = Span::around(point, level, window) else { return Vec::new() };
    let mut impacts: Vec<&Impact> = (point.comparable_impacts())
        .filter(|impact| impact.season.is_none_or(|season| season.contains(today)))
        .filter(|impact| reaches(span.top, impact.level))
        .collect();
    impacts.sort_by(|a, b| b.level.total_cmp(&a.level));

    let levels = || impacts.iter().map(|impact| impact.level);
    let inside = || levels().filter(|&level| span.contains(level));
    let closest = || inside().min_by_key(|&level| span.distance(level));
    let chosen = match search {
        ImpactSearch::AllBelowTop => return impacts,
        ImpactSearch::Closest => closest(),
        ImpactSearch::Highest => inside().next(),
        ImpactSearch::HighestReached => {
            levels().find(|&level| reaches(span.centre, level)).or_else(closest)
        }
    };
    impacts.retain(|impact| Some(impact.level) == chosen);
    impacts
}

/// The past crest to compare a river at `level` with. Of equally good crests, the most recent is
/// chosen.
pub fn find_crest<'a>(
    point: &'a Point,
    level: f64,
    window: &SearchWindow,
    search: CrestSearch,
    years: u32,
    today: NaiveDate,
) -> Option<&'a PastCrest> {
    let span = Span::around(point, level, window)?;
    let dated = matches!(search, CrestSearch::RecentWithinYears | CrestSearch::ClosestWithinYears);
    let crests = (point.comparable_crests())
        .filter(|(crest, _)| crest.date <= today)
        .filter(|(crest, _)| !dated || today.year().abs_diff(crest.date.year()) <= years)
        .filter(|&(_, level)| span.contains(level));
    let best = crests.max_by_key(|&(crest, level)| {
        let merit = match search {
            CrestSearch::Recent | CrestSearch::RecentWithinYears => 0,
            CrestSearch::Closest | CrestSearch::ClosestWithinYears => -span.distance(level),
            CrestSearch::Highest => (level * 1e6) as i64,
        };
        (merit, crest.date)
    });
    best.map(|(crest, _)| crest)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Rating, Season};

    fn today() -> NaiveDate {
        "2031-03-10".parse().unwrap()
    }

    fn impact(measure: Measure, level: f64) -> Impact {
        Impact { measure, level, statement: String::new(), season: None }
    }

    fn point() -> Point {
        let mut point = Point::new("MLBZ9".parse().unwrap());
        point.stages.flood = Some(20.0);
        point.impacts = [18.0, 25.0, 26.5, 29.0, 30.0].map(|at| impact(Measure::Stage, at)).into();
        let crest = |(date, stage): (&str, f64)| PastCrest {
            date: date.parse().unwrap(),
            stage: Some(stage),
            flow: None,
            suppressed: false,
        };
        let crests = [
            ("1950-05-01", 27.0),
            ("1960-05-01", 29.0),
            ("2022-05-01", 26.0),
            ("2029-05-01", 25.2),
            ("2030-05-01", 21.0),
        ];
        point.crests = crests.map(crest).into();
        point
    }

    fn impacts(point: &Point, level: f64, search: ImpactSearch) -> Vec<f64> {
        let found = find_impacts(point, level, &SearchWindow::default(), search, today());
        found.iter().map(|impact| impact.level).collect()
    }

    #[test]
    fn each_impact_search_picks_its_own() {
        // The window around 27.1 is 25.1 to 29.1.
        assert_eq!(impacts(&point(), 27.1, ImpactSearch::Closest), [26.5]);
        assert_eq!(impacts(&point(), 27.1, ImpactSearch::Highest), [29.0]);
        assert_eq!(impacts(&point(), 27.1, ImpactSearch::AllBelowTop), [29.0, 26.5, 25.0, 18.0]);
        assert_eq!(impacts(&point(), 24.9, ImpactSearch::HighestReached), [18.0]);
        assert!(impacts(&point(), 22.0, ImpactSearch::Closest).is_empty());
    }

    #[test]
    fn a_river_far_below_flood_stage_has_no_impacts() {
        assert_eq!(impacts(&point(), 18.0, ImpactSearch::Closest), [18.0]);
        assert!(impacts(&point(), 17.9, ImpactSearch::Closest).is_empty());
    }

    #[test]
    fn an_impact_out_of_season_is_passed_over() {
        let mut point = point();
        point.impacts[2].season = Some(Season { from: (6, 1), to: (9, 30) });
        assert_eq!(impacts(&point, 27.1, ImpactSearch::Closest), [29.0]);
    }

    #[test]
    fn a_stage_finds_flow_impacts_through_the_rating() {
        let mut point = point();
        point.compare_by = Some(Measure::Flow);
        point.rating = Rating::new(vec![(20.0, 10_000.0), (30.0, 30_000.0)]);
        point.impacts = [17_900.0, 21_900.0, 22_100.0].map(|at| impact(Measure::Flow, at)).into();
        // 25 ft is 20,000 cfs, so the window is 18,000 to 22,000.
        assert_eq!(impacts(&point, 25.0, ImpactSearch::Highest), [21_900.0]);
        // The filter is 10% under the flood flow of 10,000 cfs: 19.4 ft is 8,800 cfs.
        point.impacts.push(impact(Measure::Flow, 9_000.0));
        assert!(impacts(&point, 19.4, ImpactSearch::Closest).is_empty());
    }

    #[test]
    fn each_crest_search_picks_its_own() {
        let mut point = point();
        let year = |point: &Point, search, years| {
            find_crest(point, 27.1, &SearchWindow::default(), search, years, today())
                .map(|crest| crest.date.year())
        };
        assert_eq!(year(&point, CrestSearch::Closest, 10), Some(1950));
        assert_eq!(year(&point, CrestSearch::Highest, 10), Some(1960));
        assert_eq!(year(&point, CrestSearch::Recent, 0), Some(2029));
        assert_eq!(year(&point, CrestSearch::ClosestWithinYears, 10), Some(2022));
        assert_eq!(year(&point, CrestSearch::RecentWithinYears, 10), Some(2029));
        assert_eq!(year(&point, CrestSearch::RecentWithinYears, 1), None);
        point.crests[0].suppressed = true;
        assert_eq!(year(&point, CrestSearch::Closest, 10), Some(2022));
    }
}
