//! Checks the store against what has gone out, and the clock against the store.

use std::{
    collections::BTreeMap,
    sync::Arc,
    time::{Duration, Instant},
};

use freshet_codes::{Finding, Level, OfficeId};
use freshet_engine::{Engine, Result, checks, offices};

const CHECK_INTERVAL: Duration = Duration::from_secs(60);
/// How often a finding that still stands is logged again.
const REPEAT_INTERVAL: Duration = Duration::from_secs(3600);

/// Checks the store once. A failure is only logged, since a warning must still be able to go out.
pub async fn check_store(engine: &Arc<Engine>) {
    if let Err(error) = checks::check_store(engine).await {
        tracing::warn!("the store was not checked for a restore or a wrong clock: {error}");
    }
}

/// Checks the store every minute for ever, and logs what stands against issuing.
pub async fn watch_store(engine: &Arc<Engine>) {
    let mut logged = BTreeMap::<_, Instant>::new();
    loop {
        logged.retain(|_, when| when.elapsed() < REPEAT_INTERVAL);
        // A store that cannot be read is reported by the check below.
        for (office, finding) in findings(engine).await.unwrap_or_default() {
            logged.entry((office, finding.code.clone())).or_insert_with(|| {
                match finding.level {
                    Level::Warning => tracing::warn!(%office, "{finding}"),
                    _ => tracing::error!(%office, "{finding}"),
                }
                Instant::now()
            });
        }
        tokio::time::sleep(CHECK_INTERVAL).await;
        check_store(engine).await;
    }
}

/// The findings of the offices that this server may issue for. It may get no readings for the others.
async fn findings(engine: &Engine) -> Result<Vec<(OfficeId, Finding)>> {
    let mut all = Vec::new();
    for stored in offices::all(&engine.store).await? {
        let office = &stored.office;
        if checks::may_issue_for(engine, office).await? {
            let found = checks::office_findings(&engine.store, office).await?;
            all.extend(found.into_iter().map(|finding| (office.id, finding)));
        }
    }
    Ok(all)
}
