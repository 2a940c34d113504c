//! What a store learns, and what it asks for, once it has been put back to an earlier state.

use std::fs;

use freshet_proto::v1::{StreamProductsRequest, delivery_service_client::DeliveryServiceClient};
use tonic::{Code, Status};

use crate::{
    backup::free_address,
    harness::{
        Freshet, Sandbox, ServerProcess, eventually, files_in,
        sample::{self, NOW},
    },
    operations::cluster::Cluster,
};

/// A replay store whose four points are about to flood.
struct Office {
    sandbox: Sandbox,
    freshet: Freshet,
}

impl Office {
    fn new(config: &str) -> Self {
        let sandbox = Sandbox::new();
        sandbox.write("store/freshet.toml", config);
        let freshet = sandbox.at(NOW);
        sample::set_up(&sandbox, &freshet, 4);
        Self { sandbox, freshet }
    }

    fn save(&self) {
        self.sandbox.freshet("--data-dir store").ok("store save saved.db");
    }

    fn lose(&self, start: &str) {
        for path in files_in(&self.sandbox.path("store")) {
            if path.file_name().unwrap().to_str().unwrap().starts_with(start) {
                fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path)).unwrap();
            }
        }
    }

    fn restore(&self) {
        self.lose("freshet.db");
        self.sandbox.freshet("--data-dir store").ok("store restore saved.db");
    }

    /// Issues for a point over any error, and gives the product's id.
    fn issue(&self, point: usize) -> String {
        let draft = self.freshet.draft(&format!("--points {}", sample::lid(point)));
        self.id_of(&format!("issue {draft} --override checked"))
    }

    fn cancel(&self, point: usize) -> String {
        let draft = self.freshet.draft(&format!("--points {}", sample::lid(point)));
        self.freshet.ok(&format!("amend {draft} --action CAN"));
        self.id_of(&format!("issue {draft} --override mistaken"))
    }

    fn id_of(&self, words: &str) -> String {
        self.freshet.json(words)["id"].as_str().unwrap().into()
    }

    /// Checks that a NEW for the last point is refused with `phrase`, and overridden has this number.
    #[track_caller]
    fn expect_doubt(&self, phrase: &str, etn: u16) {
        let issue = format!("issue {}", self.freshet.draft("--points PT004"));
        let refused = self.freshet.run(&issue);
        refused.expect(3, "error[restored]");
        refused.expect(3, phrase);
        let issued = self.freshet.run(&format!("{issue} --override checked"));
        issued.expect(0, &format!("/O.NEW.KXYZ.FL.W.{etn:04}."));
    }

    /// The live events, such as `PT001 1`.
    fn events(&self) -> Vec<String> {
        let listed = self.freshet.json("events");
        let line =
            |it: &serde_json::Value| format!("{} {}", it["lid"].as_str().unwrap(), it["etn"]);
        let mut events = Vec::from_iter(listed["events"].as_array().unwrap().iter().map(line));
        events.sort();
        events
    }
}

/// The cursor and id of the first product that the stream gives after a cursor.
fn next_streamed(server: &ServerProcess, cursor: &str) -> Result<(String, String), Status> {
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let request = StreamProductsRequest { cursor: cursor.into(), ..Default::default() };
        let mut client = DeliveryServiceClient::new(server.channel().await);
        let mut stream = client.stream_products(request).await?.into_inner();
        stream.message().await?;
        let next = stream.message().await?.unwrap();
        Ok((next.cursor, next.product.unwrap().id))
    })
}

#[test]
fn a_lost_warning_and_a_lost_cancellation_are_learnt_from_the_out_folder() {
    let office = Office::new("");
    office.issue(1);
    office.save();
    let (warning, _) = (office.issue(2), office.cancel(1));
    office.restore();

    assert_eq!(office.events(), ["PT002 2"]);
    office.freshet.run(&format!("show {warning}")).expect(0, "/O.NEW.KXYZ.FL.W.0002.");
    let follow_up =
        office.freshet.run(&format!("issue {}", office.freshet.draft("--points PT002")));
    follow_up.expect(0, "/O.CON.KXYZ.FL.W.0002.");
    follow_up.expect(0, "warning[restored]");
    let alert = office.sandbox.files_in("store/out/cap").pop().unwrap();
    assert!(alert.split("<references>").nth(1).unwrap().contains(&warning), "{alert}");

    office.freshet.send("--points PT003 --mode test");
    office.expect_doubt("products found: 2)", 3);
    assert!(office.freshet.send("--points PT003").contains("/O.NEW.KXYZ.FL.W.0004."));
    assert_eq!(office.sandbox.files_in("store/out/oup").len(), 7);
}

