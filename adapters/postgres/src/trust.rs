//! What `sslmode` and `sslrootcert` ask for between them.

use std::path::PathBuf;

use sqlx::postgres::PgSslMode;

use crate::Error;

/// Whether a connection is encrypted, and whose certificate is accepted.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Trust {
    Plain,
    /// Encrypted only if the server refuses it otherwise.
    PlainFirst,
    /// Encrypted unless the server refuses that.
    EncryptedFirst,
    AnyCertificate,
    /// A certificate for the host's name, from one of the system's authorities.
    System,
    /// A certificate from an authority in this file, and from no other.
    Authorities {
        file: PathBuf,
        checks_name: bool,
    },
}

impl Trust {
    /// `usual_file` is `~/.postgresql/root.crt`, if that exists.
    pub(crate) fn new(
        sslmode: Option<&str>,
        sslrootcert: Option<&str>,
        usual_file: Option<PathBuf>,
    ) -> Result<Self, Error> {
        let mode = sslmode.map(str::parse).transpose().map_err(|_| {
            Error("sslmode is disable, allow, prefer, require, verify-ca or verify-full")
        })?;
        if sslrootcert == Some("system") {
            return match mode {
                None | Some(PgSslMode::VerifyFull) => Ok(Self::System),
                Some(_) => Err(Error("sslrootcert=system needs sslmode=verify-full")),
            };
        }
        Ok(
            match (mode.unwrap_or(PgSslMode::Prefer), sslrootcert.map(PathBuf::from).or(usual_file))
            {
                (PgSslMode::Disable, _) => Self::Plain,
                (PgSslMode::Allow, _) => Self::PlainFirst,
                (PgSslMode::Prefer, _) => Self::EncryptedFirst,
                (PgSslMode::Require, None) => Self::AnyCertificate,
                // Anyone can get a certificate from a public authority, so only its name proves anything.
                (PgSslMode::VerifyCa | PgSslMode::VerifyFull, None) => Self::System,
                (mode, Some(file)) => {
                    Self::Authorities { file, checks_name: matches!(mode, PgSslMode::VerifyFull) }
                }
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_of_authorities_is_used_by_every_mode_that_insists_on_tls() {
        let from = |file: &str, checks_name| Trust::Authorities { file: file.into(), checks_name };
        for (mode, named, usual, trust) in [
            (None, None, None, Trust::EncryptedFirst),
            (Some("require"), None, None, Trust::AnyCertificate),
            (Some("require"), Some("ca"), Some("usual"), from("ca", false)),
            (Some("require"), None, Some("usual"), from("usual", false)),
            (Some("verify-ca"), Some("ca"), None, from("ca", false)),
            (Some("verify-full"), Some("ca"), None, from("ca", true)),
            (Some("verify-ca"), None, None, Trust::System),
            (None, Some("system"), Some("usual"), Trust::System),
        ] {
            assert_eq!(Trust::new(mode, named, usual.map(PathBuf::from)), Ok(trust));
        }
        assert!(Trust::new(Some("require"), Some("system"), None).is_err());
        assert!(Trust::new(Some("verify_full"), None, None).is_err());
    }
}
