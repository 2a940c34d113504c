//! An office part way through an import, and where each of its values came from.

use std::collections::{BTreeSet, HashMap, HashSet};

use chrono_tz::Tz;
use freshet_codes::{Finding, Lid, OfficeId, Significance, Ugc};
use freshet_river::{Group, Location, Office, Point, Transmitter};

use super::{fields::most_common, offices};
use crate::{limits, rules};

/// The last ETN that an office used for one year and significance before it moved to Freshet.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Numbering {
    /// The year, in UTC.
    pub year: i32,
    /// Warning, watch or advisory, each of which has its own sequence of numbers.
    pub significance: Significance,
    /// The last number used, or 0 for none.
    pub last: u16,
}

/// The office being built, and the state that the files of one import share.
pub(super) struct Import<'a> {
    pub(super) office: Office,
    pub(super) numbering: Vec<Numbering>,
    pub(super) findings: Vec<Finding>,
    /// The file being applied.
    pub(super) file: &'a str,
    /// Whether a file has set the office's time zone explicitly.
    pub(super) has_time_zone: bool,
    /// The office's name according to gauge files, as a fallback for a new office.
    pub(super) gauge_office_name: Option<String>,
    /// The time zone of the IHFS locations, as a fallback for a new office.
    pub(super) gauge_time_zone: Option<Tz>,
    /// The time zone of each gauge from a public file, as a further fallback.
    pub(super) gauge_time_zones: Vec<Tz>,
    /// The points whose name in a public file does not say what water they are on.
    pub(super) riverless: HashSet<Lid>,
    /// The points that the office has, or that its office files are about to give it.
    pub(super) expected: HashSet<Lid>,
    /// The transmitter keys that office files have set, by transmitter index. The national coverage
    /// list does not overwrite them.
    pub(super) transmitter_keys: HashSet<(usize, &'static str)>,
    /// For each point, the keys that were set, in order.
    sources: HashMap<Lid, Vec<Source<'a>>>,
}

/// The file and line that set one key of a point.
struct Source<'a> {
    key: &'static str,
    file: &'a str,
    line: Option<usize>,
}

