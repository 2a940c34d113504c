//! RiverPro's own backup message.

use super::{events, send, write_files};
use crate::harness::{Sandbox, files_in};

#[test]
fn a_message_is_written_for_riverpro_and_read_from_it() {
    let sandbox = Sandbox::new();
    write_files(&sandbox);
    sandbox.write("XYZ/freshet.toml", "[peers.ABC]\nriverpro_folder = \"to-abc\"\n");
    let [xyz, abc] = ["XYZ", "ABC"].map(|id| {
        let freshet = sandbox.freshet(&format!("--data-dir {id}"));
        freshet.ok("office import XYZ.toml");
        freshet.ok("ingest river.shef");
        freshet
    });
    let (_, text) = send(&xyz, 1, "/O.NEW.KXYZ.FL.W.0001.");
    send(&xyz, 2, "/O.NEW.KXYZ.FL.W.0002.");

    let messages = sandbox.files_in("XYZ/to-abc");
    let rows: Vec<Vec<&str>> = messages[0].lines().map(|row| row.split('|').collect()).collect();
    let markers = [&rows[0], &rows[2], &rows[4]].map(|row| row[0]);
    assert_eq!(markers, ["table:vtecevent", "table:fpprevprod", "table:textproduct"]);
    let (event, levels) = (&rows[1], &rows[3]);
    assert_eq!(event[..2], ["PT001", "KXYZFLWXYZ"]);
    assert_eq!(event[3..9], ["O", "NEW", "XYZ", "FL", "W", "1"]);
    assert_eq!(
        [&event[11..13], &event[16..21]].concat(),
        ["1", "ER", "UU", "F*", "F*", "F*", "14"]
    );
    assert_eq!([levels[2], levels[3], levels[5], levels[7]], ["FLW", event[2], "11", "14"]);
    assert!(
        !messages[1].contains(&format!("KXYZFLWXYZ|{}", event[2])),
        "RiverPro's keys must differ"
    );
    let name = files_in(&sandbox.path("XYZ/to-abc"))[0].display().to_string();
    assert!(
        name.ends_with(&format!(".KXYZFLWXYZ.{}.toABC", event[2].replace(['-', ' ', ':'], "")))
    );

    let in_transit =
        |message: &str| format!("NOUS71 KXYZ 010000\nADMXYZ\n{message}").replace('\n', "\r\r\n");
    sandbox.write("first", in_transit(&messages[0]));
    sandbox.write("second", &messages[1]);
    sandbox.write("cut", &messages[1][..100]);
    let run = abc.run("backup read cut second first");
    run.expect(1, "cut:2: a row of table:vtecevent has 22 columns");
    run.expect(1, "first: 1 product of XYZ, 1 new");
    abc.run("backup read first").expect(0, "0 new");
    assert_eq!(events(&abc), ["PT001 1", "PT002 2"]);
    assert!(
        abc.json("products")["products"].as_array().unwrap().iter().any(|own| own["text"] == text)
    );
    assert_eq!(abc.json("events")["events"][0]["crest_value"], 14.0);
    assert!(sandbox.files_in("ABC/out/oup").is_empty());
    send(&abc, 3, "/O.NEW.KXYZ.FL.W.0003.");
}

#[test]
fn corrections_are_lettered_in_turn_and_ones_own_messages_add_nothing() {
    let sandbox = Sandbox::new();
    write_files(&sandbox);
    sandbox.write("XYZ/freshet.toml", "[peers.ABC]\nriverpro_folder = \"to-abc\"\n");
    let [xyz, abc] = ["XYZ", "ABC"].map(|id| sandbox.freshet(&format!("--data-dir {id}")));
    xyz.ok("office import XYZ.toml");
    abc.ok("office import XYZ.toml");
    xyz.ok("ingest river.shef");
    let (id, text) = send(&xyz, 1, "/O.NEW.KXYZ.FL.W.0001.");
    let corrections = ["lower", "upper"].map(|part| {
        sandbox.write("mended", text.replacen("Alder River", &format!("{part} Alder River"), 1));
        xyz.json(&format!("correct {id} --text mended"))["text"].clone()
    });
    for message in files_in(&sandbox.path("XYZ/to-abc")) {
        let read = format!("backup read {}", message.display());
        xyz.run(&read).expect(0, "0 new");
        abc.run(&read).expect(0, "1 new");
        abc.run(&read).expect(0, "0 new");
    }
    let listed = &abc.json("products")["products"];
    assert_eq!([1, 0].map(|place| listed[place]["text"].clone()), corrections);
}
