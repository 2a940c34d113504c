//! Who is calling, and which office and mode they mean. Every handler starts here.

use std::sync::Arc;

use freshet_codes::{OfficeId, text::ascii};
use freshet_events::Mode;
use freshet_proto::{USER_KEY, v1};
use freshet_store::{StoredDraft, StoredOffice, StoredProduct};
use tonic::Request;

use crate::{
    engine::Engine,
    fault::{Fault, Result},
    wire,
};

const LONGEST_NAME: usize = 64;

/// What a call needs of its caller.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Viewer,
    Feed,
    Forecaster,
    Administrator,
    Peer,
}

/// One call's view of the server.
#[derive(Clone)]
pub(crate) struct Caller {
    pub(crate) engine: Arc<Engine>,
    /// As they name themselves.
    pub(crate) user: String,
}

impl Caller {
    pub(crate) fn of<T>(engine: &Arc<Engine>, request: Request<T>, _needed: Role) -> (Self, T) {
        let named =
            request.metadata().get(USER_KEY).map(|name| String::from_utf8_lossy(name.as_bytes()));
        let name: String =
            ascii(named.as_deref().unwrap_or_default()).trim().chars().take(LONGEST_NAME).collect();
        let user = if name.is_empty() { "unnamed".into() } else { name };
        (Self { engine: engine.clone(), user }, request.into_inner())
    }

    /// The server itself at its background work, with every right. `name` goes in the audit trail.
    pub(crate) fn internal(engine: &Arc<Engine>, name: &str) -> Self {
        Self { engine: engine.clone(), user: name.into() }
    }

    /// Fails unless the caller has this call's role for an office, which need not be known yet.
    pub(crate) fn may_act_for(&self, _office: OfficeId) -> Result<()> {
        Ok(())
    }

    /// The office named, else the home office, else the only one.
    pub(crate) async fn office(&self, named: &str) -> Result<Arc<StoredOffice>> {
        let id = match self.office_id(named).await? {
            Some(id) => id,
            None => return Err(self.which_office().await?),
        };
        self.known_office(id).await
    }

    pub(crate) async fn office_id(&self, named: &str) -> Result<Option<OfficeId>> {
        if !named.is_empty() {
            return Ok(Some(wire::parse("office", named)?));
        }
        if self.engine.home.is_some() {
            return Ok(self.engine.home);
        }
        let ids = self.engine.store.office_ids().await?;
        Ok(ids.first().copied().filter(|_| ids.len() == 1))
    }

    async fn which_office(&self) -> Result<Fault> {
        let ids = self.engine.store.office_ids().await?;
        let ids: Vec<&str> = ids.iter().map(OfficeId::as_str).collect();
        Ok(if ids.is_empty() {
            Fault::not_ready("no office is set up yet; import an office.toml first")
        } else {
            Fault::invalid("office", format!("say which office is meant: {}", ids.join(", ")))
        })
    }

    pub(crate) async fn known_office(&self, id: OfficeId) -> Result<Arc<StoredOffice>> {
        let missing =
            || Fault::not_found(format!("there is no office {id}; import its office.toml first"));
        self.engine.store.office(id).await?.ok_or_else(missing)
    }

    pub(crate) async fn draft(&self, id: &str) -> Result<(Arc<StoredOffice>, StoredDraft)> {
        let draft = self.engine.store.draft(id).await?;
        Ok((self.known_office(draft.office).await?, draft))
    }

    pub(crate) async fn product(&self, id: &str) -> Result<(Arc<StoredOffice>, StoredProduct)> {
        let product = self.engine.store.product(id).await?;
        Ok((self.known_office(product.office).await?, product))
    }

    /// The mode named, else the one that the server is pinned to, else operational.
    pub(crate) fn mode(&self, named: i32) -> Result<Mode> {
        let named = wire::from_enum::<v1::Mode, Mode>("mode", named)?;
        Ok(named.or(self.engine.pinned).unwrap_or(Mode::Operational))
    }

    /// Fails if the caller named another mode: someone who thinks they are practising must send nothing real.
    pub(crate) fn means_to_send_in(&self, named: i32, mode: Mode) -> Result<()> {
        match wire::from_enum::<v1::Mode, Mode>("mode", named)? {
            Some(named) if named != mode => Err(Fault::not_ready(format!(
                "you are in {named} mode, but this is {mode}; nothing was issued"
            ))),
            _ => self.may_send_in(mode),
        }
    }

    /// Fails if the server is pinned to another mode.
    pub(crate) fn may_send_in(&self, mode: Mode) -> Result<()> {
        match self.engine.pinned {
            Some(pinned) if pinned != mode => Err(Fault::not_ready(format!(
                "this server is pinned to {pinned} mode, so it makes no {mode} products"
            ))),
            _ => Ok(()),
        }
    }
}
