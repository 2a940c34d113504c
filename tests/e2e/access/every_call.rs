//! Makes every call in the API's descriptor as each kind of user, and checks who is refused.

use std::collections::BTreeMap;

use freshet_proto::{DESCRIPTORS, v1::File};
use prost::{
    DecodeError, Message,
    bytes::{Buf, BufMut},
    encoding::{self, DecodeContext, WireType},
};
use prost_types::{DescriptorProto, FileDescriptorSet, field_descriptor_proto::Type};
use tonic::{Code, Status, client::Grpc, transport::Channel};
use tonic_prost::ProstCodec;

use super::{Site, with_token};
use crate::harness::sample;

const ROLES: [&str; 5] = ["viewer", "feed", "forecaster", "administrator", "peer"];

/// The roles that may make a call. A call not named here needs a forecaster or an administrator,
/// unless its verb shows that it only reads.
fn roles_for(call: &str) -> &'static [&'static str] {
    let begins = |verbs: &[&str]| verbs.iter().any(|verb| call.starts_with(verb));
    match call {
        "GetCaller" => &ROLES,
        "Ingest" => &["feed", "forecaster", "administrator"],
        "SendRecords" | "FetchRecords" | "FetchOffice" => &["peer"],
        "ReadRiverProMessage" => &["peer", "administrator"],
        "ImportOffice" | "PullOffice" | "PurgeTexts" | "ReloadPlugins" => &["administrator"],
        "SaveTemplate" => &["administrator"],
        _ if call.contains("User") => &["administrator"],
        _ if begins(&["Get", "List", "Export", "Watch", "Stream", "Check"]) => {
            &["viewer", "forecaster", "administrator", "peer"]
        }
        _ => &["forecaster", "administrator"],
    }
}

/// The calls that another office's user may make. They concern no office, or leave out what is not
/// the caller's, as the tests in `users` show.
const OPEN_TO_ANY_OFFICE: [&str; 5] =
    ["GetCaller", "Ingest", "ListOffices", "ListPlugins", "ListTexts"];

/// A message of any type, already encoded.
#[derive(Clone, Default)]
struct Encoded(Vec<u8>);

impl Message for Encoded {
    fn encode_raw(&self, buffer: &mut impl BufMut) {
        buffer.put_slice(&self.0);
    }

    fn merge_field(
        &mut self,
        tag: u32,
        kind: WireType,
        buffer: &mut impl Buf,
        context: DecodeContext,
    ) -> Result<(), DecodeError> {
        encoding::skip_field(kind, tag, buffer, context)
    }

    fn encoded_len(&self) -> usize {
        self.0.len()
    }

    fn clear(&mut self) {
        self.0.clear();
    }
}

/// A request about XYZ, made by filling in the fields whose names are known.
fn request(message: &DescriptorProto, values: &BTreeMap<&str, String>) -> Encoded {
    let mut bytes = Vec::new();
    for field in &message.field {
        let tag = field.number().unsigned_abs();
        if let (Type::String, Some(value)) = (field.r#type(), values.get(field.name())) {
            encoding::string::encode(tag, value, &mut bytes);
        } else if field.type_name() == ".freshet.v1.File" {
            let content = sample::office("XYZ", 3).into();
            encoding::message::encode(
                tag,
                &File { name: "office.toml".into(), content },
                &mut bytes,
            );
        }
    }
    Encoded(bytes)
}

/// Each call's path and request.
fn calls(values: &BTreeMap<&str, String>) -> Vec<(String, Encoded)> {
    let files = FileDescriptorSet::decode(DESCRIPTORS).unwrap().file;
    let mut calls = Vec::new();
    for file in &files {
        for service in &file.service {
            for method in &service.method {
                let is_input = |message: &&DescriptorProto| {
                    method.input_type() == format!(".freshet.v1.{}", message.name())
                };
                let ours = files.iter().filter(|file| file.package() == "freshet.v1");
                let input = ours.flat_map(|file| &file.message_type).find(is_input).unwrap();
                let path = format!("/{}.{}/{}", file.package(), service.name(), method.name());
                calls.push((path, request(input, values)));
            }
        }
    }
    calls
}

/// The names of the calls by which a user of one office can change anything.
pub(super) fn writing_calls() -> Vec<String> {
    let names = calls(&BTreeMap::new()).into_iter().map(|(path, _)| call_name(&path));
    let writes = |name: &String| !roles_for(name).contains(&"viewer") && !name.starts_with("Fetch");
    names.filter(|name| writes(name) && !needs_every_office(name)).collect()
}

