//! Clients that do what no library would.

use std::{
    io::{ErrorKind, Read, Write},
    net::TcpStream,
    time::Duration,
};

use axum::{body::Bytes, http::Request};
use h2::{SendStream, client::ResponseFuture};
use tonic::Status;

/// It only ends a hung test.
pub(super) const HUNG: Duration = Duration::from_secs(60);
pub(super) const PREFACE: &str = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";
pub(super) const HEALTHZ: &str = "GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n";

/// A connection on which this much has been sent, as far as the server would listen.
pub(super) fn opening(address: &str, bytes: impl AsRef<[u8]>) -> TcpStream {
    let mut socket = TcpStream::connect(address).unwrap();
    socket.set_read_timeout(Some(HUNG)).unwrap();
    drop(socket.write_all(bytes.as_ref()));
    socket
}

/// The head of a form that the console would take.
pub(super) fn form(framing: &str) -> String {
    format!(
        "POST /drafts HTTP/1.1\r\nHost: localhost\r\nSec-Fetch-Site: same-origin\r\n\
         Content-Type: application/x-www-form-urlencoded\r\n{framing}\r\n\r\n"
    )
}

/// What the server says before it hangs up, which it must.
#[track_caller]
pub(super) fn last_words(mut socket: TcpStream) -> String {
    let mut said = Vec::new();
    if let Err(error) = socket.read_to_end(&mut said) {
        assert_eq!(error.kind(), ErrorKind::ConnectionReset, "the server did not hang up");
    }
    String::from_utf8_lossy(&said).into()
}

/// The bytes that come before a gRPC message.
pub(super) fn prefix(length: usize) -> Vec<u8> {
    [&[0][..], &u32::try_from(length).unwrap().to_be_bytes()].concat()
}

/// A gRPC call on a connection of its own, with no room for any reply's message.
pub(super) struct Call {
    pub(super) body: SendStream<Bytes>,
    pub(super) response: ResponseFuture,
    /// Ends when the server hangs up.
    pub(super) connection: tokio::task::JoinHandle<()>,
}

impl Call {
    /// Sends the start of a call such as `DraftService/CreateDraft`.
    pub(super) async fn begin(address: &str, method: &str, bytes: Vec<u8>) -> Self {
        let socket = tokio::net::TcpStream::connect(address).await.unwrap();
        let handshake = h2::client::Builder::new().initial_window_size(0).handshake(socket);
        let (mut client, connection) = handshake.await.unwrap();
        let connection = tokio::spawn(async { drop(connection.await) });
        let request = Request::post(format!("http://{address}/freshet.v1.{method}"))
            .header("content-type", "application/grpc");
        let (response, mut body) = client.send_request(request.body(()).unwrap(), false).unwrap();
        body.send_data(bytes.into(), false).unwrap();
        Self { body, response, connection }
    }

    /// The status with which it is turned away.
    pub(super) async fn refusal(self) -> Status {
        let response = tokio::time::timeout(HUNG, self.response).await.unwrap().unwrap();
        Status::from_header_map(response.headers()).unwrap()
    }
}
