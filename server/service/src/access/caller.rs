//! A handler's only way to the offices, drafts and products that its caller may reach.

use std::sync::Arc;

use async_trait::async_trait;
use freshet_codes::OfficeId;
use freshet_engine::{Engine, Permissions, offices};
use freshet_events::Mode;
use freshet_proto::v1;
use freshet_records::{StoredDraft, StoredOffice, StoredProduct};
use freshet_store::Store;

use super::{Identity, Needs, rights::Rights};
use crate::{Error, error::Result, state::State};

/// One call's view of the server. It reaches only the offices for which the caller has the call's role.
#[derive(Clone)]
pub(crate) struct Caller {
    pub(crate) state: Arc<State>,
    pub(super) rights: Arc<Rights>,
}

impl Caller {
    pub(crate) fn engine(&self) -> &Arc<Engine> {
        &self.state.engine
    }

    pub(crate) fn store(&self) -> &Arc<Store> {
        &self.state.engine.store
    }

    pub(crate) fn identity(&self) -> &Identity {
        &self.rights.identity
    }

    /// The caller's name, for drafts and the audit trail.
    pub(crate) fn user(&self) -> &str {
        &self.rights.identity.name
    }

    /// Declares that the role for any one office is enough for this call.
    pub(crate) fn allow_any_office(&self) {
        self.rights.mark_scoped();
    }

    /// Fails unless the caller has the role for every office, as a change to the whole server needs.
    pub(crate) fn check_every_office(&self) -> Result<()> {
        Ok(self.rights.require(self.rights.covers_every_office(), "every office")?)
    }

    /// The stored offices for which the caller has the role.
    pub(crate) async fn own_offices(&self) -> Result<Vec<OfficeId>> {
        self.allow_any_office();
        let mut ids = self.store().office_ids().await?;
        ids.retain(|id| self.rights.covers(*id));
        Ok(ids)
    }

    /// The id of the office named, else the home office, else the caller's only office.
    /// The caller's right to it is not checked.
    pub(crate) async fn office_id(&self, named: &str) -> Result<Option<OfficeId>> {
        let named = freshet_wire::parse_optional("office", named)?;
        if let Some(id) = named.or(self.engine().identity.home) {
            return Ok(Some(id));
        }
        let mut ids = self.store().office_ids().await?;
        ids.retain(|id| self.rights.covers(*id));
        Ok(ids.first().copied().filter(|_| ids.len() == 1))
    }

    /// The office named, else the home office, else the caller's only office.
    pub(crate) async fn office(&self, named: &str) -> Result<Arc<StoredOffice>> {
        if let Some(id) = self.office_id(named).await? {
            return self.office_by_id(id).await;
        }
        let ids = self.own_offices().await?;
        let ids: Vec<&str> = ids.iter().map(OfficeId::as_str).collect();
        Err(if ids.is_empty() {
            freshet_engine::Error::not_ready("no office is set up yet; import an office.toml first")
                .into()
        } else {
            Error::bad_field("office", format!("say which office is meant: {}", ids.join(", ")))
        })
    }

    pub(crate) async fn office_by_id(&self, id: OfficeId) -> Result<Arc<StoredOffice>> {
        self.check_office(id)?;
        Ok(offices::get(self.store(), id).await?)
    }

    /// A draft, with its office.
    pub(crate) async fn draft(&self, id: &str) -> Result<(Arc<StoredOffice>, StoredDraft)> {
        let draft = self.store().draft(id).await?;
        Ok((self.office_by_id(draft.office).await?, draft))
    }

    /// A product, with its office.
    pub(crate) async fn product(&self, id: &str) -> Result<(Arc<StoredOffice>, StoredProduct)> {
        let product = self.store().product(id).await?;
        Ok((self.office_by_id(product.office).await?, product))
    }

    /// The mode that a request's field names, else the server's usual mode.
    pub(crate) fn mode(&self, field: i32) -> Result<Mode> {
        Ok(self.engine().modes.resolve(freshet_wire::from_enum::<v1::Mode, _>("mode", field)?))
    }
}

#[async_trait]
impl Permissions for Caller {
    fn check_office(&self, office: OfficeId) -> freshet_engine::Result<()> {
        self.rights.mark_scoped();
        self.rights.require(self.rights.covers(office), office)
    }

    fn covers_every_office(&self) -> bool {
        self.rights.covers_every_office()
    }

    fn check_may_issue(&self, office: OfficeId) -> freshet_engine::Result<()> {
        let as_forecaster = Rights::new(self.identity().clone(), Needs::Forecaster);
        as_forecaster.require(as_forecaster.covers(office), office)
    }

    async fn check_unchanged(&self) -> freshet_engine::Result<()> {
        self.identity().loss_of_rights(&self.state).await?.map_or(Ok(()), Err)
    }
}
