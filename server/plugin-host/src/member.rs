//! One plugin of a set, linked or loaded, behind calls whose answers are checked.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use freshet_plugin_sdk::{
    Failure, Plugin, answer,
    messages::{
        CheckRequest, Checked, DescribeRequest, Description, Needs, RenderRequest, Rendered,
        Request, TrendRequest, Trends, request::Call, response::Answer,
    },
};

use crate::library::Library;

const WRONG_KIND: &str = "it answered a different call from the one made";

/// A plugin that is in use.
#[derive(Clone, Debug, PartialEq)]
pub struct Loaded {
    /// What it offers.
    pub description: Description,
    /// Its library; `None` if it is linked into the program.
    pub path: Option<PathBuf>,
}

pub(crate) struct Member {
    pub loaded: Loaded,
    source: Source,
}

enum Source {
    Linked(Arc<dyn Plugin>),
    Library(Library),
}

impl Source {
    fn call(&self, call: Call) -> Result<Answer, Failure> {
        let request = Request { call: Some(call) };
        match self {
            Self::Library(library) => library.call(&request),
            Self::Linked(plugin) => match answer(plugin.as_ref(), &request).answer {
                Some(Answer::Failure(failure)) => Err(failure),
                answer => answer.ok_or_else(|| WRONG_KIND.into()),
            },
        }
    }
}

impl Member {
    pub(crate) fn linked(plugin: Arc<dyn Plugin>) -> Result<Self, Failure> {
        Self::new(Source::Linked(plugin), None)
    }

    pub(crate) fn library(path: &Path, library: Library) -> Result<Self, Failure> {
        Self::new(Source::Library(library), Some(path.into()))
    }

    fn new(source: Source, path: Option<PathBuf>) -> Result<Self, Failure> {
        let Answer::Description(description) = source.call(Call::Describe(DescribeRequest {}))?
        else {
            return Err(WRONG_KIND.into());
        };
        let allowed = |c| matches!(c, 'a'..='z' | '0'..='9' | '_' | '-');
        let Description { name, sections, trend_variants, .. } = &description;
        let mut names = std::iter::once(name).chain(sections).chain(trend_variants);
        if let Some(bad) = names.find(|name| name.is_empty() || !name.chars().all(allowed)) {
            return Err(format!(
                "it describes itself with the name {bad:?}; a plugin, section or variant is named \
                 in lower-case letters, digits, _ and -"
            ));
        }
        Ok(Self { loaded: Loaded { description, path }, source })
    }

    pub(crate) fn description(&self) -> &Description {
        &self.loaded.description
    }

    pub(crate) fn needs(&self, request: RenderRequest) -> Result<Needs, Failure> {
        match self.call(Call::Needs(request))? {
            Answer::Needs(needs) => Ok(needs),
            _ => Err(self.blame(WRONG_KIND)),
        }
    }

    /// Returns exactly as many passages as were asked for.
    pub(crate) fn render(&self, request: RenderRequest) -> Result<Rendered, Failure> {
        let asked = request.passages.len();
        match self.call(Call::Render(request))? {
            Answer::Rendered(rendered) if rendered.passages.len() == asked => Ok(rendered),
            Answer::Rendered(Rendered { passages, .. }) => {
                Err(self.blame(&format!("it wrote {} passages for {asked}", passages.len())))
            }
            _ => Err(self.blame(WRONG_KIND)),
        }
    }

    pub(crate) fn trend(&self, request: TrendRequest) -> Result<Trends, Failure> {
        let asked = request.lids.clone();
        match self.call(Call::Trend(request))? {
            Answer::Trends(mut trends) => {
                // Another point may have chosen another variant.
                trends.phrases.retain(|lid, _| asked.contains(lid));
                Ok(trends)
            }
            _ => Err(self.blame(WRONG_KIND)),
        }
    }

    pub(crate) fn check(&self, request: CheckRequest) -> Result<Checked, Failure> {
        match self.call(Call::Check(request))? {
            Answer::Checked(checked) => Ok(checked),
            _ => Err(self.blame(WRONG_KIND)),
        }
    }

    fn call(&self, call: Call) -> Result<Answer, Failure> {
        self.source.call(call).map_err(|cause| self.blame(&cause))
    }

    fn blame(&self, cause: &str) -> Failure {
        format!("{} failed: {cause}", self.title())
    }

    pub(crate) fn title(&self) -> String {
        let name = &self.description().name;
        match &self.loaded.path {
            Some(path) => format!("the plugin \"{name}\" ({})", path.display()),
            None => format!("the built-in plugin \"{name}\""),
        }
    }
}
