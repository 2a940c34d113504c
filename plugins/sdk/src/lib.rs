//! Write a Freshet wording plugin.
#![warn(missing_docs)]

pub use freshet_proto::{plugin as messages, time};
use messages::{
    CheckRequest, Checked, Description, Needs, RenderRequest, Rendered, Request, Response,
    TrendRequest, Trends, request::Call, response::Answer,
};

/// Why a plugin could not answer, in words for the forecaster. It fails the draft.
pub type Failure = String;

/// A source of wording. Implement [`describe`](Self::describe) and the calls that it promises.
///
/// A plugin is pure: it reads no clock, file or network, and the same request gets the same answer.
pub trait Plugin: Send + Sync {
    /// Names the plugin and the sections and trend variants that it writes.
    fn describe(&self) -> Description;

    /// Says which extra readings, places and trend phrases [`render`](Self::render) will need.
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

    /// Finds the faults in those files that this plugin reads.
    fn check(&self, _request: &CheckRequest) -> Result<Checked, Failure> {
        Ok(Checked::default())
    }
}

/// Answers one request, as the server would have it answered.
pub fn answer(plugin: &dyn Plugin, request: &Request) -> Response {
    let answer = match &request.call {
        Some(Call::Describe(_)) => Ok(Answer::Description(plugin.describe())),
        Some(Call::Needs(request)) => plugin.needs(request).map(Answer::Needs),
        Some(Call::Render(request)) => plugin.render(request).map(Answer::Rendered),
        Some(Call::Trend(request)) => plugin.trend(request).map(Answer::Trends),
        Some(Call::Check(request)) => plugin.check(request).map(Answer::Checked),
        None => Err("this plugin does not know the call; it was built for an older Freshet".into()),
    };
    Response { answer: Some(answer.unwrap_or_else(Answer::Failure)) }
}
