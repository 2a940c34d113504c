//! A script that records how it was called.

use std::{fs, process::Command};

use super::Site;
use crate::conformance::Received;

/// The source of the recording script. It separates fields with byte 0x1F and ends each call with
/// 0x1E, neither of which is in any sample.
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
    /// The site whose data folder holds the script.
    pub site: Site,
}

/// One successful run of a [`Script`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// The value of `FRESHET_PRODUCT_ID`, and the text of the file that the script was given.
    pub received: Received,
    /// The value of `FRESHET_MODE`.
    pub mode: String,
    /// The value of `FRESHET_BBB`.
    pub bbb: String,
    /// The script's arguments, with `FILE` in place of the file's path.
    pub arguments: Vec<String>,
}

impl Script {
    /// A script that records its calls.
    pub fn recorder() -> Self {
        let script = Self::new(RECORDER);
        script.exit_with(0);
        script
    }

    /// Installs a script with the given source.
    pub fn new(source: &str) -> Self {
        let site = Site::default();
        fs::write(site.path("source"), source).unwrap();
        // Another process writes the executable. If this one did, a fork on another thread could
        // inherit the open file, and a file that is open for writing cannot be run.
        let install =
            Command::new("install").args(["source", "script"]).current_dir(site.path("")).status();
        assert!(install.unwrap().success());
        Self { site }
    }

    /// Sets the recorder's exit status. With any status but 0 it records nothing, and prints an
    /// error.
    pub fn exit_with(&self, status: u8) {
        fs::write(self.site.path("status"), status.to_string()).unwrap();
    }

    /// The calls that the recorder has recorded, in order.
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
