//! Calls one plugin, whether linked or in a library, and checks that each answer fits its request.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use freshet_plugin_sdk::{
    Plugin, answer,
    messages::{
        CheckRequest, Checked, DescribeRequest, Description, Needs, RenderRequest, Rendered,
        Request, TrendRequest, Trends, request::Call, response::Answer,
    },
};

use crate::{error::Error, library::Library};

/// A plugin that is in use.
#[derive(Clone, Debug, PartialEq)]
pub struct Loaded {
    /// The plugin's name, and the sections, trend variants and stock files that it offers.
    pub description: Description,
    /// The plugin's library; `None` if the plugin is linked into the program.
    pub path: Option<PathBuf>,
}

/// A plugin that can be called. Errors from its calls name the plugin.
pub(crate) struct PluginHandle {
    pub loaded: Loaded,
    source: Source,
}

/// Where a plugin's code runs: in this process, or in its library's child processes.
enum Source {
    Linked(Arc<dyn Plugin>),
    Library(Library),
}

impl Source {
    fn call(&self, call: Call) -> Result<Answer, Error> {
        let request = Request { call: Some(call) };
        match self {
            Self::Library(library) => library.call(&request),
            Self::Linked(plugin) => match answer(plugin.as_ref(), &request).answer {
                Some(Answer::Failure(failure)) => Err(Error::Reported(failure)),
                answer => answer.ok_or(Error::WrongAnswerKind),
            },
        }
    }
}

impl PluginHandle {
    pub(crate) fn linked(plugin: Arc<dyn Plugin>) -> Result<Self, Error> {
        Self::new(Source::Linked(plugin), None)
    }

    pub(crate) fn library(path: &Path, library: Library) -> Result<Self, Error> {
        Self::new(Source::Library(library), Some(path.into()))
    }

    /// Asks the plugin to describe itself, and checks the names in its description.
    fn new(source: Source, path: Option<PathBuf>) -> Result<Self, Error> {
        let Answer::Description(description) = source.call(Call::Describe(DescribeRequest {}))?
        else {
            return Err(Error::WrongAnswerKind);
        };
        let allowed = |c| matches!(c, 'a'..='z' | '0'..='9' | '_' | '-');
        let Description { name, sections, trend_variants, .. } = &description;
        let mut names = std::iter::once(name).chain(sections).chain(trend_variants);
        if let Some(bad) = names.find(|name| name.is_empty() || !name.chars().all(allowed)) {
            return Err(Error::InvalidName(bad.clone()));
        }
        Ok(Self { loaded: Loaded { description, path }, source })
    }

    pub(crate) fn description(&self) -> &Description {
        &self.loaded.description
    }

    pub(crate) fn needs(&self, request: RenderRequest) -> Result<Needs, Error> {
        match self.call(Call::Needs(request))? {
            Answer::Needs(needs) => Ok(needs),
            _ => Err(self.failed(Error::WrongAnswerKind)),
        }
    }

    /// Renders the passages. Fails unless the plugin writes exactly as many as were requested.
    pub(crate) fn render(&self, request: RenderRequest) -> Result<Rendered, Error> {
        let requested = request.passages.len();
        match self.call(Call::Render(request))? {
            Answer::Rendered(rendered) if rendered.passages.len() == requested => Ok(rendered),
            Answer::Rendered(Rendered { passages, .. }) => {
                Err(self.failed(Error::WrongPassageCount { written: passages.len(), requested }))
            }
            _ => Err(self.failed(Error::WrongAnswerKind)),
        }
    }

    /// Gets the trend phrases, keeping only those for the requested points.
    pub(crate) fn trend(&self, request: TrendRequest) -> Result<Trends, Error> {
        let requested = request.lids.clone();
        match self.call(Call::Trend(request))? {
            Answer::Trends(mut trends) => {
                // A point that was not requested may use another variant, so its phrase is dropped.
                trends.phrases.retain(|lid, _| requested.contains(lid));
                Ok(trends)
            }
            _ => Err(self.failed(Error::WrongAnswerKind)),
        }
    }

    pub(crate) fn check(&self, request: CheckRequest) -> Result<Checked, Error> {
        match self.call(Call::Check(request))? {
            Answer::Checked(checked) => Ok(checked),
            _ => Err(self.failed(Error::WrongAnswerKind)),
        }
    }

    fn call(&self, call: Call) -> Result<Answer, Error> {
        self.source.call(call).map_err(|cause| self.failed(cause))
    }

    /// Wraps an error so that its message names this plugin.
    fn failed(&self, cause: Error) -> Error {
        Error::PluginFailed { plugin: self.display_name(), cause: Box::new(cause) }
    }

    /// How messages refer to this plugin: by its name, and its path if it is a library.
    pub(crate) fn display_name(&self) -> String {
        let name = &self.description().name;
        match &self.loaded.path {
            Some(path) => format!("the plugin \"{name}\" ({})", path.display()),
            None => format!("the built-in plugin \"{name}\""),
        }
    }
}
