//! Service backup between real servers. They run on the real clock, as a replay has no peers.

mod evidence;
mod one_story;
mod outage;
mod recovery;
mod riverpro;
mod setups;

use std::{collections::BTreeMap, net::TcpListener};

use chrono::{TimeDelta, Utc};
use serde_json::Value;

use crate::harness::{Freshet, Sandbox, ServerProcess, eventually, sample};

const POINTS: usize = 8;
const ISSUED_BY: &str =
    "National Weather Service Exampleton IA\nIssued by National Weather Service Otherby IA\n";

/// Writes office files for XYZ and its neighbours, and XYZ's readings. ABC backs up all of XYZ, and
/// DEF backs up XYZ's last point.
fn write_files(sandbox: &Sandbox) {
    let home = sample::office("XYZ", POINTS).replace("[areas]", "backup = [\"ABC\"]\n[areas]");
    sandbox.write("XYZ.toml", home + "backup = [\"ABC\", \"DEF\"]\n");
    sandbox.write("ABC.toml", sample::office("ABC", 1).replace("Exampleton", "Otherby"));
    sandbox.write("DEF.toml", sample::office("DEF", 1).replace("Exampleton", "Farville"));
    let hour = |hours| (Utc::now() + TimeDelta::hours(hours)).format("%Y%m%d Z DH%H");
    let made = (Utc::now() - TimeDelta::hours(1)).format("%Y%m%d%H00");
    let series = |lid: String| {
        format!(
            ".A {lid} {}/HGIRG 11.0\n.E {lid} {}/DC{made}/HGIFF/DIH6/13/14/13/11.5\n",
            hour(-1),
            hour(6)
        )
    };
    sandbox.write("river.shef", (1..=POINTS).map(sample::lid).map(series).collect::<String>());
}

/// Three offices, each with a store and a port that it keeps across restarts.
struct Region {
    sandbox: Sandbox,
    addresses: BTreeMap<&'static str, String>,
}

impl Region {
    fn new() -> Self {
        let sandbox = Sandbox::new();
        write_files(&sandbox);
        let addresses = ["XYZ", "ABC", "DEF"].map(|id| {
            let own = sandbox.freshet(&format!("--data-dir {id}"));
            own.ok(&format!("office import {id}.toml"));
            own.ok("ingest river.shef");
            (id, free_address())
        });
        Self { sandbox, addresses: addresses.into() }
    }

    /// Starts the server of office `id`, with all three offices as peers.
    fn start(&self, id: &str) -> ServerProcess {
        let peers = self.addresses.iter().map(|(peer, at)| format!(" --peer {peer}=http://{at}"));
        let words = format!("serve --data-dir {id} --home {id} --listen {}", self.addresses[id]);
        ServerProcess::start(&self.sandbox, &(words + &peers.collect::<String>()))
    }

    /// The command, calling the server of office `id` about XYZ's rivers.
    fn at(&self, id: &str) -> Freshet {
        self.sandbox.freshet(&format!("--server http://{} --office XYZ", self.addresses[id]))
    }

    /// Waits until an office has this many of XYZ's products.
    #[track_caller]
    fn wait_for(&self, id: &str, products: usize) {
        eventually(&format!("{id} has {products} products"), || {
            let listed = self.at(id).run("products --all --json").stdout;
            let listed: Value = serde_json::from_str(&listed).unwrap_or_default();
            listed["products"].as_array().is_some_and(|all| all.len() == products)
        });
    }

    /// What office `id`'s backup status says of how far `peer` has got with XYZ's products.
    fn peer(&self, id: &str, peer: &str) -> Value {
        let status = self.at(id).json("backup status");
        let peers = status["offices"][0]["peers"].as_array().unwrap();
        peers.iter().find(|own| own["peer"] == peer).unwrap().clone()
    }
}

/// A loopback address for a server that will be stopped and started again. Peers go on calling an
/// office that is down, so its port must not pass to another test's server. The port is therefore
/// below those that the system hands out, and is returned only once.
pub(crate) fn free_address() -> String {
    use std::sync::atomic::{AtomicU32, Ordering};
    static TAKEN: AtomicU32 = AtomicU32::new(0);
    let next = || 20_000 + std::process::id() % 400 * 30 + TAKEN.fetch_add(1, Ordering::Relaxed);
    let mut addresses = (0..100).map(|_| format!("127.0.0.1:{}", next()));
    addresses.find(|address| TcpListener::bind(address).is_ok()).unwrap()
}

/// Issues for one point, and gives the product's id and text.
#[track_caller]
fn send(freshet: &Freshet, point: usize, expected: &str) -> (String, String) {
    let draft = freshet.draft(&format!("--points {}", sample::lid(point)));
    let product = freshet.json(&format!("issue {draft}"));
    let [id, text] = ["id", "text"].map(|key| product[key].as_str().unwrap().to_owned());
    assert!(text.contains(expected), "no {expected} in\n{text}");
    (id, text)
}

/// The live events, such as `PT001 1`.
fn events(freshet: &Freshet) -> Vec<String> {
    let listed = freshet.json("events");
    let line = |event: &Value| format!("{} {}", event["lid"].as_str().unwrap(), event["etn"]);
    let mut events: Vec<String> = listed["events"].as_array().unwrap().iter().map(line).collect();
    events.sort();
    events
}
