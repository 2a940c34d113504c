//! The weather radio coverage list.

use freshet_river::Office;

use crate::{COVERAGE, OFFICE, finding_codes, import};

pub(crate) fn transmitters(office: &Office) -> Vec<String> {
    let all = office.transmitters.iter();
    all.map(|t| {
        format!("{} {} {} {:?} {}", t.call_sign, t.product_code, t.office, t.counties, t.active)
    })
    .collect()
}

#[test]
fn the_list_gives_our_transmitters_and_those_that_reach_us_in_any_order() {
    for files in [[OFFICE, COVERAGE], [COVERAGE, OFFICE]] {
        assert_eq!(
            transmitters(&import(None, &files).unwrap().office),
            [
                "KZZ41 DL1 ABC [IAC011] false",
                "KZZ10 MIL DMX [IAC011, IAC171] true",
                "KZZ20 MIF XYZ [IAC113] true"
            ]
        );
    }
}

#[test]
fn a_transmitter_of_an_unknown_office_is_reported() {
    let applied = import(None, &[OFFICE, &COVERAGE.replace("Des Moines", "Nowhere")]).unwrap();
    assert_eq!(finding_codes(&applied.findings), ["2 office-incomplete"]);
    assert!(applied.office.transmitter("KZZ10").is_none());
}
