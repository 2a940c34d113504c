//! The USGS parameter codes that are read.

use freshet_river::{
    Element,
    VerticalDatum::{self, Navd88, Ngvd29},
};

use crate::units::Unit;

/// What the values of a parameter code are.
#[derive(Debug, Clone, Copy)]
pub(super) struct Quantity {
    pub(super) code: &'static str,
    pub(super) element: Element,
    /// The datum, if the values are elevations above a known one.
    pub(super) datum: Option<VerticalDatum>,
}

const fn quantity(code: &'static str, element: Element, datum: Option<VerticalDatum>) -> Quantity {
    Quantity { code, element, datum }
}

const QUANTITIES: [Quantity; 9] = [
    quantity("00065", Element::STAGE, None),
    quantity("00060", Element::FLOW, None),
    // Lakes and reservoirs.
    quantity("00062", Element::POOL, None),
    quantity("62614", Element::POOL, Some(Ngvd29)),
    quantity("62615", Element::POOL, Some(Navd88)),
    // Estuaries.
    quantity("62619", Element::STAGE, Some(Ngvd29)),
    quantity("62620", Element::STAGE, Some(Navd88)),
    // Streams.
    quantity("63158", Element::STAGE, Some(Ngvd29)),
    quantity("63160", Element::STAGE, Some(Navd88)),
];

/// The parameter codes that Freshet reads, separated by commas as USGS's services take them.
pub fn usgs_parameter_codes() -> String {
    QUANTITIES.map(|quantity| quantity.code).join(",")
}

impl Quantity {
    /// The quantity with a parameter code, whether or not a spreadsheet dropped its leading zeros.
    pub(super) fn with_code(code: &str) -> Option<Self> {
        let is_same = |it: &Self| it.code.trim_start_matches('0') == code.trim_start_matches('0');
        QUANTITIES.into_iter().find(is_same)
    }

    /// The unit that USGS gives the quantity in.
    pub(super) fn usual_unit(self) -> Unit {
        if self.element.is_flow() { Unit::CFS } else { Unit::FEET }
    }
}

/// Whether a statistic code, with or without its leading zeros, is that of values at an instant.
pub(super) fn is_instant(statistic: &str) -> bool {
    ["", "11"].contains(&statistic.trim_start_matches('0'))
}
