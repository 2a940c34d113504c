//! The rules that hold for every command.

use std::{
    io::{BufRead, BufReader},
    process::Stdio,
};

use crate::harness::{
    Run, Sandbox, ServerProcess,
    sample::{self, NOW},
};

#[test]
fn flags_that_cannot_go_together_are_wrong_usage_on_either_side_of_the_command() {
    let freshet = Sandbox::new();
    for (words, said) in [
        (
            format!("--server http://127.0.0.1:1 status --now {NOW}"),
            "--now cannot be used with --server",
        ),
        ("--data-dir a status --server http://127.0.0.1:1".into(), "not both"),
        (format!("status --now {NOW}"), "--now needs --data-dir"),
        ("--data-dir a --now tomorrow status".into(), "such as 2026-10-02T08:05:00Z"),
        ("--data-dir a issue x --override ' '".into(), "say why"),
    ] {
        freshet.freshet("").run(&words).expect(2, said);
    }
}

#[test]
fn a_store_on_the_real_clock_refuses_a_replay() {
    let sandbox = Sandbox::new();
    sandbox.freshet("--data-dir store").run("status").expect(1, "import an office.toml first");
    sandbox.at(NOW).run("status").expect(1, "runs on the real clock");
}

#[test]
fn a_replay_ignores_what_was_not_yet_known() {
    let sandbox = Sandbox::new();
    sample::set_up(&sandbox, &sandbox.at(NOW), 1);
    let due = |now: &str| {
        let point = &sandbox.at(now).json("status")["points"][0];
        (
            point["action"].to_string(),
            point["product"].to_string(),
            point["observed"]["value"].as_f64(),
        )
    };
    assert_eq!(due("2031-03-10T10:59:00Z"), ("null".into(), "null".into(), None));
    assert_eq!(due("2031-03-10T11:00:00Z"), ("\"NEW\"".into(), "\"FLW\"".into(), None));
    assert_eq!(due(NOW).2, Some(11.0));
}

#[test]
fn among_several_offices_one_must_be_named_or_be_home() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at(NOW);
    sample::set_up(&sandbox, &freshet, 1);
    sandbox.write("other.toml", sample::office("ABC", 1));
    freshet.ok("office import other.toml");

    freshet.run("status").expect(1, "say which office is meant: ABC, XYZ");
    assert!(freshet.send("--office XYZ").contains("/O.NEW.KXYZ.FL.W.0001."));
    let server =
        ServerProcess::start(&sandbox, &format!("serve --data-dir store --now {NOW} --home ABC"));
    assert!(server.client(&sandbox).send("").contains("/O.NEW.KABC.FL.W.0001."));
}

#[test]
fn a_pinned_server_makes_nothing_in_another_mode() {
    let sandbox = Sandbox::new();
    sample::set_up(&sandbox, &sandbox.at(NOW), 1);
    let real = sandbox.at(NOW).draft("");
    let server = ServerProcess::start(
        &sandbox,
        &format!("serve --data-dir store --now {NOW} --mode practice"),
    );
    let freshet = server.client(&sandbox);

    freshet.run("draft --mode operational").expect(1, "pinned to practice mode");
    freshet.run(&format!("issue {real}")).expect(1, "pinned to practice mode");
    assert!(freshet.send("").contains("/T.NEW."));
    freshet.run("status").expect(0, "PRACTICE MODE");
    assert!(sandbox.files_in("store/out/oup").is_empty());
}

#[test]
fn the_delivered_file_is_the_product_in_wire_form() {
    let sandbox = Sandbox::new();
    sample::set_up(&sandbox, &sandbox.at(NOW), 1);
    let product = sandbox.at(NOW).send("");
    assert_eq!(sandbox.files_in("store/out/oup"), [product.replace('\n', "\r\r\n")]);
}

#[test]
fn wording_is_edited_in_the_users_editor_and_survives_a_conflict() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at(NOW);
    sample::set_up(&sandbox, &freshet, 1);
    let id = freshet.draft("");
    let edit = |change: &str| {
        Run::of(
            freshet
                .command(&format!("edit {id}"))
                .env("EDITOR", format!("sed -i.bak -e '{change}'")),
        )
    };

    let refused = edit("s/Never drive/Do not drive/; s/O.NEW/O.CAN/");
    refused.expect(3, "conflict[coded-line]");
    let kept = refused.stderr.split("kept in ").nth(1).unwrap().split(". Mend").next().unwrap();
    assert!(std::fs::read_to_string(kept).unwrap().contains("Do not drive"));

    edit("s/Never drive/Do not drive/").expect(0, "Do not drive");
    assert!(freshet.ok(&format!("issue {id}")).contains("Do not drive"));
}

#[test]
fn completions_and_man_pages_cover_the_commands() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.freshet("");
    freshet.run("completions bash").expect(0, "take-over");
    freshet.ok("man-pages man/man1");
    let page = std::fs::read_to_string(sandbox.path("man/man1/freshet-issue.1")).unwrap();
    assert!(page.contains("override"), "{page}");
    freshet.run("man-pages man/man1/freshet.1").expect(1, "cannot write to man/man1/freshet.1");
}

#[test]
fn a_correction_typed_for_a_preview_is_kept() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at(NOW);
    sample::set_up(&sandbox, &freshet, 1);
    let product = freshet.json(&format!("issue {}", freshet.draft("")));
    let correct = format!("correct {}", product["id"].as_str().unwrap());

    let mut preview = freshet.command(&format!("{correct} --preview"));
    let shown = Run::of(preview.env("EDITOR", "sed -i.bak -e 's/Never drive/Do not drive/'"));
    shown.expect(0, "Nothing was issued");
    let kept = shown.stderr.split("kept in ").nth(1).unwrap().split(". To send").next().unwrap();
    assert!(freshet.ok(&format!("{correct} --text {kept}")).contains("Do not drive"));
}

#[test]
fn a_suggested_command_reaches_the_same_plugins_and_office() {
    let sandbox = Sandbox::new();
    sample::set_up(&sandbox, &sandbox.at(NOW), 1);
    sandbox.write("own/README", "");
    let drafted = sandbox.at(NOW).run("draft --plugin-dir own");
    drafted.expect(0, "To send it: freshet --data-dir store --plugin-dir own");

    let server = sandbox.serve_at(NOW);
    let mut watch = server.client(&sandbox).command("watch --office XYZ");
    let mut watch = watch.stderr(Stdio::piped()).spawn().unwrap();
    let mut said = BufReader::new(watch.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(said.next().unwrap().starts_with("Watching"));
    drop(server);
    let advice = said.last().unwrap();
    assert!(advice.contains(" --office XYZ watch --cursor "), "{advice}");
    assert_eq!(watch.wait().unwrap().code(), Some(1));
}
