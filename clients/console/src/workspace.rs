//! The office and mode that the user is working in.

use axum::response::{IntoResponse, Redirect, Response};
use freshet_client::{Api, all};
use freshet_proto::v1::{CreateDraftRequest, Mode, Office, Point};

use crate::{clock::Clock, display, error::Result, fields::url};

/// The office and mode that a page is about, with the server's time and the user's API connection.
pub(crate) struct Workspace {
    pub(crate) api: Api,
    pub(crate) office: Office,
    pub(crate) mode: Mode,
    pub(crate) clock: Clock,
}

impl Workspace {
    pub(crate) fn id(&self) -> String {
        self.office.id.clone()
    }

    /// A URL for `path` that keeps this office and mode.
    pub(crate) fn link(&self, path: &str) -> String {
        self.link_with(path, &[])
    }

    /// A URL for `path` that keeps this office and mode, and adds `fields` to the query.
    pub(crate) fn link_with(&self, path: &str, fields: &[(&str, &str)]) -> String {
        let mode = display::lowercase_code(self.mode);
        url(path, &[&[("office", &*self.office.id), ("mode", &mode)], fields].concat())
    }

    pub(crate) fn redirect_to(&self, path: &str) -> Response {
        Redirect::to(&self.link(path)).into_response()
    }

    /// All of the office's points, with their events and what is due in this mode.
    pub(crate) async fn points(&self) -> Result<Vec<Point>> {
        let (office, mode) = (self.id(), self.mode.into());
        Ok(all!(self.api.rivers(), list_points, ListPointsRequest { office, mode }.points))
    }

    /// A request for a draft in this office and mode. Empty `lids` or `settings` leave the choice
    /// to the server.
    pub(crate) fn draft_request(&self, lids: Vec<String>, settings: String) -> CreateDraftRequest {
        let (office, mode) = (self.id(), self.mode.into());
        CreateDraftRequest { office, mode, lids, settings, ..Default::default() }
    }
}
