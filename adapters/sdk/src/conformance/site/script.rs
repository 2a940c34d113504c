//! A script that records how it was called.

use std::{fs, process::Command};

use super::Site;
use crate::conformance::Received;

/// Each field ends with a byte that no sample holds, and each call with another.
const RECORDER: &str = r#"#!/bin/sh
for argument; do [ -f "$argument" ] && file=$argument; done
status=$(cat status)
[ "$status" = 0 ] || { echo "the line is down" >&2; exit "$status"; }
{
    printf '%s\037' "$FRESHET_PRODUCT_ID" "$FRESHET_MODE" "$FRESHET_BBB"
    cat "$file"
    for argument; do
        [ "$argument" = "$file" ] && argument=FILE
        printf '\037%s' "$argument"
    done
    printf '\036'
} >> calls
"#;

/// A [`Site`] with a program called `script` in its data folder.
#[derive(Debug)]
pub struct Script {
    /// Where it is.
    pub site: Site,
}

/// One successful run of a [`Script`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// `FRESHET_PRODUCT_ID`, and the file's text.
    pub received: Received,
    /// `FRESHET_MODE`.
    pub mode: String,
    /// `FRESHET_BBB`.
    pub bbb: String,
    /// With `FILE` in place of the file's path.
    pub arguments: Vec<String>,
}

impl Script {
    /// A script that records its calls.
    pub fn recorder() -> Self {
        let script = Self::new(RECORDER);
        script.exit_with(0);
        script
    }

    /// A script of the test's own.
    pub fn new(source: &str) -> Self {
        let site = Site::default();
        fs::write(site.path("source"), source).unwrap();
        // Written by another process: a file that a forked thread holds open cannot be run.
        let install =
            Command::new("install").args(["source", "script"]).current_dir(site.path("")).status();
        assert!(install.unwrap().success());
        Self { site }
    }

    /// Sets the recorder's exit status. With any but 0 it records nothing, and complains.
    pub fn exit_with(&self, status: u8) {
        fs::write(self.site.path("status"), status.to_string()).unwrap();
    }

    /// What the recorder has recorded.
    pub fn calls(&self) -> Vec<Call> {
        let calls = fs::read_to_string(self.site.path("calls")).unwrap_or_default();
        let call = |call: &str| {
            let mut fields = call.split('\x1f').map(String::from);
            let [id, mode, bbb, text] = std::array::from_fn(|_| fields.next().unwrap());
            Call { received: Received { id, text }, mode, bbb, arguments: fields.collect() }
        };
        calls.split_terminator('\x1e').map(call).collect()
    }
}
