//! A PostgreSQL database that is lost, and comes back.

use std::sync::{Arc, Mutex};

use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::{TcpListener, TcpStream},
    runtime::Runtime,
    sync::watch,
};

use super::Site;
use crate::{
    harness::{Sandbox, eventually},
    operations::{cluster::Cluster, health::expect_health},
};

const ADVICE: &str = "check that PostgreSQL is running and can be reached; it is safe to try again";

fn site_on_database(url: &str) -> Site {
    let sandbox = Sandbox::new();
    sandbox.write("store/url", url);
    Site::with(sandbox, "[database]\nurl_file = 'url'\n", "true", "")
}

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn calls_say_what_to_do_while_the_database_is_down_and_work_when_it_is_back() {
    let cluster = Cluster::new();
    let site = site_on_database(&cluster.url());
    site.issue(1);
    let issue = format!("issue {}", site.freshet.draft("--points PT002"));

    cluster.crash().expect(0, "");
    site.freshet.run(&issue).expect(1, ADVICE);
    expect_health(&site.server, 503, "error[store-unreachable]");

    cluster.start();
    expect_health(&site.server, 200, "ok\n");
    site.freshet.run(&issue).expect(0, "/O.NEW.KXYZ.FL.W.0002.");
    site.expect_delivered("store/out/oup", 2);
}

/// Relays connections to the database. The first time that a client sends `word`, every open
/// connection goes silent for good, as when a machine loses power and a standby takes its address.
async fn relay(listener: TcpListener, database: String, word: &'static [u8]) {
    let (cut, silent) = (watch::Sender::new(false), Arc::new(Mutex::new(Vec::new())));
    loop {
        let (mut near, _) = listener.accept().await.unwrap();
        let mut far = TcpStream::connect(&database).await.unwrap();
        [&near, &far].iter().for_each(|socket| socket.set_nodelay(true).unwrap());
        let (cut, mut was_cut, silent) = (cut.clone(), cut.subscribe(), silent.clone());
        tokio::spawn(async move {
            let (mut asked, mut answered) = (vec![0; 1 << 16], vec![0; 1 << 16]);
            loop {
                tokio::select! {
                    biased;
                    _ = was_cut.changed() => break silent.lock().unwrap().push(near),
                    count = near.read(&mut asked) => match &asked[..count.unwrap_or(0)] {
                        [] => break,
                        bytes if !*cut.borrow() && bytes.windows(word.len()).any(|part| part == word) => {
                            cut.send_replace(true);
                        }
                        bytes => drop(far.write_all(bytes).await),
                    },
                    count = far.read(&mut answered) => match &answered[..count.unwrap_or(0)] {
                        [] => break,
                        bytes => drop(near.write_all(bytes).await),
                    },
                }
            }
        });
    }
}

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn a_database_that_goes_silent_in_an_issue_does_not_hold_the_office_for_ever() {
    let (cluster, runtime) = (Cluster::new(), Runtime::new().unwrap());
    let listener = runtime.block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
    let url = cluster.url();
    let database = url.split(['@', '/']).nth(3).unwrap();
    let relayed = url.replace(database, &listener.local_addr().unwrap().to_string());
    runtime.spawn(relay(listener, database.into(), b"unlucky"));
    let site = site_on_database(&relayed);
    site.issue(1);

    // The user's name, which silences the relay, is first sent within the issue transaction.
    let issue = format!("issue {} --user unlucky", site.freshet.draft("--points PT002"));
    site.freshet.run(&issue).expect(1, ADVICE);
    eventually("it is issued", || site.freshet.run(&issue).says("/O.NEW.KXYZ.FL.W.0002."));
    site.expect_delivered("store/out/oup", 2);
}

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn a_commit_that_is_cut_off_is_not_called_safe_to_repeat() {
    let cluster = Cluster::new();
    let site = site_on_database(&cluster.url());
    cluster.sql(
        "CREATE FUNCTION hang_up() RETURNS trigger LANGUAGE plpgsql
           AS $$ BEGIN PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(60); RETURN NULL; END $$;
         CREATE CONSTRAINT TRIGGER at_commit AFTER INSERT ON users INITIALLY DEFERRED
           FOR EACH ROW EXECUTE FUNCTION hang_up()",
    );
    let run = site.freshet.run("user add sam viewer:all");
    run.expect(1, "the change may have been stored");
    assert!(!run.says("safe to try again"), "{run:?}");
}
