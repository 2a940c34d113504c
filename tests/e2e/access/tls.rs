//! TLS, where a server may listen, and keeping secrets.

use std::{
    fs,
    io::{Read, Write},
    net::TcpStream,
    sync::Arc,
};

use rustls::{
    ClientConfig, ClientConnection, RootCertStore, StreamOwned,
    pki_types::{CertificateDer, pem::PemObject},
};

use super::Site;
use crate::{
    harness::{Run, sample::NOW},
    operations::serve_with,
};

pub(super) const TLS: &str = "--tls-cert server.crt --tls-key server.key";

/// Sends `GET /healthz` over TLS, offering only HTTP/1.1, and returns the reply's status line.
pub(super) fn healthz(site: &Site, address: &str) -> String {
    let mut roots = RootCertStore::empty();
    roots.add(CertificateDer::from_pem_file(site.sandbox.path("server.crt")).unwrap()).unwrap();
    #[allow(deprecated, reason = "the other provider needs more than a C compiler to build")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let builder =
        ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
    let mut config = builder.unwrap().with_root_certificates(roots).with_no_client_auth();
    config.alpn_protocols = vec![b"http/1.1".into()];
    let session = ClientConnection::new(config.into(), "127.0.0.1".try_into().unwrap()).unwrap();
    let mut stream = StreamOwned::new(session, TcpStream::connect(address).unwrap());
    write!(stream, "GET /healthz HTTP/1.1\r\nHost: {address}\r\n\r\n").unwrap();
    let mut status = [0; 15];
    stream.read_exact(&mut status).unwrap();
    String::from_utf8_lossy(&status).into()
}

#[test]
fn one_port_serves_grpc_and_pages_over_tls_to_those_who_trust_it() {
    let site = Site::new();
    site.sandbox.write_certificate("server");
    site.sandbox.write_certificate("other");
    site.add_user("sam", "forecaster:XYZ");
    let server = site.serve(TLS);
    let address = server.url.strip_prefix("https://").unwrap();
    let _silent = TcpStream::connect(address).unwrap();

    let sam = site.user(&server, "sam");
    let draft = sam.draft("--ca-file server.crt");
    sam.run(&format!("issue {draft} --ca-file server.crt")).expect(0, "/O.NEW.KXYZ.FL.W.0001.");
    assert_eq!(healthz(&site, address), "HTTP/1.1 200 OK");

    sam.run("status --ca-file other.crt").expect(1, "is not trusted");
    sam.run("status --ca-file server.key").expect(1, "holds no certificate");
    assert_eq!(site.sandbox.freshet(&format!("--server {address}")).run("status").status, 1);
}

#[test]
fn a_server_does_not_listen_beyond_loopback_without_both_tls_and_users() {
    let site = Site::new();
    site.sandbox.write_certificate("server");
    // No machine has this address, so even a server that tried could not listen there.
    let serve = |flags: &str| site.owner.run(&format!("serve --listen 192.0.2.1:0 {flags}"));
    serve("").expect(1, "give --tls-cert and --tls-key and add a user");
    serve(TLS).expect(1, "could issue warnings; add a user");
    site.add_user("sam", "forecaster:XYZ");
    serve("").expect(1, "give --tls-cert and --tls-key, or listen on a loopback address");
}

#[test]
fn a_faulty_certificate_or_key_is_named() {
    let site = Site::new();
    site.sandbox.write_certificate("server");
    site.sandbox.write_certificate("other");
    for (certificate, key, says) in [
        ("server.crt", "other.key", "other.key: it cannot be used with server.crt"),
        ("server.key", "server.key", "server.key: it does not hold a certificate"),
        ("server.crt", "server.crt", "does not hold an unencrypted private key"),
        ("server.crt", "lost.key", "lost.key: cannot read it"),
    ] {
        let words = format!("serve --listen 127.0.0.1:0 --tls-cert {certificate} --tls-key {key}");
        site.owner.run(&words).expect(1, says);
    }
}

#[test]
fn no_token_reaches_the_trace_log_or_an_error() {
    let site = Site::new();
    let root = site.add_user("root", "administrator:all");
    let words = format!("serve --data-dir store --now {NOW}");
    let server = serve_with(&site.sandbox, &words, &[("FRESHET_LOG", "trace")]);
    let call = |token: &str, words: &str| {
        let mut command = server.client(&site.sandbox).command(words);
        Run::of(command.env("FRESHET_TOKEN", token).env("FRESHET_LOG", "trace"))
    };
    let added = call(&root, "user add sam viewer:XYZ");
    let sam = added.stdout.trim();
    let runs = [
        call(sam, "user list"),
        call(&format!("{sam}0"), "status"),
        call(&format!("{sam} {root}"), "status"),
        call("", &format!("status --token-file {sam}")),
    ];
    assert_eq!(runs.each_ref().map(|run| run.status), [1; 4]);

    let log = fs::read_to_string(site.sandbox.path("log")).unwrap();
    assert!(log.contains("added user sam") && log.contains("refused a token"), "{log}");
    for text in runs.iter().map(|run| &run.stderr).chain([&added.stderr, &log]) {
        assert!(!text.contains(&root[8..24]) && !text.contains(&sam[8..24]), "{text}");
    }
}
