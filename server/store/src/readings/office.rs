//! The `office` column of readings and reviews, which is empty in a row that every office sees.

use freshet_codes::OfficeId;

pub(super) fn office_column(office: &Option<OfficeId>) -> &str {
    office.as_ref().map_or("", OfficeId::as_str)
}
