//! What an operation asks about its caller when it finds out only midway which offices it concerns.

use async_trait::async_trait;
use freshet_codes::OfficeId;

use crate::Result;

/// The rights of the caller of an import, an ingest or a take-over.
#[async_trait]
pub trait Permissions: Send + Sync {
    /// Fails unless the caller may do this operation for an office.
    fn check_office(&self, office: OfficeId) -> Result<()>;

    /// Whether the caller may do this operation for every office, present and future.
    fn covers_every_office(&self) -> bool;

    /// Fails unless the caller may issue products for an office.
    fn check_may_issue(&self, office: OfficeId) -> Result<()>;

    /// Fails if the caller has lost any right since the operation began.
    async fn check_unchanged(&self) -> Result<()>;
}

/// The rights of the server's own workers, which may do anything.
pub struct Unrestricted;

#[async_trait]
impl Permissions for Unrestricted {
    fn check_office(&self, _: OfficeId) -> Result<()> {
        Ok(())
    }

    fn covers_every_office(&self) -> bool {
        true
    }

    fn check_may_issue(&self, _: OfficeId) -> Result<()> {
        Ok(())
    }

    async fn check_unchanged(&self) -> Result<()> {
        Ok(())
    }
}