#[test]
fn a_file_that_is_copied_back_by_hand_is_noticed_but_a_move_is_not() {
    let office = Office::new("");
    office.issue(1);
    fs::rename(office.sandbox.path("store"), office.sandbox.path("moved")).unwrap();
    office.sandbox.freshet(&format!("--data-dir moved --now {NOW}")).send("--points PT002");
    fs::rename(office.sandbox.path("moved"), office.sandbox.path("store")).unwrap();

    office.save();
    office.issue(3);
    office.lose("freshet.db");
    fs::copy(office.sandbox.path("saved.db"), office.sandbox.path("store/freshet.db")).unwrap();
    office.expect_doubt("warning 0003", 4);
}

#[test]
fn files_that_a_consumer_has_taken_are_known_from_the_ledger_and_from_cap() {
    let office = Office::new("");
    office.save();
    office.issue(1);
    office.cancel(1);
    fs::remove_dir_all(office.sandbox.path("store/out/oup")).unwrap();
    office.restore();
    office.expect_doubt("products found: 0, and 2 whose text is gone", 2);
    office.freshet.send("--points PT003");
}

#[test]
fn a_damaged_file_still_gives_its_number() {
    let office = Office::new("[targets.cap]\nenabled = false\n");
    office.save();
    office.issue(1);
    let file = &files_in(&office.sandbox.path("store/out/oup"))[0];
    fs::write(file, fs::read_to_string(file).unwrap().replace("\r\r\n", "\n\n")).unwrap();
    office.restore();
    office.expect_doubt("warning 0001", 2);
}

#[test]
fn a_text_database_of_its_own_is_learnt_from() {
    let office = Office::new("[targets.textdb]\ndatabase = 'texts.db'\n");
    office.save();
    office.issue(1);
    office.lose("out");
    office.restore();
    assert_eq!(office.events(), ["PT001 1"]);
    office.expect_doubt("warning 0001", 2);
}

#[test]
fn setting_a_higher_number_is_the_check_but_importing_an_old_one_is_not() {
    let office = Office::new("");
    let import = |last| {
        let etn = format!("[[etn]]\nyear = 2031\nsignificance = 'W'\nlast = {last}\n");
        office.sandbox.write("etn.toml", etn);
        office.freshet.ok("office import etn.toml");
    };
    import(6);
    office.save();
    office.restore();
    let issue = format!("issue {}", office.freshet.draft("--points PT001"));
    import(6);
    office.freshet.run(&issue).expect(3, "[[etn]]");
    import(8);
    office.freshet.run(&issue).expect(0, "/O.NEW.KXYZ.FL.W.0009.");
}

#[test]
fn a_draft_that_was_issued_since_gives_the_same_product_and_a_correction_is_not_repeated() {
    let office = Office::new("");
    let issue = format!("issue {}", office.freshet.draft("--points PT001"));
    office.save();
    let id = office.id_of(&issue);
    let text = office.freshet.ok(&format!("show {id}"));
    let correct = |word: &str| {
        office.sandbox.write("mended.txt", text.replacen("Alder", word, 1));
        office.freshet.run(&format!("correct {id} --text mended.txt"))
    };
    correct("Elder").expect(0, " CCA");
    office.restore();

    assert_eq!(office.id_of(&issue), id);
    correct("Older").expect(3, "not-correctable");
    assert_eq!(office.sandbox.files_in("store/out/oup").len(), 2);
}

#[test]
fn a_pending_warning_that_has_since_been_cancelled_waits_for_a_person() {
    let office = Office::new("[targets.wire]\nkind = 'oup'\nfolder = 'line/wire'\n");
    office.sandbox.write("store/line", "a file, where the folder should be");
    let (cancelled, _) = (office.issue(1), office.issue(2));
    office.save();
    office.cancel(1);
    office.restore();
    office.lose("line");

    eventually("the warning that stands has gone, and the recovered cancellation", || {
        office.freshet.ok("events");
        office.sandbox.files_in("store/line/wire").len() >= 2
    });
    let sent = office.sandbox.files_in("store/line/wire");
    assert!(sent.len() == 2 && sent[0].contains(".NEW.KXYZ.FL.W.0002."), "{sent:?}");
    assert!(sent[1].contains(".CAN.KXYZ.FL.W.0001."), "{sent:?}");
    let waiting = office.freshet.run("deliveries");
    assert!(waiting.says(&cancelled) && waiting.says("held back after a restore"), "{waiting:?}");
}

#[test]
fn a_folder_that_was_down_is_sent_the_recovered_products_in_order() {
    let office = Office::new("[targets.cap]\nfolder = 'line/cap'\n");
    office.sandbox.write("store/line", "a file, where the folder should be");
    office.save();
    let (warning, _) = (office.issue(1), office.cancel(1));
    office.restore();
    office.lose("line");

    eventually("both have gone", || {
        office.freshet.ok("events");
        office.sandbox.files_in("store/line/cap").len() >= 2
    });
    let sent = office.sandbox.files_in("store/line/cap");
    assert!(sent[0].contains("/O.NEW.") && sent[1].contains("/O.CAN."), "{sent:?}");
    assert!(sent[1].split("<references>").nth(1).unwrap().contains(&warning), "{sent:?}");
}

