//! Plugin libraries, loaded by the real command.

use std::env::consts::DLL_SUFFIX;

use crate::harness::{
    Sandbox, ServerProcess,
    sample::{self, NOW},
};

#[test]
fn libraries_replace_the_stock_plugins_without_a_restart_and_write_the_same() {
    let sandbox = Sandbox::new();
    sample::set_up(&sandbox, &sandbox.at(NOW), 2);
    sandbox.write(&format!("plugins/libjunk{DLL_SUFFIX}"), "not a library");
    let server = ServerProcess::start(
        &sandbox,
        &format!("serve --data-dir store --now {NOW} --plugin-dir plugins"),
    );
    let freshet = server.client(&sandbox);
    let drafts = || {
        ["flw_def", "rvs_def"].map(|name| freshet.ok(&format!("draft --dry-run --settings {name}")))
    };

    let listed = freshet.run("plugins");
    listed.expect(0, "linked in");
    listed.expect(0, "libjunk");
    let linked = drafts();

    sandbox.install_plugin("freshet_sections");
    sandbox.install_plugin("freshet_trend");
    let reloaded = freshet.ok("plugins reload");
    assert!(
        reloaded.contains("plugins/libfreshet_sections") && !reloaded.contains("linked in"),
        "{reloaded}"
    );
    assert_eq!(drafts(), linked);
}

#[test]
fn the_exported_stock_files_are_sound_and_write_the_same_as_the_offices_own() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at(NOW);
    sample::set_up(&sandbox, &freshet, 1);
    let stock = freshet.ok("draft --dry-run");

    freshet.ok("office export wording --stock");
    freshet.run("office export wording --stock").expect(1, "is there already");
    freshet.run("check wording").expect(0, "0 errors, 0 warnings");
    freshet.ok("office import wording");
    assert_eq!(freshet.ok("draft --dry-run"), stock);
}

#[test]
fn check_shows_a_templates_fault_under_its_source_line() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "roundup.tpl.XYZ",
        "name: mine\r\ncondition: TRUE\r\nphrasestr:It is <ObsStage> feet.\r\n",
    );
    let run = sandbox.freshet("").run("check roundup.tpl.XYZ");
    run.expect(3, "roundup.tpl.XYZ:3:17: error[unknown-variable]");
    run.expect(3, "did you mean <ObsStg>?");
    assert!(
        run.stdout
            .ends_with("     3 | phrasestr:It is <ObsStage> feet.\n       |                 ^\n"),
        "{}",
        run.stdout
    );
}
