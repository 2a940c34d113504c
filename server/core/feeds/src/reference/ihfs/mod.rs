//! Imports reference data from the tables of IHFS, the database that RiverPro uses.

mod areas;
mod codes;
mod database;
pub(super) mod events;
mod history;
mod locations;
mod points;
mod tables;

pub(super) use self::database::Database;
pub use self::tables::IhfsTable;
use super::import::Import;
use crate::findings::quote;

/// Applies every table but the events, which need the office as it stands after all other files.
pub(super) fn apply<'a>(database: &Database<'a>, import: &mut Import<'a>) {
    for table in IhfsTable::ALL.iter().filter(|table| table.columns().next() == Some("lid")) {
        if let Some(record) = database.rows(table.name).iter().find(|it| it.lid().is_none()) {
            let lid = quote(record.text("lid"));
            let message = format!("{lid} is no location id; this row and any like it are left out");
            import.findings.push(record.skipped(&message));
        }
    }
    for step in [points::apply, history::apply, areas::apply] {
        if let Err(finding) = step(database, import) {
            import.findings.push(finding);
        }
    }
    locations::apply(database, import);
    codes::apply(database, import);
    import.findings.extend(database.bad_rows.iter().cloned());
    import.findings.extend(database.unreadable_numbers(&import.office));
}