fn call_name(path: &str) -> String {
    path.rsplit('/').next().unwrap().to_owned()
}

/// Whether a call is only for an administrator of all offices.
fn needs_every_office(call: &str) -> bool {
    call.contains("User") || ["PurgeTexts", "ReloadPlugins"].contains(&call)
}

/// Makes any call and returns its status. On the wire, every kind of call is a stream each way.
async fn call_status(
    channel: &Channel,
    (path, message): &(String, Encoded),
    token: &str,
) -> Status {
    let mut grpc = Grpc::new(channel.clone());
    grpc.ready().await.unwrap();
    let request = with_token(tokio_stream::once(message.clone()), token);
    let codec = ProstCodec::<Encoded, Encoded>::default();
    grpc.streaming(request, path.parse().unwrap(), codec).await.err().unwrap_or(Status::ok(""))
}

#[tokio::test]
async fn every_call_is_refused_with_no_token_the_wrong_role_or_the_wrong_office() {
    let site = Site::new();
    let xyz = site.sandbox.freshet(&format!("--data-dir store --now {} --office XYZ", sample::NOW));
    let product = xyz.json(&format!("issue {}", xyz.draft("--points PT001")));
    let values = BTreeMap::from([
        ("office", "XYZ".into()),
        ("draft_id", xyz.draft("--points PT002")),
        ("product_id", product["id"].as_str().unwrap().into()),
        ("awips_id", "FLWXYZ".into()),
        ("lid", "PT001".into()),
        ("reason", "to see".into()),
        ("by", "ABC".into()),
        ("sender", "ABC".into()),
    ]);
    let everywhere = ROLES.map(|role| (role, site.add_user(role, &format!("{role}:all"))));
    let neighbour = site.add_user("neighbour", "administrator:ABC peer:ABC");
    let local = site.add_user("local", "administrator:XYZ peer:XYZ");
    let revoked = site.add_user("gone", "administrator:all peer:all");
    site.owner.ok("user revoke gone");
    let server = site.serve("");
    let (channel, calls, audit_before) = (server.channel().await, calls(&values), xyz.ok("audit"));
    assert!(calls.len() >= 50, "the descriptor has only {} calls", calls.len());

    let mut mismatches = Vec::new();
    let mut expect = |path: &str, who: &str, status: Status, holds: fn(&Status) -> bool| {
        if !holds(&status) {
            mismatches.push(format!("{path} by {who}: {:?} {}", status.code(), status.message()));
        }
    };
    for call @ (path, _) in &calls {
        for token in ["", "freshet_0123", &revoked] {
            let status = call_status(&channel, call, token).await;
            expect(path, "a stranger", status, |status| status.code() == Code::Unauthenticated);
        }
        let allowed = roles_for(&call_name(path));
        for (role, token) in everywhere.iter().filter(|(role, _)| !allowed.contains(role)) {
            let status = call_status(&channel, call, token).await;
            expect(path, role, status, |status| status.code() == Code::PermissionDenied);
        }
        if !OPEN_TO_ANY_OFFICE.contains(&&*call_name(path)) {
            // The refusal of a call that "named none" comes only after the handler has done its
            // work, so it does not count.
            expect(path, "a neighbour", call_status(&channel, call, &neighbour).await, |status| {
                status.code() == Code::PermissionDenied && !status.message().contains("named none")
            });
        }
    }
    assert_eq!(xyz.ok("audit"), audit_before, "a refused call changed something");

    // The same requests are accepted from users with the right roles, which shows that the refusals
    // above were not for a malformed request.
    let is_admitted: fn(&Status) -> bool =
        |status| !matches!(status.code(), Code::PermissionDenied | Code::Unauthenticated);
    for call @ (path, _) in &calls {
        let (name, allowed) = (call_name(path), roles_for(&call_name(path)));
        for (role, token) in everywhere.iter().filter(|(role, _)| allowed.contains(role)) {
            expect(path, role, call_status(&channel, call, token).await, is_admitted);
        }
        if !needs_every_office(&name) {
            expect(
                path,
                "the office's own",
                call_status(&channel, call, &local).await,
                is_admitted,
            );
        }
    }
    assert!(mismatches.is_empty(), "{}", mismatches.join("\n"));
}
