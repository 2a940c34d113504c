//! What every handler starts from: the caller's API connection and the request's query.

use axum::{
    extract::FromRequestParts,
    http::{HeaderMap, header::COOKIE, request::Parts},
};
use freshet_client::{Api, all, call};
use freshet_proto::{time, v1::Mode};
use tonic::Code;

use crate::{
    clock::Clock,
    error::{Error, Result},
    fields::Fields,
    site::{AppState, cookie_name},
    workspace::Workspace,
};

/// The parts of an HTTP request that every handler needs.
pub(crate) struct RequestContext {
    /// The API, called as the user whom the cookie names.
    pub(crate) api: Api,
    pub(crate) query: Fields,
    /// Whether the console's own script made the request.
    pub(crate) scripted: bool,
}

impl FromRequestParts<AppState> for RequestContext {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, state: &AppState) -> Result<Self> {
        let prefix = cookie_name(state.site) + "=";
        let cookie = (parts.headers.get_all(COOKIE).iter())
            .flat_map(|header| header.as_bytes().split(|&byte| byte == b';'))
            .find_map(|cookie| str::from_utf8(cookie).ok()?.trim().strip_prefix(&prefix));
        let cookie = Fields::parse(cookie.unwrap_or_default());
        let field = |name| cookie.all(name).next();
        Ok(Self {
            api: state.api_as(field("name"), field("token")),
            query: Fields::parse(parts.uri.query().unwrap_or_default()),
            scripted: is_scripted(&parts.headers),
        })
    }
}

impl RequestContext {
    /// The workspace for the office and mode in the query. If no office is named, it is the
    /// server's home office, or else the first that the user may see.
    pub(crate) async fn workspace(&self) -> Result<Workspace> {
        let (office, mode) = (self.query.get("office"), self.query.mode()?);
        match self.workspace_for(office, mode).await {
            // There is no home office, or it is not this user's.
            Err(error)
                if office.is_empty()
                    && matches!(error.code(), Code::InvalidArgument | Code::PermissionDenied) =>
            {
                let offices = all!(self.api.offices(), list_offices, ListOfficesRequest {}.offices);
                self.workspace_for(&offices.first().ok_or(error)?.id, mode).await
            }
            workspace => workspace,
        }
    }

    /// The workspace for a given office and mode, whatever the query says. A draft or a product is
    /// always shown in its own.
    pub(crate) async fn workspace_for(&self, office: &str, mode: Mode) -> Result<Workspace> {
        let listed = call!(
            self.api.rivers(),
            list_points,
            ListPointsRequest { office: office.into(), mode: mode.into(), page_size: 1 }
        )?;
        let (mode, office) = (listed.mode(), listed.office.unwrap_or_default());
        let clock = Clock::new(time::read(listed.now).unwrap_or_default(), &office.time_zone);
        Ok(Workspace { api: self.api.clone(), office, mode, clock })
    }
}

/// Whether the console's own script made a request, and not a link or a form.
pub(crate) fn is_scripted(headers: &HeaderMap) -> bool {
    headers.contains_key("freshet-script")
}
