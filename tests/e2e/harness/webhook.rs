//! A loopback HTTP server for the example webhook adapter to deliver to.

use std::{
    collections::BTreeMap,
    io::{BufRead, BufReader, Read, Write},
    net::{SocketAddr, TcpListener, TcpStream},
    sync::mpsc::{self, Receiver},
    thread,
};

use super::HUNG_TEST_TIMEOUT;

/// Accepts every request with status 204, and keeps it for the test.
pub(crate) struct WebhookReceiver {
    address: SocketAddr,
    posts: Receiver<Post>,
}

pub(crate) struct Post {
    /// Names and values are in lower case.
    pub(crate) headers: BTreeMap<String, String>,
    pub(crate) body: Vec<u8>,
}

impl WebhookReceiver {
    pub(crate) fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let (address, (sender, posts)) = (listener.local_addr().unwrap(), mpsc::channel());
        thread::spawn(move || {
            listener.incoming().try_for_each(|stream| sender.send(accept_post(stream.unwrap())))
        });
        Self { address, posts }
    }

    /// The lines of `freshet.toml` for a target called `webhook` that delivers here.
    pub(crate) fn target(&self, secret_file: &str) -> String {
        let address = self.address;
        format!("[targets.webhook]\nurl = 'http://{address}/'\nsecret_file = '{secret_file}'")
    }

    /// Waits for the next request.
    #[track_caller]
    pub(crate) fn next_post(&self) -> Post {
        self.posts.recv_timeout(HUNG_TEST_TIMEOUT).expect("nothing was posted")
    }
}

fn accept_post(stream: TcpStream) -> Post {
    let mut stream = BufReader::new(stream);
    let lines = (&mut stream).lines().map(|line| line.unwrap().to_lowercase());
    let headers: BTreeMap<String, String> = (lines.take_while(|line| !line.is_empty()))
        .filter_map(|line| line.split_once(": ").map(|(name, value)| (name.into(), value.into())))
        .collect();
    let mut body = vec![0; headers["content-length"].parse().unwrap()];
    stream.read_exact(&mut body).unwrap();
    stream.get_mut().write_all(b"HTTP/1.1 204 Done\r\nConnection: close\r\n\r\n").unwrap();
    Post { headers, body }
}
