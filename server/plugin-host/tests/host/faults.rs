//! A plugin that crashes, hangs or answers badly fails one call, and the next call works.

use std::{
    io::Read,
    os::{
        fd::OwnedFd,
        unix::{net::UnixStream, process::CommandExt},
    },
    process::Command,
    thread,
    time::Duration,
};

use freshet_plugin_sdk::Plugin;
use rustix::process::{
    Pid, Signal, WaitId, WaitIdOptions, kill_process, test_kill_process, waitid,
};

use crate::folder::{Folder, options, render, trend_request};

/// The id of the child process that is running the faulty plugin.
fn child_of(plugins: &dyn Plugin) -> Pid {
    let line = render(plugins, "FINE").unwrap();
    Pid::from_raw(line["faulty ".len()..].parse().unwrap()).unwrap()
}

/// Whether a child has ended and been reaped. An unreaped child can still be signalled.
fn is_gone(child: Pid) -> bool {
    test_kill_process(child).is_err()
}

#[test]
fn each_fault_names_the_plugin_and_the_next_call_works() {
    let folder = Folder::new();
    let plugins = folder.faulty("libfaulty.so", &[]).host().plugins();
    let prefix =
        format!("the plugin \"faulty\" ({}) failed", folder.path("libfaulty.so").display());
    for (template, cause) in [
        ("CRASH", "it crashed (signal: 9"),
        ("EXIT", "it crashed (exit status: 0)"),
        #[cfg(target_os = "linux")]
        ("GREED", "it crashed (exit status: 3)"),
        ("RUBBISH", "its answer was rubbish"),
        ("SCRIBBLE", "its answer was rubbish"),
        ("SILENCE", "its answer was empty"),
        ("DELUGE", "its answer was over 16 MiB"),
        ("WRONG_KIND", "it answered a different call"),
        ("NO_PASSAGES", "it wrote 0 passages for 1"),
    ] {
        let failure = render(&*plugins, template).unwrap_err();
        assert!(failure.starts_with(&format!("{prefix}: {cause}")), "{failure}");
        assert!(render(&*plugins, "FINE").is_ok(), "after {template}");
    }
}

#[test]
fn a_hang_is_stopped() {
    let folder = Folder::new();
    let limit = Duration::from_secs(3);
    let plugins = folder.faulty("libfaulty.so", &[]).host_with_limit(limit).plugins();
    let hung = child_of(&*plugins);
    let failure = render(&*plugins, "HANG").unwrap_err();
    assert!(failure.ends_with("it gave no answer within 3s and was stopped"), "{failure}");
    assert!(is_gone(hung));
    assert_ne!(child_of(&*plugins), hung);
}

#[test]
fn printing_does_no_harm() {
    let folder = Folder::new();
    let plugins = folder.faulty("libfaulty.so", &[]).host().plugins();
    assert_eq!(render(&*plugins, "CHATTER").unwrap(), render(&*plugins, "FINE").unwrap());
}

#[test]
fn a_child_killed_while_idle_fails_no_call() {
    let folder = Folder::new();
    let plugins = folder.faulty("libfaulty.so", &[]).host().plugins();
    let killed = child_of(&*plugins);
    kill_process(killed, Signal::KILL).unwrap();
    waitid(WaitId::Pid(killed), WaitIdOptions::EXITED | WaitIdOptions::NOWAIT).unwrap();
    assert_ne!(child_of(&*plugins), killed);
    assert!(is_gone(killed));
}

#[test]
fn children_end_when_their_plugin_set_is_dropped() {
    let folder = Folder::new();
    let host = folder.faulty("libfaulty.so", &[]).host();
    let first = child_of(&*host.plugins());
    let second = child_of(&*host.reload());
    assert!(is_gone(first) && !is_gone(second));
    drop(host);
    assert!(is_gone(second));
}

#[test]
fn a_hung_child_ends_when_its_host_dies() {
    let folder = Folder::new();
    folder.faulty("libfaulty.so", &["-DON_LOAD=if (write(0, \"!\", 1)) sleep(30), _exit(0)"]);
    let (mut host, child_socket) = UnixStream::pair().unwrap();
    let (program, arguments) = options(None).child;
    let mut child = Command::new(program)
        .args(arguments)
        .arg(folder.path("libfaulty.so"))
        .stdin(OwnedFd::from(child_socket))
        .process_group(0)
        .spawn()
        .unwrap();
    // The library writes one byte just before it hangs.
    host.read_exact(&mut [0]).unwrap();
    drop(host);
    assert_eq!(child.wait().unwrap().code(), None, "it kills itself");
}

#[test]
fn crashes_do_not_affect_concurrent_calls() {
    let folder = Folder::new();
    let plugins = &*folder.faulty("libfaulty.so", &[]).host().plugins();
    thread::scope(|scope| {
        for draft in 0..32 {
            scope.spawn(move || {
                let template = if draft % 4 == 0 { "CRASH" } else { "FINE" };
                for _ in 0..4 {
                    assert_eq!(render(plugins, template).is_ok(), template == "FINE");
                    assert!(plugins.trend(&trend_request("plain")).is_ok());
                }
            });
        }
    });
}