#[test]
fn neither_a_new_product_nor_a_resend_is_taken_for_a_repeat() {
    let office = Office::new("");
    let resend = format!("deliveries resend {} --target oup", office.issue(1));
    office.save();
    office.freshet.ok(&resend);
    office.freshet.ok(&format!("save {}", office.freshet.draft("--points PT003")));
    assert!(office.issue(2).starts_with("XYZ-000003-"));
    office.restore();

    office.freshet.ok(&resend);
    assert!(office.issue(3).starts_with("XYZ-000004-"));
    assert_eq!(office.sandbox.files_in("store/out/oup").len(), 5);
}

#[test]
fn a_cursor_goes_on_if_its_product_is_recovered_and_is_refused_if_not() {
    let office = Office::new("");
    office.issue(1);
    office.save();
    office.issue(2);
    let server = office.sandbox.serve_at(NOW);
    let (kept, _) = next_streamed(&server, "0").unwrap();
    let (lost, _) = next_streamed(&server, "1").unwrap();
    drop(server);

    office.restore();
    let next = office.issue(3);
    assert_eq!(next_streamed(&office.sandbox.serve_at(NOW), &lost).unwrap().1, next);

    office.lose("out");
    office.restore();
    let (next, _) = (office.issue(3), office.issue(4));
    let server = office.sandbox.serve_at(NOW);
    for void in [&lost, "2"] {
        let refusal = next_streamed(&server, void).unwrap_err();
        assert_eq!(refusal.code(), Code::InvalidArgument);
        assert!(refusal.message().contains(&format!("from the cursor {kept} ")), "{refusal}");
    }
    for sound in [&kept, "1"] {
        assert_eq!(next_streamed(&server, sound).unwrap().1, next);
    }
}

#[test]
fn what_only_a_backup_office_has_is_learnt_and_streamed() {
    let sandbox = Sandbox::new();
    let office = Office { freshet: sandbox.freshet("--data-dir store --office XYZ"), sandbox };
    let (sandbox, [xyz, abc]) = (&office.sandbox, [free_address(), free_address()]);
    let toml = sample::office("XYZ", 4).replace("[areas]", "backup = ['ABC']\n[areas]");
    sandbox.write("XYZ.toml", toml);
    sandbox.write("ABC.toml", sample::office("ABC", 1));
    sandbox.write("river.shef", sample::readings_from_now(4));
    office.freshet.ok("office import XYZ.toml");
    office.freshet.ok("ingest river.shef");
    sandbox.freshet("--data-dir backup").ok("office import ABC.toml");
    let serve = |folder: &str, home: &str, listen: &str| {
        let peers = format!("--peer XYZ=http://{xyz} --peer ABC=http://{abc}");
        let words = format!("serve --data-dir {folder} --home {home} --listen {listen} {peers}");
        ServerProcess::start(sandbox, &words)
    };
    let (home, backup) = (serve("store", "XYZ", &xyz), serve("backup", "ABC", &abc));
    office.save();
    let lost = office.issue(1);
    eventually("ABC has it", || backup.client(sandbox).run(&format!("show {lost}")).status == 0);
    drop(home);
    office.lose("out");
    office.restore();

    assert_eq!(office.events(), ["PT001 1"]);
    office.expect_doubt("warning 0001", 2);
    assert_eq!(next_streamed(&serve("store", "XYZ", &xyz), "0").unwrap().1, lost);
}

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn a_postgresql_database_that_was_put_back_is_marked_by_hand() {
    let (first, second) = (Cluster::new(), Cluster::new());
    let sandbox = Sandbox::new();
    sandbox.write("store/freshet.toml", "[database]\nurl_file = 'url'\n");
    sandbox.write("store/url", first.url());
    let office = Office { freshet: sandbox.at(NOW), sandbox };
    sample::set_up(&office.sandbox, &office.freshet, 4);
    office.issue(1);
    second.restore(&first.dump());
    office.issue(2);

    office.sandbox.write("store/url", second.url());
    office.freshet.run("store mark-restored").expect(0, "Marked 1 office as restored.");
    assert_eq!(office.events(), ["PT001 1", "PT002 2"]);
    office.expect_doubt("products found: 1)", 3);

    office.freshet.ok("store mark-restored");
    let issue = format!("issue {}", office.freshet.draft("--points PT003"));
    office.freshet.run(&issue).expect(3, "products found: 0)");
}
