use std::{fs, io::Read, path::Path, process::Command};

use freshet_adapter_sdk::{
    Context, Exit, Outcome, Program,
    conformance::{Script, samples},
};

async fn run(script: &Script, name: &str) -> Result<Exit, Outcome> {
    let program = Program::new(name, &Context::new("site", script.site.path("")));
    program.run(&samples::warning(), "text", |file| vec![file]).await
}

#[tokio::test]
async fn the_report_ends_with_the_end_of_the_output() {
    let script =
        Script::new("#!/bin/sh\necho \"$1\" > file\nseq 50000\necho 'no route' >&2\nexit 7\n");
    let Exit { status, report, .. } = run(&script, "script").await.unwrap();
    assert_eq!(status, 7);
    assert!(report.contains("script exited with status 7: "), "{report}");
    assert!(report.ends_with("49999 50000 no route") && report.len() < 700, "{report}");
    let file = fs::read_to_string(script.site.path("file")).unwrap();
    assert!(file.ends_with("rpf_product.sample-1\n") && !Path::new(file.trim()).exists());
}

#[tokio::test]
async fn a_program_that_is_missing_or_killed_is_tried_later() {
    let script = Script::new("#!/bin/sh\nkill -KILL $$\n");
    for (name, reason) in [("absent", "cannot run"), ("script", "SIGKILL")] {
        let outcome = run(&script, name).await;
        assert!(
            matches!(&outcome, Err(Outcome::TryLater(why)) if why.contains(reason)),
            "{outcome:?}"
        );
    }
}

#[tokio::test]
async fn dropping_a_run_kills_what_the_script_started() {
    let script = Script::new("#!/bin/sh\n(sleep 20; echo survived) > pipe &\nwait\n");
    let pipe = script.site.path("pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    // The pipe opens once the script's child is running, and reaches its end when the child is
    // gone.
    let opened = tokio::task::spawn_blocking(|| fs::File::open(pipe).unwrap());
    let mut pipe = tokio::select! {
        exit = run(&script, "script") => panic!("{exit:?}"),
        pipe = opened => pipe.unwrap(),
    };
    let mut output = String::new();
    pipe.read_to_string(&mut output).unwrap();
    assert_eq!(output, "");
}
