//! The webhook against a receiver on loopback.

#![allow(clippy::unwrap_used, reason = "tests")]

use std::{
    collections::HashMap,
    fs,
    io::{BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    sync::{Arc, Mutex},
    thread,
};

use freshet_adapter_sdk::{
    Adapter, Outcome,
    conformance::{Received, Site, Target, deliver, samples},
    conformance_tests,
};
use freshet_example_webhook::KIND;
use ring::hmac;
use serde_json::{Value, json};

const SECRET: &str = "a-secret-for-tests";

struct Receiver {
    site: Site,
    address: String,
    state: Arc<Mutex<State>>,
}

struct State {
    /// The HTTP status to answer with. `None` closes the connection without an answer.
    status: Option<u16>,
    accepted: Vec<Value>,
}

/// Handles one request. Like a real receiver, it checks the signature before it trusts the body.
fn serve(mut stream: TcpStream, state: &Mutex<State>) -> Option<()> {
    let mut reader = BufReader::new(&stream);
    let headers: HashMap<String, String> = (&mut reader)
        .lines()
        .skip(1)
        .map_while(|line| line.ok()?.split_once(": ").map(|(k, v)| (k.to_lowercase(), v.into())))
        .collect();
    let mut body = vec![0; headers.get("content-length")?.parse().ok()?];
    reader.read_exact(&mut body).ok()?;

    let hex = headers.get("freshet-signature")?.strip_prefix("sha256=")?;
    let byte = |at| u8::from_str_radix(hex.get(at..at + 2)?, 16).ok();
    let tag: Vec<u8> = (0..hex.len()).step_by(2).map(byte).collect::<Option<_>>()?;
    let signed = hmac::verify(&hmac::Key::new(hmac::HMAC_SHA256, SECRET.as_bytes()), &body, &tag);
    let mut state = state.lock().unwrap();
    let status = if signed.is_ok() { state.status? } else { 401 };
    if status == 204 {
        state.accepted.push(serde_json::from_slice(&body).ok()?);
    }
    let headers = "Location: /moved\r\nContent-Length: 0\r\nConnection: close";
    stream.write_all(format!("HTTP/1.1 {status} X\r\n{headers}\r\n\r\n").as_bytes()).ok()
}

impl Target for Receiver {
    const DROPS_REPEATS: bool = false;

    fn start() -> Self {
        let (site, listener) = (Site::default(), TcpListener::bind("127.0.0.1:0").unwrap());
        fs::write(site.path("secret"), format!("{SECRET}\n")).unwrap();
        let address = listener.local_addr().unwrap().to_string();
        let state = Arc::new(Mutex::new(State { status: Some(204), accepted: Vec::new() }));
        let shared = state.clone();
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                serve(stream, &shared);
            }
        });
        Self { site, address, state }
    }

    fn adapter(&self) -> Box<dyn Adapter> {
        let options = format!("url = 'http://{}/floods'\nsecret_file = 'secret'", self.address);
        self.site.build(KIND, &options).unwrap()
    }

    fn set_down(&mut self, down: bool) {
        self.state.lock().unwrap().status = (!down).then_some(204);
    }

    fn received(&self) -> Vec<Received> {
        let received = |body: &Value| Received {
            id: body["id"].as_str().unwrap().into(),
            text: body["text"].as_str().unwrap().into(),
        };
        self.state.lock().unwrap().accepted.iter().map(received).collect()
    }
}

conformance_tests!(Receiver);

#[test]
fn the_body_gives_the_event_as_data() {
    let receiver = Receiver::start();
    assert_eq!(deliver(&*receiver.adapter(), &samples::warning()), Outcome::Delivered);
    let body = receiver.state.lock().unwrap().accepted.remove(0);
    assert_eq!([&body["mode"], &body["issued"]], ["OPERATIONAL", "2031-04-10T15:05:00Z"]);
    let event = json!({
        "lid": "MLBI4", "action": "NEW", "significance": "W",
        "year": 2031, "etn": 7, "end": "2031-04-12T15:05:00Z",
    });
    assert_eq!(body["segments"][0]["event"], event);
}

#[test]
fn only_a_fault_in_the_product_is_a_refusal() {
    let receiver = Receiver::start();
    for (status, refused) in
        [(400, true), (422, true), (302, false), (404, false), (429, false), (503, false)]
    {
        receiver.state.lock().unwrap().status = Some(status);
        let outcome = deliver(&*receiver.adapter(), &samples::warning());
        let (Outcome::Refused(why) | Outcome::TryLater(why)) = &outcome else { panic!("{status}") };
        assert!(why.contains(&status.to_string()), "{why}");
        assert_eq!(matches!(outcome, Outcome::Refused(_)), refused, "{status}");
    }
}

#[test]
fn a_wrong_secret_keeps_the_product_waiting() {
    let receiver = Receiver::start();
    fs::write(receiver.site.path("secret"), "another").unwrap();
    let outcome = deliver(&*receiver.adapter(), &samples::warning());
    assert_eq!(outcome, Outcome::TryLater("the receiver answered 401 Unauthorized".into()));
}

#[test]
fn https_never_falls_back_to_plain_text() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let options =
        format!("url = 'https://{}'\nsecret_file = 'secret'", listener.local_addr().unwrap());
    let first_byte = thread::spawn(move || {
        let mut byte = [0];
        listener.accept().unwrap().0.read_exact(&mut byte).map(|()| byte[0]).unwrap()
    });
    let adapter = Receiver::start().site.build(KIND, &options).unwrap();
    assert!(matches!(deliver(&*adapter, &samples::warning()), Outcome::TryLater(_)));
    assert_eq!(first_byte.join().unwrap(), 0x16, "a TLS handshake");
}

#[test]
fn bad_options_stop_start_up() {
    let Receiver { site, address, .. } = Receiver::start();
    fs::write(site.path("empty"), "\n").unwrap();
    for (scheme, file, key) in [
        ("ftp", "secret", "`url`"),
        ("http", "absent", "`secret_file`"),
        ("http", "empty", "`secret_file`"),
    ] {
        let built =
            site.build(KIND, &format!("url = '{scheme}://{address}'\nsecret_file = '{file}'"));
        assert!(built.err().unwrap().to_string().starts_with(key));
    }
}
