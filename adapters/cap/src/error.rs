//! The crate's error type.

use std::io;

/// Why a segment cannot be made into an alert. The forecaster sees it after `segment N: `.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    /// The product's id is empty or too long. Holds the SDK's reason.
    #[error("{0}")]
    InvalidProductId(String),
    #[error("the product has no heading")]
    NoHeading,
    #[error("the product has no issue time")]
    NoIssueTime,
    #[error("it has no purge time")]
    NoPurgeTime,
    #[error("it has no county or zone")]
    NoArea,
    #[error("its VTEC has no action")]
    NoAction,
    #[error("its VTEC is not that of a warning, watch or advisory")]
    UnsupportedSignificance,
    #[error(transparent)]
    WriteXml(#[from] io::Error),
}
