//! Which backup office may take over, hand back, or read another office's records.

use freshet_codes::{Finding, OfficeId};
use freshet_compose::rules::{ALSO_COVERED, PEER_UNREACHED};
use freshet_river::Office;

use crate::{Contact, Cover, Error, NOT_A_BACKUP, backups};

/// A peer that could not be synchronised with.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct UnreachedPeer {
    /// The peer's office.
    pub peer: OfficeId,
    /// Why the exchange failed, for people to read.
    pub cause: String,
}

/// The backup office that a request speaks for: the one named, else the server's home office.
/// A server that has a home office speaks for no other.
pub fn backup_meant(
    named: Option<OfficeId>,
    home: Option<OfficeId>,
) -> Result<Option<OfficeId>, Error> {
    match (named, home) {
        (Some(named), Some(home)) if named != home => Err(Error::NotAllowed(format!(
            "this server works as {home}, so it cannot speak for {named}"
        ))),
        _ => Ok(named.or(home)),
    }
}

/// Fails if `office` last answered that this server is not its backup, and so sends it no products.
pub fn check_still_a_backup(office: OfficeId, contacts: &[Contact]) -> Result<(), Error> {
    if contacts.iter().any(|contact| contact.peer == office && contact.dropped) {
        return Err(Error::NotAllowed(format!(
            "{office} last answered that this office is not its backup, so its events here are out of date; have it add this office to `backup` in its office.toml"
        )));
    }
    Ok(())
}

/// The backup that takes over from `office`: the one `meant`, else the only one hosted here.
pub fn choose_backup(
    office: OfficeId,
    meant: Option<OfficeId>,
    hosted_backups: &[OfficeId],
) -> Result<OfficeId, Error> {
    match (meant, hosted_backups) {
        (Some(backup), _) if backup == office => Err(Error::NotAllowed(format!(
            "{office} cannot take over from itself; to take its work back, use `freshet backup hand-back {office}`"
        ))),
        (Some(backup), _) if hosted_backups.contains(&backup) => Ok(backup),
        (None, &[only]) => Ok(only),
        (None, [_, _, ..]) => Err(Error::AmbiguousBackup(office)),
        (backup, _) => {
            let who = backup.map_or("any office of this server".into(), |id| id.to_string());
            Err(Error::NotAllowed(format!(
                "{office} does not have {who} as a backup here; add it to `backup` in {office}'s office.toml, and import that"
            )))
        }
    }
}

/// The backups whose covers a hand-back ends, where `None` stands for all of them.
/// The office itself ends every cover, and a backup ends only its own.
pub fn backups_handing_back(
    office: OfficeId,
    meant: Option<OfficeId>,
    hosts_the_office: bool,
    hosted: &[OfficeId],
) -> Vec<Option<OfficeId>> {
    match meant.filter(|backup| *backup != office) {
        Some(backup) => vec![Some(backup)],
        None if hosts_the_office => vec![None],
        None => hosted.iter().copied().map(Some).collect(),
    }
}

/// Warns of the peers that have not heard of a take-over or hand-back, and of other active covers.
pub fn findings(
    office: OfficeId,
    taken_over_by: Option<OfficeId>,
    unreached: &[UnreachedPeer],
    active_covers: &[Cover],
) -> Vec<Finding> {
    // A peer that refuses to answer has still stored what it was told.
    let untold = unreached.iter().filter(|unreached| !unreached.cause.contains(NOT_A_BACKUP));
    let untold = untold.map(|UnreachedPeer { peer, cause }| {
        PEER_UNREACHED.finding(format!(
            "{peer} has not been told, as {cause}; it will be once it answers. Until then, what it issues is unknown here, so tell it by telephone"
        ))
    });
    let others = active_covers.iter().filter(|cover| taken_over_by != Some(cover.by));
    let others =
        others.map(|cover| ALSO_COVERED.finding(format!("{} is covering {office}", cover.by)));
    untold.chain(others).collect()
}

/// Fails unless one of the calling server's offices is `office` itself or a backup of it.
pub fn check_may_fetch(office: &Office, callers: &[OfficeId]) -> Result<(), Error> {
    let backups = backups(office);
    let is_replica = |caller: &OfficeId| *caller == office.id || backups.contains(caller);
    if callers.iter().any(is_replica) { Ok(()) } else { Err(Error::NotABackup(office.id)) }
}
