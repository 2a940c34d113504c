//! The outbox and the text database of servers that share a PostgreSQL store.

use std::{collections::BTreeSet, env, process, thread};

use sqlx::{AssertSqlSafe, Connection, PgConnection};

use super::{SCRIPT_TARGET, Site, delivery_states, issue_for_point};
use crate::harness::{ServerProcess, eventually, warning_etn};

fn run_admin_sql(url: &str, sql: String) {
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let mut admin = PgConnection::connect(url).await.unwrap();
        sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut admin).await.unwrap();
    });
}

/// A database of a test's own in the cluster at `$FRESHET_TEST_POSTGRES`, which is dropped with this.
pub(super) struct ScratchDatabase {
    pub(super) url: String,
    cluster: String,
    name: String,
}

impl ScratchDatabase {
    pub(super) fn new(purpose: &str) -> Self {
        let cluster = env::var("FRESHET_TEST_POSTGRES").unwrap();
        let name = format!("{purpose}_{}", process::id());
        run_admin_sql(&cluster, format!("CREATE DATABASE {name}"));
        let separator = if cluster.contains('?') { '&' } else { '?' };
        Self { url: format!("{cluster}{separator}dbname={name}"), cluster, name }
    }
}

impl Drop for ScratchDatabase {
    fn drop(&mut self) {
        run_admin_sql(&self.cluster, format!("DROP DATABASE {} WITH (FORCE)", self.name));
    }
}

#[test]
#[ignore = "needs PostgreSQL at $FRESHET_TEST_POSTGRES"]
fn several_servers_send_each_product_once_and_in_order() {
    let database = ScratchDatabase::new("outbox");
    let site = Site::new(13, SCRIPT_TARGET);
    let serve = format!("serve --data-dir store --database-url '{}'", database.url);
    let servers = [(); 3].map(|()| ServerProcess::start(&site.sandbox, &serve));
    let clients = servers.each_ref().map(|server| server.client(&site.sandbox));
    let freshet = &clients[0];
    freshet.ok("office import office.toml");
    freshet.ok("ingest river.shef");

    let ids: BTreeSet<String> = thread::scope(|scope| {
        let start = |(point, freshet)| scope.spawn(move || issue_for_point(freshet, point));
        let calls: Vec<_> = (1..=12).zip(clients.iter().cycle()).map(start).collect();
        calls.into_iter().map(|call| call.join().unwrap()).collect()
    });
    eventually("all are delivered", || delivery_states(freshet, "").is_empty());
    assert_eq!(site.lines("sent"), Vec::from_iter(ids));
    assert_eq!(warning_etn(&freshet.ok("textdb read FLWXYZ --back 1")), 11);

    site.put("XYZ.exit", "9");
    let refused = issue_for_point(freshet, 13);
    eventually("it is refused", || freshet.run("status").says("1 refused, 0 late"));
    freshet.ok(&format!("deliveries give-up {refused} --reason 'read out by phone'"));
    site.remove("XYZ.exit");
    freshet.ok(&format!("deliveries resend {refused} --target script"));
    eventually("it is resent", || site.lines("sent").contains(&refused));
}
