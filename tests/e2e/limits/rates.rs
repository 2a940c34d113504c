//! An address that calls too often, or tries too many tokens.

use std::net::SocketAddr;

use freshet_proto::v1::{GetCallerRequest, user_service_client::UserServiceClient};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpSocket,
};
use tonic::{Code, transport::Channel};

use super::Site;
use crate::access::with_token;

/// A second loopback address, which Linux has without being asked.
const NEIGHBOUR: [u8; 4] = [127, 0, 0, 2];

/// Sends a request from [`NEIGHBOUR`], and gives the reply. `rest` is more headers, and any body.
async fn request(site: &Site, line: &str, rest: &str) -> String {
    let socket = TcpSocket::new_v4().unwrap();
    socket.bind(SocketAddr::from((NEIGHBOUR, 0))).unwrap();
    let mut socket = socket.connect(site.address().parse().unwrap()).await.unwrap();
    let request = format!("{line} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n{rest}");
    socket.write_all(request.as_bytes()).await.unwrap();
    let mut reply = vec![0; 4096];
    let length = socket.read(&mut reply).await.unwrap();
    String::from_utf8_lossy(&reply[..length]).into()
}

/// Repeats a request until it is refused. Gives how many were answered, and the refusal.
async fn repeat(site: &Site, line: &str, rest: &str) -> (usize, String) {
    for answered in 0..500 {
        let reply = request(site, line, rest).await;
        if reply.starts_with("HTTP/1.1 429") {
            return (answered, reply);
        }
    }
    panic!("{line} is never refused");
}

#[tokio::test(flavor = "multi_thread")]
async fn an_address_over_its_limit_of_calls_holds_up_no_other_nor_its_own_health_check() {
    let site = Site::new("[limits]\ncalls_per_minute = 20\n");
    let (answered, refusal) = repeat(&site, "GET /pulse", "\r\n").await;
    assert!(answered >= 20 && refusal.contains("retry-after: 3\r\n"), "{answered} {refusal}");
    assert!(request(&site, "GET /healthz", "\r\n").await.starts_with("HTTP/1.1 200"));
    site.issue(1);
    assert!(site.log().contains("refusing 127.0.0.2"));
}

/// A server with one user, whose token is given too, that allows one failed sign-in a minute.
fn guarded_site() -> (Site, String) {
    let site = Site::new("[limits]\nfailed_sign_ins_per_minute = 1\n");
    let token = site.freshet.ok("user add sam forecaster:XYZ").trim().to_owned();
    site.sandbox.write("sam.token", &token);
    (site, token)
}

#[tokio::test(flavor = "multi_thread")]
async fn wrong_tokens_are_limited_and_hold_up_no_token_in_use() {
    let (site, token) = guarded_site();
    let endpoint = Channel::from_shared(site.server.url.clone()).unwrap();
    let channel = endpoint.local_address(Some(NEIGHBOUR.into())).connect().await.unwrap();
    let mut users = UserServiceClient::new(channel);
    let mut code = async |token: &str| {
        let answer = users.get_caller(with_token(GetCallerRequest {}, token)).await;
        answer.map_or_else(|status| status.code(), |_| Code::Ok)
    };
    assert_eq!(code(&token).await, Code::Ok);
    assert_eq!(code("stale").await, Code::Unauthenticated);
    assert_eq!(code("staler").await, Code::ResourceExhausted);
    assert_eq!(code(&token).await, Code::Ok);
    let sam = site.sandbox.freshet(&format!("--server {} --token-file sam.token", site.server.url));
    sam.send("--points PT001");
}

#[tokio::test(flavor = "multi_thread")]
async fn wrong_tokens_count_in_the_consoles_form_and_in_its_cookie() {
    let form = "Sec-Fetch-Site: same-origin\r\nContent-Type: application/x-www-form-urlencoded\r\n\
                Content-Length: 11\r\n\r\ntoken=stale";
    for (line, rest) in [("POST /sign-in", form), ("GET /", "Cookie: freshet=stale\r\n\r\n")] {
        assert_eq!(repeat(&guarded_site().0, line, rest).await.0, 1, "{line}");
    }
}
