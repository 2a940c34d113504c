//! Measures the `freshet` command at national scale, beside its peers and the machine's own limits.
//!
//! `docs/performance.md` has the command, the method and the current figures.

mod country;
mod floors;
mod postgres;
mod report;
mod rows;
mod server;
mod sets;

use std::{process::ExitCode, time::Duration};

use sets::Shape;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const ROWS: [&str; 10] = [
    "issue", "crowd", "postgres", "status", "decode", "ingest", "growth", "input", "points", "soak",
];

/// How big a run is.
#[derive(Clone, Copy)]
struct Scale {
    set: Shape,
    /// How many times a short call is timed.
    samples: usize,
    soak: Duration,
}

const NATIONAL: Scale = Scale {
    set: Shape { offices: 122, products: 820, days: 3 },
    samples: 300,
    soak: Duration::from_secs(15 * 60),
};
const QUICK: Scale = Scale {
    set: Shape { offices: 21, products: 82, days: 3 },
    samples: 100,
    soak: Duration::from_secs(30),
};

async fn measure(row: &str, scale: Scale) -> Result {
    match row {
        "issue" => rows::issue::one_at_a_time(scale).await,
        "crowd" => rows::crowd::on_sqlite(scale).await,
        "postgres" => rows::crowd::on_postgres(scale).await,
        "status" => rows::status::status_and_draft(scale).await,
        "decode" => rows::decode::beside_peers(scale),
        "ingest" => rows::ingest::beside_bare_inserts(scale).await,
        "growth" => rows::growth::of_the_store(scale).await,
        "input" => rows::growth::of_the_input(scale).await,
        "points" => rows::growth::of_a_product(scale).await,
        _ => rows::soak::memory(scale).await,
    }
}

// One thread, so that the clients take as little of the machine from the server as they can.
#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let has = |word: &str| words.iter().any(|given| given == word);
    // Only `cargo bench` passes this. `cargo test --all-targets` does not.
    if !has("--bench") {
        return ExitCode::SUCCESS;
    }
    let is_known = |word: &str| ROWS.contains(&word) || ["--bench", "--quick"].contains(&word);
    if let Some(stray) = words.iter().find(|word| !is_known(word)) {
        eprintln!("{stray} is not known; give --quick, or any of the rows {}", ROWS.join(", "));
        return ExitCode::from(2);
    }

    let scale = if has("--quick") { QUICK } else { NATIONAL };
    let all = !ROWS.into_iter().any(has);
    let mut status = ExitCode::SUCCESS;
    report::heading(scale.set);
    for row in ROWS.into_iter().filter(|row| all || has(row)) {
        if let Err(error) = measure(row, scale).await {
            report::not_measured(row, &error.to_string());
            status = ExitCode::FAILURE;
        }
    }
    status
}
