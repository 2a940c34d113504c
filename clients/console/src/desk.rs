//! Who is asking, and the office and mode that they are working in.

use axum::{
    extract::FromRequestParts,
    http::{header::COOKIE, request::Parts},
    response::{IntoResponse, Redirect, Response},
};
use freshet_proto::{
    time,
    v1::{Mode, Office, Point},
};
use tonic::Code;

use crate::{
    Console, Site,
    api::{Api, Identity, all, call},
    clock::Clock,
    fields::{Fields, address},
    trouble::{Result, Trouble, is_scripted},
    words,
};

/// One request.
pub(crate) struct Visit {
    pub(crate) api: Api,
    pub(crate) query: Fields,
    pub(crate) scripted: bool,
}

/// A browser shares cookies among a host's ports, so each server's has a name of its own.
pub(crate) fn cookie_name(site: Site) -> String {
    format!("{}freshet-{}", if site.tls { "__Host-" } else { "" }, site.address.port())
}

impl Console {
    /// The API, called as the person at the browser.
    pub(crate) fn as_user(&self, name: Option<&str>, token: Option<&str>) -> Api {
        Api::new(self.api.clone(), Identity::new(name.or(Some("console")), token))
    }
}

impl FromRequestParts<Console> for Visit {
    type Rejection = Trouble;

    async fn from_request_parts(parts: &mut Parts, console: &Console) -> Result<Self> {
        let prefix = cookie_name(console.site) + "=";
        let cookie = (parts.headers.get_all(COOKIE).iter())
            .flat_map(|header| header.as_bytes().split(|&byte| byte == b';'))
            .find_map(|cookie| str::from_utf8(cookie).ok()?.trim().strip_prefix(&prefix));
        let cookie = Fields::parse(cookie.unwrap_or_default());
        let field = |name| cookie.all(name).next();
        Ok(Self {
            api: console.as_user(field("name"), field("token")),
            query: Fields::parse(parts.uri.query().unwrap_or_default()),
            scripted: is_scripted(&parts.headers),
        })
    }
}

impl Visit {
    /// The desk that the address names.
    pub(crate) async fn desk(&self) -> Result<Desk> {
        let (office, mode) = (self.query.get("office"), self.query.mode()?);
        match self.desk_at(office, mode).await {
            // There is no home office, or it is not this user's.
            Err(trouble)
                if office.is_empty()
                    && matches!(trouble.code, Code::InvalidArgument | Code::PermissionDenied) =>
            {
                let offices = all!(self.api.offices(), list_offices, ListOfficesRequest {}.offices);
                self.desk_at(&offices.first().ok_or(trouble)?.id, mode).await
            }
            desk => desk,
        }
    }

    /// The desk of a draft or a product, which has its own office and mode whatever the address says.
    pub(crate) async fn desk_at(&self, office: &str, mode: Mode) -> Result<Desk> {
        let listed = call!(
            self.api.rivers(),
            list_points,
            ListPointsRequest { office: office.into(), mode: mode.into(), page_size: 1 }
        )?;
        let (mode, office) = (listed.mode(), listed.office.unwrap_or_default());
        let clock = Clock::new(time::read(listed.now).unwrap_or_default(), &office.time_zone);
        Ok(Desk { api: self.api.clone(), office, mode, clock })
    }
}

/// An office in a mode, at a moment.
pub(crate) struct Desk {
    pub(crate) api: Api,
    pub(crate) office: Office,
    pub(crate) mode: Mode,
    pub(crate) clock: Clock,
}

impl Desk {
    pub(crate) fn id(&self) -> String {
        self.office.id.clone()
    }

    /// An address that stays at this desk.
    pub(crate) fn link(&self, path: &str) -> String {
        self.link_with(path, &[])
    }

    pub(crate) fn link_with(&self, path: &str, fields: &[(&str, &str)]) -> String {
        let mode = words::word(self.mode);
        address(path, &[&[("office", &*self.office.id), ("mode", &mode)], fields].concat())
    }

    pub(crate) fn go_to(&self, path: &str) -> Response {
        Redirect::to(&self.link(path)).into_response()
    }

    pub(crate) async fn points(&self) -> Result<Vec<Point>> {
        let (office, mode) = (self.id(), self.mode.into());
        Ok(all!(self.api.rivers(), list_points, ListPointsRequest { office, mode }.points))
    }
}
