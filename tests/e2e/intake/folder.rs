//! The drop folder, with files that arrive and grow as a real feed writes them.

use std::{fs, io::Write};

use super::values;
use crate::harness::{
    Freshet, Sandbox, ServerProcess, eventually, in_repository,
    sample::{self, NOW},
};

fn set_up(more: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("office.toml", sample::office("XYZ", 3));
    sandbox.at(NOW).ok("office import office.toml");
    let config = format!("[readings.drop_folder]\npath = \"in\"\nevery_seconds = 0.05\n{more}");
    sandbox.write("store/freshet.toml", config);
    sandbox
}

fn serve(sandbox: &Sandbox) -> (ServerProcess, Freshet) {
    let server = sandbox.serve_at(NOW);
    let client = server.client(sandbox);
    (server, client)
}

fn append(sandbox: &Sandbox, name: &str, text: &str) {
    let path = sandbox.path(&format!("store/in/{name}"));
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    let mut file = fs::File::options().create(true).append(true).open(path).unwrap();
    file.write_all(text.as_bytes()).unwrap();
}

#[track_caller]
fn wait_for(freshet: &Freshet, lid: &str, wanted: &[f64]) {
    eventually(&format!("{lid} has {wanted:?}"), || values(freshet, lid, "observed") == wanted);
}

#[test]
fn a_growing_file_is_read_up_to_its_last_whole_line_or_bulletin() {
    let sandbox = set_up("finished_after_seconds = 600");
    let (_server, freshet) = serve(&sandbox);
    let opening = "\x01\r\r\n101 \r\r\nSRUS53 KXYZ 101100\r\r\nRR2XYZ\r\r\n";
    let framed = format!(
        "{opening}.A PT002 20310310 Z DH10/HGIRG 7\r\r\n\x03{opening}.A PT002 20310310 Z DH11/HGIRG 8\r\r\n"
    );
    append(&sandbox, "20310310/11.wmo", &framed);
    append(
        &sandbox,
        "plain",
        ".A PT001 20310310 Z DH10/HGIRG 11.5\n.A PT001 20310310 Z DH11/HGIRG 1",
    );
    wait_for(&freshet, "PT001", &[11.5]);
    wait_for(&freshet, "PT002", &[7.0]);

    append(&sandbox, "plain", "2.5\n");
    append(&sandbox, "20310310/11.wmo", "\x03");
    wait_for(&freshet, "PT001", &[11.5, 12.5]);
    wait_for(&freshet, "PT002", &[7.0, 8.0]);
}

#[test]
fn a_restart_loses_nothing_and_repeats_nothing() {
    let sandbox = set_up("");
    let (server, freshet) = serve(&sandbox);
    append(&sandbox, "a.csv", "lid,time,stage\nPT001,2031-03-10T09:00Z,5.0\n");
    wait_for(&freshet, "PT001", &[5.0]);
    // Once a later file has been read, the server has stored how far it read the first.
    append(&sandbox, "b.shef", ".A PT002 20310310 Z DH09/HGIRG 3\n");
    wait_for(&freshet, "PT002", &[3.0]);
    drop(server);

    // Reading the first row again would undo this correction.
    sandbox.write("mended.csv", "lid,time,stage\nPT001,2031-03-10T09:00Z,5.5\n");
    sandbox.at(NOW).ok("ingest mended.csv");
    append(&sandbox, "a.csv", "PT001,2031-03-10T10:00Z,6.0\n");
    sandbox.write("store/in/b.shef", ".A PT002 20310310 Z DH10/HGIRG 4\n");
    let (_server, freshet) = serve(&sandbox);
    wait_for(&freshet, "PT001", &[5.5, 6.0]);
    wait_for(&freshet, "PT002", &[3.0, 4.0]);
}

#[cfg(unix)]
#[test]
fn a_bad_file_holds_up_no_other_and_is_read_once_it_can_be() {
    let sandbox = set_up("finished_after_seconds = 0.2");
    append(&sandbox, "junk", "\0\0\x07 no readings");
    append(&sandbox, "copy.part", ".A PT003 20310310 Z DH10/HGIRG 9\n");
    // A link that leads to itself cannot be read, even by root.
    let (link, target) = (sandbox.path("store/in/link"), sandbox.path("target"));
    std::os::unix::fs::symlink(&target, link).unwrap();
    std::os::unix::fs::symlink(&target, &target).unwrap();
    append(&sandbox, "no-line-end", ".A PT001 20310310 Z DH10/HGIRG 7");
    let (_server, freshet) = serve(&sandbox);
    wait_for(&freshet, "PT001", &[7.0]);
    assert!(values(&freshet, "PT003", "observed").is_empty());

    fs::remove_file(&target).unwrap();
    fs::write(&target, ".A PT002 20310310 Z DH10/HGIRG 8\n").unwrap();
    fs::rename(sandbox.path("store/in/copy.part"), sandbox.path("store/in/copy")).unwrap();
    wait_for(&freshet, "PT002", &[8.0]);
    wait_for(&freshet, "PT003", &[9.0]);
    assert!(sandbox.path("store/in/junk").exists());
}

#[test]
fn a_workbook_is_read_once_it_is_whole() {
    let sandbox = set_up("finished_after_seconds = 600");
    sandbox.write("more.toml", "[[point]]\nlid = 'MLBI4'\n");
    sandbox.at(NOW).ok("office import more.toml");
    let samples = in_repository("server/core/feeds/tests/feeds/samples");
    let workbook = fs::read(samples.join("readings.xlsx")).unwrap();
    sandbox.write("store/in/log.xlsx", &workbook[..2000]);
    append(&sandbox, "later.shef", ".A PT001 20240513 Z DH12/HGIRG 7\n");
    let server = sandbox.serve_at("2024-05-13T19:00:00Z");
    let freshet = server.client(&sandbox);
    wait_for(&freshet, "PT001", &[7.0]);
    sandbox.write("store/in/log.xlsx", workbook);
    wait_for(&freshet, "MLBI4", &[14.25, 15.5]);
}

#[test]
fn a_correction_with_no_line_end_waits_for_one() {
    let sandbox = set_up("finished_after_seconds = 0.1");
    sandbox.write("first.shef", ".A PT001 20310310 Z DH10/HGIRG 10.38\n");
    sandbox.at(NOW).ok("ingest first.shef");
    append(&sandbox, "typed", ".AR PT001 20310310 Z DH09/HGIRG 9/DH10/HGIRG 11");
    let (_server, freshet) = serve(&sandbox);
    wait_for(&freshet, "PT001", &[9.0, 10.38]);
    append(&sandbox, "typed", "\n");
    wait_for(&freshet, "PT001", &[9.0, 11.0]);
}