impl Import<'_> {
    pub(super) fn new(id: OfficeId, existing: Option<&Office>) -> Self {
        Self {
            office: existing.cloned().unwrap_or_else(|| Office::new(id, "", Tz::UTC)),
            numbering: Vec::new(),
            findings: Vec::new(),
            file: "",
            has_time_zone: false,
            gauge_office_name: None,
            gauge_time_zone: None,
            gauge_time_zones: Vec::new(),
            riverless: HashSet::new(),
            expected: existing.iter().flat_map(|office| &office.points).map(|it| it.lid).collect(),
            transmitter_keys: HashSet::new(),
            sources: HashMap::new(),
        }
    }

    /// The index of a point in the office. A new point is added, unless the office is at its limit.
    pub(super) fn ensure_point(&mut self, lid: Lid) -> Result<usize, Finding> {
        find_or_add(&mut self.office.points, |point| point.lid == lid, || Point::new(lid))
    }

    /// A location that is not a point. A new one is added, unless the office is at its limit.
    pub(super) fn ensure_location(&mut self, lid: Lid) -> Result<&mut Location, Finding> {
        let (locations, limit) = (&mut self.office.locations, limits::POINTS);
        if locations.len() >= limit && !locations.contains_key(&lid) {
            let message = format!("an office may have {limit} locations besides its points");
            return Err(rules::TOO_LARGE.finding(message));
        }
        Ok(locations.entry(lid).or_default())
    }

    /// The index of a group in the office. A new group is added, unless the office is at its limit.
    pub(super) fn ensure_group(&mut self, id: &str) -> Result<usize, Finding> {
        let new = || Group { id: id.into(), name: id.into(), rec_all_included: false };
        find_or_add(&mut self.office.groups, |group| group.id == id, new)
    }

    /// The index of a transmitter in the office. A new one is added as the office's own, and gets
    /// its product code after every file has been applied.
    pub(super) fn ensure_transmitter(&mut self, call_sign: &str) -> Result<usize, Finding> {
        let Office { id, transmitters, .. } = &mut self.office;
        let new = || Transmitter {
            call_sign: call_sign.into(),
            name: call_sign.into(),
            product_code: String::new(),
            office: *id,
            counties: Vec::new(),
            active: true,
        };
        let index = find_or_add(transmitters, |known| known.call_sign == call_sign, new)?;
        let limit = limits::TRANSMITTERS;
        if index >= limit {
            transmitters.truncate(limit);
            let message = format!("an office may have {limit} transmitters; list only its own");
            return Err(rules::TOO_LARGE.finding(message));
        }
        Ok(index)
    }

    /// Records that the current file set a key of a point, for [`Self::locate`].
    pub(super) fn record_source(&mut self, lid: Lid, key: &'static str, line: Option<usize>) {
        self.sources.entry(lid).or_default().push(Source { key, file: self.file, line });
    }

    /// Gives a finding the file and line that last set one of `keys`, or else that last named the
    /// point.
    pub(super) fn locate(&self, finding: Finding, lid: Lid, keys: &[&str]) -> Finding {
        let sources = self.sources.get(&lid).map_or(&[][..], Vec::as_slice);
        let last = |keys: &[&str]| sources.iter().rfind(|source| keys.contains(&source.key));
        match last(keys).or(last(&["lid"])) {
            Some(&Source { file, line, .. }) => Finding { line, ..finding.in_file(file) },
            None => finding,
        }
        .for_point(lid)
    }

    /// Falls back on the gauge files for the name and zone of a new office.
    pub(super) fn complete_new_office(&mut self) {
        let id = self.office.id;
        if self.office.name.is_empty() {
            self.office.name = (offices::name(id).or(self.gauge_office_name.take()))
                .unwrap_or_else(|| id.to_string());
            self.findings.push(rules::INCOMPLETE.finding(format!(
                "office {id} goes by {:?} for now; set `name` under [office] in an office file",
                self.office.name
            )));
        }
        // Many gauges are listed in UTC, which says nothing of where they are.
        let listed = || self.gauge_time_zone.iter().chain(&self.gauge_time_zones).copied();
        let local = most_common(listed().filter(|zone| *zone != Tz::UTC));
        match self.office.station.time_zone().or(local) {
            _ if self.has_time_zone => {}
            Some(zone) => self.office.time_zone = zone,
            None if listed().next().is_some() => {
                self.findings.push(rules::INCOMPLETE.finding(format!(
                    "office {id} gives times in UTC for now, as its gauges do; \
                     set `time_zone` under [office] in an office file"
                )));
            }
            None => {
                let finding = rules::BAD_SETTING.finding(format!(
                    "the new office {id} has no time zone; \
                     set one such as time_zone = \"America/Chicago\" under [office]"
                ));
                let file = Some(self.file.to_owned()).filter(|file| !file.is_empty());
                self.findings.push(Finding { file, ..finding });
            }
        }
    }
}

/// The counties and zones that any of the office's points lists.
pub(super) fn areas_in_use(office: &Office) -> BTreeSet<Ugc> {
    let areas = office.points.iter().flat_map(|point| point.counties.iter().chain(&point.zones));
    areas.copied().collect()
}

pub(super) fn too_many_points() -> Finding {
    let limit = limits::POINTS;
    rules::TOO_LARGE
        .finding(format!("an office may have {limit} points and as many groups; split it"))
}

fn find_or_add<T>(
    list: &mut Vec<T>,
    is_wanted: impl Fn(&T) -> bool,
    new: impl FnOnce() -> T,
) -> Result<usize, Finding> {
    if let Some(index) = list.iter().position(is_wanted) {
        return Ok(index);
    }
    if list.len() >= limits::POINTS {
        return Err(too_many_points());
    }
    list.push(new());
    Ok(list.len() - 1)
}
