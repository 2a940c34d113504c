//! A temporary plugin folder, and builders of requests for its plugins.

use std::{
    env::{self, consts},
    fs,
    path::{Path, PathBuf},
    process::Command,
    sync::Arc,
    time::Duration,
};

use freshet_plugin_host::{Host, Options};
use freshet_plugin_sdk::{Failure, Plugin, messages::*, time::Timestamp};
use freshet_trend::Trend;
use tempfile::TempDir;

pub(crate) struct Folder(TempDir);

impl Folder {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Compiles a C file, whose path is relative to this crate's folder, into the library `name`.
    pub(crate) fn compile(&self, source: &str, name: &str, flags: &[&str]) -> &Self {
        let status = Command::new("cc")
            .current_dir(env!("CARGO_MANIFEST_DIR"))
            .args(["-shared", "-fPIC", "-Wall", "-Wextra", "-I../../plugins/sdk/include", source])
            .args(flags)
            .arg("-o")
            .arg(self.path(name))
            .status();
        assert!(status.unwrap().success());
        self
    }

    /// Compiles `faulty.c`, the plugin that misbehaves on request, into the library `name`.
    pub(crate) fn faulty(&self, name: &str, flags: &[&str]) -> &Self {
        self.compile("tests/host/faulty.c", name, flags)
    }

    /// Copies in the library of a crate that these tests depend on.
    pub(crate) fn install(&self, library: &str, name: &str) -> &Self {
        let built = format!("{}{library}{}", consts::DLL_PREFIX, consts::DLL_SUFFIX);
        fs::copy(env::current_exe().unwrap().with_file_name(built), self.path(name)).unwrap();
        self
    }

    pub(crate) fn host(&self) -> Host {
        self.host_with_limit(Duration::from_secs(60))
    }

    pub(crate) fn host_with_limit(&self, time_limit: Duration) -> Host {
        Host::start(vec![Arc::new(Trend)], Options { time_limit, ..options(Some(self.0.path())) })
    }
}

pub(crate) fn options(folder: Option<&Path>) -> Options {
    Options {
        folder: folder.map(Into::into),
        time_limit: Duration::from_secs(60),
        child: (env::current_exe().unwrap(), crate::CHILD.map(Into::into).into()),
    }
}

/// A passage of (section, template) entries.
pub(crate) fn passage(entries: &[(&str, &str)]) -> Passage {
    let entry = |&(section, template): &(&str, &str)| Entry {
        section: section.into(),
        template: template.into(),
        subject: None,
    };
    Passage { entries: entries.iter().map(entry).collect(), ..Default::default() }
}

pub(crate) fn texts(rendered: &Rendered) -> Vec<Vec<&str>> {
    fn text(line: &Line) -> &str {
        let Some(line::Content::Text(text)) = &line.content else { panic!("{line:?}") };
        text
    }
    rendered.passages.iter().map(|wording| wording.lines.iter().map(text).collect()).collect()
}

/// The line that the faulty plugin writes for a template.
pub(crate) fn render(plugins: &dyn Plugin, template: &str) -> Result<String, Failure> {
    let passages = vec![passage(&[("faulty", template)])];
    let rendered = plugins.render(&RenderRequest { passages, ..Default::default() })?;
    Ok(texts(&rendered).concat().concat())
}

/// A trend request for a river that rises from 11 feet at 7 AM CDT on a Monday to 15.5 feet, past a
/// flood stage of 12.
pub(crate) fn trend_request(variant: &str) -> TrendRequest {
    let time = |hours: i64| Some(Timestamp { seconds: 1_933_329_600 + hours * 3600, nanos: 0 });
    let level = |hours, value| Level { time: time(hours), value, ..Default::default() };
    let location = Location { lid: "MLBI4".into(), river: "Alder".into(), ..Default::default() };
    let point = PointFacts {
        location: Some(location),
        thresholds: Some(Thresholds { flood: Some(12.0), ..Default::default() }),
        observed: vec![level(0, 11.0)],
        forecast: vec![level(12, 13.0), level(24, 15.5), level(48, 11.0)],
        ..Default::default()
    };
    let facts = Facts {
        now: time(0),
        office: Some(OfficeFacts {
            id: "XYZ".into(),
            time_zone: "America/Chicago".into(),
            ..Default::default()
        }),
        points: vec![point],
        ..Default::default()
    };
    let lids = vec!["MLBI4".into()];
    TrendRequest { facts: Some(facts), variant: variant.into(), lids, ..Default::default() }
}
