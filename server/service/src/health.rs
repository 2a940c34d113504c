//! Health, which is whether the database answers: without it nothing can be issued.

use std::{sync::Arc, time::Duration};

use axum::{extract, http::StatusCode};
use tokio::time::{sleep, timeout};
use tonic_health::{ServingStatus, server::HealthReporter};

use crate::state::State;

const POLL_INTERVAL: Duration = Duration::from_secs(1);
const PING_TIMEOUT: Duration = Duration::from_secs(5);

async fn database_answers(state: &State) -> bool {
    matches!(timeout(PING_TIMEOUT, state.engine.store.ping()).await, Ok(Ok(())))
}

/// Answers `GET /healthz`.
pub(crate) async fn healthz(
    extract::State(state): extract::State<Arc<State>>,
) -> (StatusCode, &'static str) {
    if database_answers(&state).await {
        (StatusCode::OK, "ok\n")
    } else {
        (StatusCode::SERVICE_UNAVAILABLE, "the database does not answer\n")
    }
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

    /// Keeps the reported status up to date until the server stops.
    pub(crate) async fn run(&self, state: &State) {
        let watching = async {
            let mut was_healthy = true;
            loop {
                sleep(POLL_INTERVAL).await;
                let healthy = database_answers(state).await;
                match (std::mem::replace(&mut was_healthy, healthy), healthy) {
                    (true, false) => tracing::error!("the database does not answer"),
                    (false, true) => tracing::info!("the database answers again"),
                    _ => continue,
                }
                self.report(healthy).await;
            }
        };
        state.stopping.run_until_cancelled(watching).await;
        self.report(false).await;
    }
}
