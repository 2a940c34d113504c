//! The public feed of CAP alerts. Its servers run on the real clock, as a replay has no feed.

use std::{env, io::Read, net::TcpStream, process::Command};

use super::cap::field;
use crate::harness::{Freshet, HUNG_TEST_TIMEOUT, Run, Sandbox, ServerProcess, sample};

/// The address that the links have, which no test calls.
const PUBLIC: &str = "https://alerts.example.org/rivers";
const FEED: &str = "/cap/alerts.atom";
const OWN_PORT: &str = "listen = '127.0.0.1:0'\n";

type Reply = ureq::http::Response<String>;

pub(crate) fn get(url: &str, headers: &[(&str, &str)]) -> Reply {
    let agent: ureq::Agent =
        ureq::Agent::config_builder().proxy(None).http_status_as_error(false).build().into();
    let request =
        headers.iter().fold(agent.get(url), |request, (key, it)| request.header(*key, *it));
    request.call().unwrap().map(|mut body| body.read_to_string().unwrap())
}

fn header<'a>(reply: &'a Reply, name: &str) -> &'a str {
    reply.headers()[name].to_str().unwrap()
}

/// The path of each entry's alert, newest first.
pub(crate) fn links(base: &str) -> Vec<String> {
    let feed = get(&format!("{base}{FEED}"), &[]).into_body();
    let feed = roxmltree::Document::parse(&feed).unwrap();
    let links = feed.descendants().filter(|it| it.attribute("type") == Some("application/cap+xml"));
    links.map(|it| it.attribute("href").unwrap().strip_prefix(PUBLIC).unwrap().into()).collect()
}

pub(crate) fn feed_table(more: &str) -> String {
    format!("[feed]\nurl = '{PUBLIC}/'\n{more}")
}

struct Site {
    server: ServerProcess,
    freshet: Freshet,
    /// Where the feed is served.
    base: String,
    sandbox: Sandbox,
}

impl Site {
    /// Serves two points that are about to flood. `more` follows the feed's `url` in the configuration.
    fn new(more: &str) -> Self {
        let sandbox = Sandbox::new();
        let freshet = sandbox.freshet("--data-dir store");
        sandbox.write("office.toml", sample::office("XYZ", 2));
        sandbox.write("river.shef", sample::readings_from_now(2));
        freshet.ok("office import office.toml");
        freshet.ok("ingest river.shef");
        sandbox.write("store/freshet.toml", feed_table(more));
        let (server, base) = serve(&sandbox);
        Self { server, freshet, base, sandbox }
    }

    /// Issues a draft, even if midnight has passed since drafting. Gives the product's id and text.
    fn issue(&self, draft: &str) -> [String; 2] {
        let product = self.freshet.json(&format!("issue {draft} --override test"));
        ["id", "text"].map(|key| product[key].as_str().unwrap().into())
    }

    fn send(&self, flags: &str) -> [String; 2] {
        self.issue(&self.freshet.draft(flags))
    }

    fn get(&self, path: &str) -> Reply {
        get(&format!("{}{path}", self.base), &[])
    }
}

fn serve(sandbox: &Sandbox) -> (ServerProcess, String) {
    let server = ServerProcess::start(sandbox, "serve --data-dir store");
    let own = server.startup["feed"]["listen"].as_str().map(|address| format!("http://{address}"));
    let base = own.unwrap_or(server.url.clone());
    (server, base)
}

fn path(product: &str, segment: usize) -> String {
    format!("/cap/alerts/{product}.{segment}.xml")
}

#[test]
fn the_feed_lists_each_events_latest_alert_as_it_was_delivered() {
    let site = Site::new(&format!("{OWN_PORT}[targets.cap]\nsender = 'floods@example.org'\n"));
    assert_eq!(links(&site.base), [""; 0]);
    let [first, text] = site.send("");
    assert_eq!(links(&site.base), [path(&first, 2), path(&first, 1)]);
    let alert = site.get(&path(&first, 1));
    assert_eq!(header(&alert, "content-type"), "application/cap+xml; charset=utf-8");
    assert_eq!(field(alert.body(), "sender"), "floods@example.org");
    crate::harness::eventually("the file is delivered", || {
        site.sandbox.files_in("store/out/cap").first() == Some(alert.body())
    });

    // A correction replaces only the alert that it changes.
    let (before, after) = text.rsplit_once("* WHEN").unwrap();
    site.sandbox.write("text", format!("{before}Use the north bridge.\n\n* WHEN{after}"));
    let corrected = site.freshet.json(&format!("correct {first} --text text"));
    let corrected = corrected["id"].as_str().unwrap();
    assert_eq!(links(&site.base), [path(corrected, 2), path(&first, 1)]);

    let draft = site.freshet.draft("--points PT001");
    site.freshet.ok(&format!("amend {draft} --action CAN"));
    let [cancelled, _] = site.issue(&draft);
    assert_eq!(links(&site.base), [path(&cancelled, 1), path(corrected, 2)]);
    assert_eq!(field(site.get(&path(&cancelled, 1)).body(), "msgType"), "Cancel");
    // What an alert refers to can still be fetched.
    assert_eq!(site.get(&path(&first, 1)).body(), alert.body());
}

