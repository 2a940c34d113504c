//! Warns of names that products cannot print as they are written.

use freshet_codes::{
    Finding,
    product::printed_name,
    text::{ascii, log_line},
};
use freshet_compose::office_line_name;
use freshet_feeds::rules::DOUBTFUL;
use freshet_river::Office;

/// A warning for each name or impact statement that printing changes by more than its spelling in
/// ASCII, so that the office hears of it before a flood.
pub(crate) fn changed_names(office: &Office) -> Vec<Finding> {
    let named = |name: &String| changed(name, &printed_name(name));
    let mut findings = Vec::from_iter(changed(&office.name, &office_line_name(&office.name)));
    let groups = office.groups.iter().map(|group| &group.name);
    findings.extend(office.areas.values().chain(groups).filter_map(named));
    for point in &office.points {
        let impacts = point.impacts.iter().map(|impact| &impact.statement);
        let own = [&point.name, &point.river].into_iter().chain(impacts).filter_map(named);
        findings.extend(own.map(|finding| finding.for_point(point.lid)));
    }
    findings
}

fn changed(name: &str, printed: &str) -> Option<Finding> {
    let is_changed = !ascii(name).split_whitespace().eq(printed.split_whitespace());
    is_changed.then(|| {
        DOUBTFUL.finding(format!(
            "products will print {:?} as {:?}; reword it if that will not do",
            log_line(name),
            log_line(printed)
        ))
    })
}
