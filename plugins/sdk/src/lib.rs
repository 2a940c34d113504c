//! Write a Freshet wording plugin: implement [`Plugin`] and name it in [`export_plugin!`].
//!
//! Build the crate as a `cdylib` and put the library in the server's plugin folder. This example
//! adds a section that names the gauges in a product:
//!
//! ```
//! #![forbid(unsafe_code)]
//! use freshet_plugin_sdk::{Failure, Plugin, export_plugin, messages::*};
//!
//! struct Gauges;
//!
//! impl Plugin for Gauges {
//!     fn describe(&self) -> Description {
//!         let sections = vec!["gauges".into()];
//!         Description { name: "gauges".into(), sections, ..Default::default() }
//!     }
//!
//!     fn render(&self, request: &RenderRequest) -> Result<Rendered, Failure> {
//!         let wording = |passage: &Passage| {
//!             let text = format!("Gauges: {}", passage.lids.join(", "));
//!             Wording { lines: vec![Line { content: Some(line::Content::Text(text)) }] }
//!         };
//!         let passages = request.passages.iter().map(wording).collect();
//!         Ok(Rendered { passages, ..Default::default() })
//!     }
//! }
//!
//! export_plugin!(Gauges);
//!
//! // A plugin is pure, so its tests need no server.
//! let passage = Passage { lids: vec!["MLBI4".into()], ..Default::default() };
//! let rendered = Gauges.render(&RenderRequest { passages: vec![passage], ..Default::default() })?;
//! let first = &rendered.passages[0].lines[0];
//! assert_eq!(first.content, Some(line::Content::Text("Gauges: MLBI4".into())));
//! # Ok::<(), Failure>(())
//! ```
#![warn(missing_docs)]

pub mod abi;
mod export;

use std::panic::{AssertUnwindSafe, catch_unwind};

pub use freshet_proto::{plugin as messages, time};
use messages::{
    CheckRequest, Checked, Description, Needs, RenderRequest, Rendered, Request, Response,
    TrendRequest, Trends, request::Call, response::Answer,
};

/// Why a plugin could not answer, in words for the forecaster. Returning one fails the draft.
pub type Failure = String;

/// A source of wording. Implement [`describe`](Self::describe), and the calls for the sections and
/// trend variants that the description lists.
///
/// A plugin is pure: it reads no clock, file or network, and the same request gets the same answer.
pub trait Plugin: Send + Sync {
    /// Names the plugin and the sections and trend variants that it writes.
    fn describe(&self) -> Description;

    /// Lists the extra readings, locations and trend phrases that [`render`](Self::render) will
    /// need.
    fn needs(&self, _request: &RenderRequest) -> Result<Needs, Failure> {
        Ok(Needs::default())
    }

    /// Writes the passages asked for.
    fn render(&self, _request: &RenderRequest) -> Result<Rendered, Failure> {
        Err("this plugin writes no sections".into())
    }

    /// Writes a trend phrase for each point asked for.
    fn trend(&self, _request: &TrendRequest) -> Result<Trends, Failure> {
        Err("this plugin writes no trend phrases".into())
    }

    /// Checks the files that this plugin reads, and ignores the others.
    fn check(&self, _request: &CheckRequest) -> Result<Checked, Failure> {
        Ok(Checked::default())
    }
}

/// Calls the [`Plugin`] method that `request` asks for. A panic becomes a failure response.
pub fn answer(plugin: &dyn Plugin, request: &Request) -> Response {
    respond(|| dispatch(plugin, request))
}

fn dispatch(plugin: &dyn Plugin, request: &Request) -> Result<Answer, Failure> {
    match &request.call {
        Some(Call::Describe(_)) => Ok(Answer::Description(plugin.describe())),
        Some(Call::Needs(request)) => plugin.needs(request).map(Answer::Needs),
        Some(Call::Render(request)) => plugin.render(request).map(Answer::Rendered),
        Some(Call::Trend(request)) => plugin.trend(request).map(Answer::Trends),
        Some(Call::Check(request)) => plugin.check(request).map(Answer::Checked),
        None => Err("this plugin does not know the call; it was built for an older Freshet".into()),
    }
}

/// Runs `work` and wraps its result in a response, turning a panic into a failure.
fn respond(work: impl FnOnce() -> Result<Answer, Failure>) -> Response {
    // Unwinding is safe because a plugin keeps no state between calls.
    let answer = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
        Err(format!("it panicked: {}", text.unwrap_or("no message")))
    });
    Response { answer: Some(answer.unwrap_or_else(Answer::Failure)) }
}