#[test]
fn a_reader_is_told_when_nothing_has_changed_by_any_server_of_the_store() {
    let site = Site::new(OWN_PORT);
    let (_second, other) = serve(&site.sandbox);
    site.send("--points PT001");
    let seen = site.get(FEED);
    assert_eq!(header(&seen, "content-type"), "application/atom+xml; charset=utf-8");
    let by_tag = ("if-none-match", header(&seen, "etag"));
    let by_date = ("if-modified-since", header(&seen, "last-modified"));
    let statuses = || {
        [(&site.base, by_tag), (&other, by_tag), (&site.base, by_date)]
            .map(|(base, condition)| get(&format!("{base}{FEED}"), &[condition]).status().as_u16())
    };
    assert_eq!(statuses(), [304; 3]);
    site.send("--points PT002");
    assert_eq!(statuses(), [200; 3]);
    assert_eq!(links(&other), links(&site.base));
}

#[test]
fn nothing_but_operational_alerts_is_served_on_the_feeds_own_port() {
    let site = Site::new(OWN_PORT);
    let saved = site.freshet.json(&format!("save {}", site.freshet.draft("")));
    let [[test, _], [practice, _]] = ["--mode test", "--mode practice"].map(|it| site.send(it));
    assert_eq!(links(&site.base), [""; 0]);
    let [real, _] = site.send("");

    let hidden = [saved["id"].as_str().unwrap(), &test, &practice, "%00", "..%2F..%2Fhealthz"];
    let others = ["/", "/healthz", "/products", "/sign-in", "/assets/main.js", "/cap/alerts/"];
    let paths = hidden.map(|id| path(id, 1)).into_iter().chain(others.map(String::from));
    for path in paths.chain([path(&real, 0), path(&real, 3)]) {
        assert_eq!(site.get(&path).status(), 404, "{path}");
    }
    assert_ne!(site.sandbox.freshet(&format!("--server {}", site.base)).run("status").status, 0);
    assert_eq!(get(&format!("{}{FEED}", site.server.url), &[]).status(), 404);
}

#[test]
fn on_the_servers_own_port_the_feed_needs_no_token_and_follows_its_targets_routes() {
    let site = Site::new("[targets.cap]\nroutes = [{ categories = ['FLW'] }]\n");
    let [warning, _] = site.send("");
    site.send("--points PT002");
    site.freshet.ok("user add ann administrator:all");
    site.server.client(&site.sandbox).run("status").expect(1, "token");
    assert_eq!(links(&site.base), [path(&warning, 1)]);
}

#[test]
fn readers_who_fill_the_feeds_port_are_turned_out_and_take_no_forecasters_connection() {
    let site = Site::new(&format!("{OWN_PORT}[limits]\nconnections = 8\npatience_seconds = 600\n"));
    let connect = |url: &str| TcpStream::connect(url.strip_prefix("http://").unwrap()).unwrap();
    let mut forecaster = connect(&site.server.url);
    let mut readers = Vec::from_iter((0..40).map(|_| connect(&site.base)));
    readers[0].set_read_timeout(Some(HUNG_TEST_TIMEOUT)).unwrap();
    assert_eq!(readers[0].read(&mut [0]).unwrap(), 0);
    assert_eq!(site.get(FEED).status(), 200);

    let request = b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n";
    std::io::Write::write_all(&mut forecaster, request).unwrap();
    let mut start = [0; 8];
    forecaster.read_exact(&mut start).unwrap();
    assert_eq!(&start, b"HTTP/1.1");
}

#[test]
fn a_feed_that_would_mislead_or_cannot_work_stops_start_up() {
    let sandbox = Sandbox::new();
    let serve = "serve --data-dir store";
    for (words, config, problem) in [
        ("serve --data-dir replay --now 2031-03-10T12:00Z", feed_table(""), "a replay store"),
        (serve, "[feed]\n".into(), "`url`"),
        (serve, "[feed]\nurl = 'alerts.example.org'".into(), "feed.toml:2: give the address"),
        (serve, feed_table("listen = 8080"), "feed.toml:3: give an IP address and a port"),
        (serve, feed_table("target = 'oup'"), "feed.toml:3: the feed needs an enabled target"),
        (serve, feed_table("[targets.cap]\nenabled = false"), "the feed needs an enabled target"),
        (serve, feed_table(&format!("{OWN_PORT}tls = true")), "give --tls-cert"),
    ] {
        sandbox.write("feed.toml", config);
        let run =
            sandbox.freshet("--config feed.toml").run(&format!("{words} --listen 127.0.0.1:0"));
        run.expect(1, problem);
    }
    sandbox.write("feed.toml", feed_table(""));
    sandbox.freshet("--config feed.toml").run("demo --listen 127.0.0.1:0").expect(2, "--config");
}

#[test]
#[ignore = "needs feedparser in the Python named by $PYTHON"]
fn feedparser_reads_the_feed() {
    const READER: &str = r#"
import sys, feedparser
feed = feedparser.parse(sys.argv[1])
assert not feed.bozo, feed.bozo_exception
print(feed.version, feed.feed.title, feed.feed.id)
for entry in feed.entries:
    assert entry.updated_parsed and entry.title.startswith("Flood Warning issued"), entry
    print(entry.links[0].type, entry.links[0].href, entry.author, entry.cap_msgtype)
print(*(feedparser.parse(sys.argv[1], **{key: feed[key]}).status for key in ("etag", "modified")))
"#;
    let site = Site::new(&format!("{OWN_PORT}title = 'Rivers <&> creeks'\n"));
    let [id, _] = site.send("--points PT001");
    let mut python = Command::new(env::var_os("PYTHON").unwrap_or_else(|| "python3".into()));
    python.env("no_proxy", "*").args(["-B", "-c", READER, &format!("{}{FEED}", site.base)]);
    let entry = format!("application/cap+xml {PUBLIC}{} NWS Exampleton IA Alert", path(&id, 1));
    Run::of(&mut python)
        .expect(0, &format!("atom10 Rivers <&> creeks {PUBLIC}{FEED} {entry} 304 304"));
}
