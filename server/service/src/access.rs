//! Who is calling, and which office and mode they mean. Every handler starts here.

mod gate;
mod identity;
mod rights;
pub(crate) mod token;

use std::sync::Arc;

use freshet_codes::OfficeId;
use freshet_events::Mode;
use freshet_proto::v1;
use freshet_store::{StoredDraft, StoredOffice, StoredProduct, users::Grant};
pub(crate) use gate::{Call, Replies, pass};
pub(crate) use identity::{Identity, LONGEST_NAME, Owner};
use rights::Rights;
pub(crate) use rights::Role;

use crate::{
    engine::Engine,
    fault::{Fault, Result},
    wire,
};

/// One call's view of the server. It reaches only the offices that the caller has the call's role for.
#[derive(Clone)]
pub(crate) struct Caller {
    pub(crate) engine: Arc<Engine>,
    /// The name for drafts and the audit trail.
    pub(crate) user: String,
    rights: Arc<Rights>,
}

impl Caller {
    fn new(engine: &Arc<Engine>, rights: Rights) -> Self {
        Self { engine: engine.clone(), user: rights.identity.name.clone(), rights: rights.into() }
    }

    /// The server itself at its background work, with every right. `name` goes in the audit trail.
    pub(crate) fn internal(engine: &Arc<Engine>, name: &str) -> Self {
        Self::new(engine, Rights::new(Identity::owner(name.into()), Role::AnyUser))
    }

    pub(crate) fn grants(&self) -> &[Grant] {
        &self.rights.identity.grants
    }

    /// The office named, else the home office, else the caller's only one.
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
        let mut ids = self.engine.store.office_ids().await?;
        ids.retain(|id| self.rights.covers(*id));
        Ok(ids.first().copied().filter(|_| ids.len() == 1))
    }

    async fn which_office(&self) -> Result<Fault> {
        let ids = self.own_offices().await?;
        let ids: Vec<&str> = ids.iter().map(OfficeId::as_str).collect();
        Ok(if ids.is_empty() {
            Fault::not_ready("no office is set up yet; import an office.toml first")
        } else {
            Fault::invalid("office", format!("say which office is meant: {}", ids.join(", ")))
        })
    }

    pub(crate) async fn known_office(&self, id: OfficeId) -> Result<Arc<StoredOffice>> {
        self.may_act_for(id)?;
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
