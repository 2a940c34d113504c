//! Checks that a release's C plugin still loads, and is still sent every field that it was sent
//! then.

use std::{
    collections::BTreeSet,
    env::consts::DLL_SUFFIX,
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use freshet_proto::plugin::{Request, Response};
use prost::{
    Message,
    encoding::{DecodeContext, WireType, decode_key, decode_varint, skip_field},
};
use prost_types::{DescriptorProto, FileDescriptorSet};

use super::{api, populate, releases, write};
use crate::harness::{
    Freshet, Run, Sandbox, in_repository,
    sample::{self, NOW},
};

const CALLS: [&str; 4] = ["describe", "check", "needs", "render"];
const SETTINGS: &str = "#Links\nSECTION: PRODUCT\nPRODUCT_TYPE: FLW\nSEGMENT: POINT\nVTEC_FLAG: YES\n\
    TEXT_CASE: MIXED\nINCLUDE_SECTIONS: POINT_SPECIFIC\nINCLUDE_SUBSECTIONS: links\nENDSECTION:\n";

/// Drafts with a release's plugin, wrapped so that it writes its requests and replies to the
/// sandbox.
fn draft(release: &Path, command: fn(Freshet) -> Freshet) -> Sandbox {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("plugins")).unwrap();
    let mut cc = Command::new("cc");
    cc.args(["-shared", "-fPIC", "-I"]).arg(release.join("plugin"));
    cc.arg(format!("-DTAP={:?}", sandbox.path(""))).arg(in_repository("tests/e2e/released/tap.c"));
    Run::of(cc.arg("-o").arg(sandbox.path(&format!("plugins/libtap{DLL_SUFFIX}")))).expect(0, "");

    let freshet =
        command(sandbox.freshet(&format!("--data-dir store --now {NOW} --plugin-dir plugins")));
    sample::set_up(&sandbox, &freshet, 1);
    sandbox.write("links.pcc.XYZ", SETTINGS);
    sandbox.write("roundup.tpl.XYZ", "name: plain\ncondition: TRUE\nphrasestr:It is wet.\n");
    freshet.ok("office import links.pcc.XYZ roundup.tpl.XYZ");
    freshet.run("draft --settings links").expect(0, "https://water.noaa.gov/gauges/PT001");
    sandbox
}

pub(super) fn record(release: &Path) {
    let copy =
        |from: PathBuf, to: &str| write(release, &format!("plugin/{to}"), fs::read(from).unwrap());
    copy(in_repository("plugins/sdk/examples/gauge_links.c"), "plugin.c");
    copy(in_repository("plugins/sdk/include/freshet_plugin.h"), "freshet_plugin.h");
    let sandbox = draft(release, populate::as_released);
    for name in
        CALLS.iter().flat_map(|call| ["request", "reply"].map(|end| format!("{call}.{end}")))
    {
        copy(sandbox.path(&name), &name);
    }
}

fn message<'a>(set: &'a FileDescriptorSet, name: &str) -> Option<&'a DescriptorProto> {
    let name = name.strip_prefix(".freshet.plugin.v1.")?;
    let files = set.file.iter().filter(|file| file.package() == "freshet.plugin.v1");
    files.flat_map(|file| &file.message_type).find(|message| message.name() == name)
}

/// The paths of the fields that are set in an encoded message, such as `.render.facts.now`.
fn set_fields(set: &FileDescriptorSet, kind: &str, mut bytes: &[u8]) -> BTreeSet<String> {
    let mut paths = BTreeSet::new();
    let Some(kind) = message(set, kind) else { return paths };
    while !bytes.is_empty() {
        let (number, wire) = decode_key(&mut bytes).unwrap();
        let field = kind.field.iter().find(|field| field.number() as u32 == number).unwrap();
        paths.insert(format!(".{}", field.name()));
        if wire == WireType::LengthDelimited {
            let length = decode_varint(&mut bytes).unwrap() as usize;
            let within = set_fields(set, field.type_name(), bytes.split_off(..length).unwrap());
            paths.extend(within.iter().map(|path| format!(".{}{path}", field.name())));
        } else {
            skip_field(wire, number, &mut bytes, DecodeContext::default()).unwrap();
        }
    }
    paths
}

pub(super) fn check(release: &Path) {
    let (sandbox, set) = (draft(release, |freshet| freshet), api::current());
    for call in CALLS {
        let [request, reply] = ["request", "reply"].map(|end| {
            let name = format!("{call}.{end}");
            [release.join("plugin").join(&name), sandbox.path(&name)]
                .map(|file| fs::read(file).unwrap())
        });
        assert_eq!(Request::decode(&*request[0]).unwrap().encode_to_vec(), request[0], "{call}");
        assert_eq!(Response::decode(&*reply[0]).unwrap().encode_to_vec(), reply[0], "{call}");
        assert_eq!(reply[0], reply[1], "the plugin now answers {call} otherwise");

        let [then, now] =
            request.map(|bytes| set_fields(&set, ".freshet.plugin.v1.Request", &bytes));
        let withheld = &then - &now;
        assert!(!then.is_empty() && withheld.is_empty(), "plugins no longer get {withheld:#?}");
    }
}

#[test]
fn a_released_plugin_loads_and_is_sent_every_field_that_it_was() {
    releases().iter().for_each(|release| check(release));
}
