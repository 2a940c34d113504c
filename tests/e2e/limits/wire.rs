//! Raw HTTP and gRPC clients, for sending the partial and oversized requests that a library would
//! not.

use std::{
    io::{ErrorKind, Read, Write},
    net::TcpStream,
};

use axum::{body::Bytes, http::Request};
use h2::{SendStream, client::ResponseFuture};
use tonic::Status;

use crate::harness::HUNG_TEST_TIMEOUT;

pub(super) const PREFACE: &str = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";
pub(super) const HEALTHZ: &str = "GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n";

/// Connects and sends `bytes`, or as many of them as the server reads before it closes the
/// connection.
pub(super) fn connect_and_send(address: &str, bytes: impl AsRef<[u8]>) -> TcpStream {
    let mut socket = TcpStream::connect(address).unwrap();
    socket.set_read_timeout(Some(HUNG_TEST_TIMEOUT)).unwrap();
    drop(socket.write_all(bytes.as_ref()));
    socket
}

/// The request line and headers of a form post that the console would accept. `framing` is the
/// header that gives the body's length or encoding.
pub(super) fn form_head(framing: &str) -> String {
    format!(
        "POST /drafts HTTP/1.1\r\nHost: localhost\r\nSec-Fetch-Site: same-origin\r\n\
         Content-Type: application/x-www-form-urlencoded\r\n{framing}\r\n\r\n"
    )
}

/// Reads until the server closes the connection, and fails the test if it does not.
#[track_caller]
pub(super) fn read_until_closed(mut socket: TcpStream) -> String {
    let mut said = Vec::new();
    if let Err(error) = socket.read_to_end(&mut said) {
        assert_eq!(error.kind(), ErrorKind::ConnectionReset, "the server did not hang up");
    }
    String::from_utf8_lossy(&said).into()
}

/// The five bytes that come before a gRPC message of this length.
pub(super) fn message_prefix(length: usize) -> Vec<u8> {
    [&[0][..], &u32::try_from(length).unwrap().to_be_bytes()].concat()
}

/// A gRPC call on a connection of its own. Its flow-control window is zero, so the server can send
/// it headers but no message.
pub(super) struct Call {
    pub(super) body: SendStream<Bytes>,
    pub(super) response: ResponseFuture,
    /// A task that ends when the server closes the connection.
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

    /// Waits for the server to refuse the call, and returns the status.
    pub(super) async fn refusal(self) -> Status {
        let response =
            tokio::time::timeout(HUNG_TEST_TIMEOUT, self.response).await.unwrap().unwrap();
        Status::from_header_map(response.headers()).unwrap()
    }
}
