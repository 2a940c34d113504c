//! The checks on observations as they arrive.

use freshet_feeds::arrival::{
    mark_future_observations, possible_second_values, second_value_finding,
};
use freshet_river::Reading;

use crate::ReadOutput;

#[cfg(test)]
fn readings(text: &str) -> Vec<Reading> {
    let values = ReadOutput::of(text).values;
    values.iter().map(|value| value.reading("KERZ3".parse().unwrap())).collect()
}

#[test]
fn only_an_observation_well_ahead_of_the_clock_is_marked() {
    let mut batch = readings(
        ".E KERZ3 20240601 Z DH1210/HGIRG/DIN1/4/5/6B\n.A KERZ3 20240602 Z DH12/DC06011100/HGIFF 9\n",
    );
    let findings = mark_future_observations(&mut batch, "2024-06-01T12:00:00Z".parse().unwrap());
    assert_eq!(String::from_iter(batch.iter().map(|reading| reading.qualifier)), "ZQBZ");
    assert!(matches!(&findings[..], [only] if only.message.contains("dated 2024-06-01 12:12Z")));
}

#[test]
fn a_revision_is_no_second_value_unless_its_own_file_has_another() {
    let checked = |first: &str, second: &str| {
        let line = |kind, value| format!("{kind} KERZ3 20240601 Z DH12/HGIRG {value}\n");
        let batch = readings(&(line(first, 4) + &line(second, 9)));
        Vec::from_iter(possible_second_values(&batch).iter().filter_map(|reading| reading.value))
    };
    assert_eq!(checked(".A", ".A"), [4.0, 9.0]);
    assert_eq!(checked(".A", ".AR"), [0.0; 0]);
    assert_eq!(checked(".AR", ".AR"), [4.0]);
}

#[test]
fn a_second_value_is_reported_only_if_it_reads_differently() {
    let flow = readings(".A KERZ3 20240601 Z DH12/QRIRG 12.5\n")[0];
    assert_eq!(second_value_finding(&flow, 12.5000001), None);
    let message = second_value_finding(&flow, 1.25).unwrap().message;
    assert!(message.contains("1250 cfs is kept, and 12500 cfs is not"), "{message}");
}
