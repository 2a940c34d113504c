//! Converts the API's enums to and from the words and VTEC codes that they stand for.

use crate::v1;

/// An enum whose values are named by their codes: `ACTION_NEW` is `NEW`.
pub trait Coded: Sized {
    /// The code, in upper case; `None` for the unspecified value.
    fn code(self) -> Option<&'static str>;

    /// The value with this code, in upper or lower case.
    fn from_code(code: &str) -> Option<Self>;
}

macro_rules! coded {
    ($($name:ident = $prefix:literal),+ $(,)?) => {$(
        impl Coded for v1::$name {
            fn code(self) -> Option<&'static str> {
                self.as_str_name().strip_prefix($prefix).filter(|_| self != Self::Unspecified)
            }

            fn from_code(code: &str) -> Option<Self> {
                Self::from_str_name(&format!("{}{}", $prefix, code.to_uppercase()))
                    .filter(|value| *value != Self::Unspecified)
            }
        }
    )+};
}

coded!(
    Action = "ACTION_",
    Cause = "CAUSE_",
    DeliveryState = "DELIVERY_STATE_",
    FindingLevel = "FINDING_LEVEL_",
    FloodCategory = "FLOOD_CATEGORY_",
    HandSet = "HAND_SET_",
    Mode = "MODE_",
    Origin = "ORIGIN_",
    ProductClass = "PRODUCT_CLASS_",
    Record = "RECORD_",
    Role = "ROLE_",
    Severity = "SEVERITY_",
    Significance = "SIGNIFICANCE_",
    Urgency = "URGENCY_",
);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_known_by_its_code() {
        assert_eq!(v1::Severity::Severity2.code(), Some("2"));
        assert_eq!(v1::Action::from_code("ext"), Some(v1::Action::Ext));
        assert_eq!(v1::Action::Unspecified.code(), None);
        assert_eq!(v1::Action::from_code("unspecified"), None);
    }
}
