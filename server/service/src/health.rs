//! The server's health, as `/healthz`, the gRPC health service, `status` and the log tell it.
//!
//! All four have the same findings. Only an error takes the server out of service.

use std::{collections::BTreeSet, sync::Arc, time::Duration};

use axum::{extract, http::StatusCode};
use freshet_codes::{Finding, Level};
use freshet_monitor::health::{expiry, rules};
use freshet_store::users::Role;
use tokio::time::sleep;
use tonic_health::{ServingStatus, server::HealthReporter};

use crate::{access::Caller, error::Result, state::State};

const POLL_INTERVAL: Duration = Duration::from_secs(1);

async fn server_findings(state: &State) -> Vec<Finding> {
    let of_store = state.store_health.finding(&state.engine.store).await;
    of_store.into_iter().chain(state.certificate.iter().flat_map(|own| own.findings())).collect()
}

fn can_serve(findings: &[Finding]) -> bool {
    findings.iter().all(|finding| finding.level == Level::Warning)
}

/// What `status` says of the server, and of the caller's token. Whoever manages users hears of everyone's.
pub(crate) async fn findings(caller: &Caller) -> Result<Vec<Finding>> {
    let (identity, now) = (caller.identity(), caller.store().now());
    let mut findings = server_findings(&caller.state).await;
    let manages_users =
        identity.grants.iter().any(|it| it.role == Role::Administrator && it.office.is_none());
    if manages_users {
        let users = caller.store().users().await?;
        findings.extend(users.iter().filter_map(|it| expiry::token(&it.name, it.expires?, now)));
    } else {
        findings.extend(identity.expires.and_then(|end| expiry::token(&identity.name, end, now)));
    }
    Ok(findings)
}

/// Answers `GET /healthz`. It needs no token, so it gives each rule's summary, which names no path or host.
pub(crate) async fn healthz(
    extract::State(state): extract::State<Arc<State>>,
) -> (StatusCode, String) {
    let findings = server_findings(&state).await;
    let broken = rules::ALL.iter().filter(|rule| findings.iter().any(|it| it.code == rule.code));
    let lines: String =
        broken.map(|rule| format!("{}[{}]: {}\n", rule.level, rule.code, rule.summary)).collect();
    if can_serve(&findings) {
        (StatusCode::OK, format!("ok\n{lines}"))
    } else {
        (StatusCode::SERVICE_UNAVAILABLE, lines)
    }
}

/// Logs the findings that have begun or ended since those with the codes `before`. Gives the present codes.
fn log_changes(before: &BTreeSet<String>, findings: &[Finding]) -> BTreeSet<String> {
    for Finding { code, level, message, .. } in findings {
        match level {
            _ if before.contains(code) => {}
            Level::Warning => tracing::warn!(code, "{message}"),
            _ => tracing::error!(code, "{message}"),
        }
    }
    let now = findings.iter().map(|finding| finding.code.clone()).collect();
    before.difference(&now).for_each(|code| tracing::info!(code, "the trouble is over"));
    now
}

/// What the gRPC health service says of the server and each of its services.
pub(crate) struct Health {
    pub(crate) reporter: HealthReporter,
    pub(crate) services: Vec<&'static str>,
}

impl Health {
    pub(crate) async fn report(&self, healthy: bool) {
        let status = if healthy { ServingStatus::Serving } else { ServingStatus::NotServing };
        for service in self.services.iter().chain(&[""]) {
            self.reporter.set_service_status(service, status).await;
        }
    }

    /// Runs the checks, and keeps the reported status up to date, until the server stops.
    pub(crate) async fn run(&self, state: &State) {
        let reporting = async {
            let (mut codes, mut was_healthy) = (BTreeSet::new(), true);
            loop {
                let findings = server_findings(state).await;
                codes = log_changes(&codes, &findings);
                let healthy = can_serve(&findings);
                if std::mem::replace(&mut was_healthy, healthy) != healthy {
                    self.report(healthy).await;
                }
                sleep(POLL_INTERVAL).await;
            }
        };
        let reloading = async {
            if let Some(certificate) = &state.certificate {
                certificate.reload_on_change().await;
            }
        };
        let checking = state.store_health.watch(&state.engine.store);
        let watching = async { tokio::join!(reporting, reloading, checking) };
        state.stopping.run_until_cancelled(watching).await;
        self.report(false).await;
    }
}
