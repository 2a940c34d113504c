//! Health, which is whether the database answers: without it nothing can be issued.

use std::{sync::Arc, time::Duration};

use axum::{extract::State, http::StatusCode};
use tokio::time::{sleep, timeout};
use tonic_health::{ServingStatus, server::HealthReporter};

use crate::engine::Engine;

const LOOK_AGAIN: Duration = Duration::from_secs(1);
const TIME_TO_ANSWER: Duration = Duration::from_secs(5);

async fn database_answers(engine: &Engine) -> bool {
    matches!(timeout(TIME_TO_ANSWER, engine.store.ping()).await, Ok(Ok(())))
}

pub(crate) async fn healthz(State(engine): State<Arc<Engine>>) -> (StatusCode, &'static str) {
    if database_answers(&engine).await {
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
    pub(crate) async fn report(&self, well: bool) {
        let status = if well { ServingStatus::Serving } else { ServingStatus::NotServing };
        for service in self.services.iter().chain(&[""]) {
            self.reporter.set_service_status(service, status).await;
        }
    }

    /// Keeps it true until the server stops.
    pub(crate) async fn run(&self, engine: &Engine) {
        let watching = async {
            let mut was_well = true;
            loop {
                sleep(LOOK_AGAIN).await;
                let well = database_answers(engine).await;
                match (std::mem::replace(&mut was_well, well), well) {
                    (true, false) => tracing::error!("the database does not answer"),
                    (false, true) => tracing::info!("the database answers again"),
                    _ => continue,
                }
                self.report(well).await;
            }
        };
        engine.stopping.run_until_cancelled(watching).await;
        self.report(false).await;
    }
}
