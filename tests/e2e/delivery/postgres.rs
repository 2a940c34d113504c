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

#[test]
#[ignore = "needs PostgreSQL at $FRESHET_TEST_POSTGRES"]
fn several_servers_send_each_product_once_and_in_order() {
    let (url, name) =
        (env::var("FRESHET_TEST_POSTGRES").unwrap(), format!("outbox_{}", process::id()));
    run_admin_sql(&url, format!("CREATE DATABASE {name}"));
    let site = Site::new(13, SCRIPT_TARGET);
    let separator = if url.contains('?') { '&' } else { '?' };
    let serve = format!("serve --data-dir store --database-url '{url}{separator}dbname={name}'");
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
    drop(servers);
    run_admin_sql(&url, format!("DROP DATABASE {name} WITH (FORCE)"));
}
