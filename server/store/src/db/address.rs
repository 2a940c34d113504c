//! A PostgreSQL URL, read so that its password can reach no message or log.

use std::fmt;

use sqlx::{ConnectOptions, postgres::PgConnectOptions};
use url::Url;

use crate::{Error, Result};

/// The URL parameters that are accepted. The driver logs any other with its value, which may be a misspelt `password`.
const PARAMETERS: [&str; 12] = [
    "application_name",
    "dbname",
    "host",
    "hostaddr",
    "options",
    "password",
    "port",
    "sslcert",
    "sslkey",
    "sslmode",
    "sslrootcert",
    "user",
];

/// Where a PostgreSQL database is. It is displayed without its password, and has no `Debug`.
pub(crate) struct Address {
    pub(crate) options: PgConnectOptions,
}

impl Address {
    pub(crate) fn parse(text: &str) -> Result<Self> {
        const FORM: &str = "write it as postgres://USER:PASSWORD@HOST:PORT/DATABASE, \
            with any of @ / ? # % in the password percent-encoded";
        let url = Url::parse(text).map_err(|_| Error::Url(FORM))?;
        // An @ after the host means that part of a password has been taken for something else.
        let has_stray_at =
            url.path().contains('@') || url.query().is_some_and(|rest| rest.contains('@'));
        let is_postgres = matches!(url.scheme(), "postgres" | "postgresql") && url.has_authority();
        if !is_postgres || has_stray_at || url.fragment().is_some() {
            return Err(Error::Url(FORM));
        }
        if url.query_pairs().any(|(name, _)| !PARAMETERS.contains(&&*name)) {
            return Err(Error::Url(
                "it has a parameter other than application_name, dbname, host, hostaddr, options, \
                 password, port, sslcert, sslkey, sslmode, sslrootcert and user",
            ));
        }
        let mut options = PgConnectOptions::from_url(&url).map_err(|_| {
            Error::Url(
                "its port, hostaddr, sslmode or percent-encoding is wrong; \
                 sslmode is disable, allow, prefer, require, verify-ca or verify-full",
            )
        })?;
        if options.get_application_name().is_none() {
            options = options.application_name("freshet");
        }
        Ok(Self { options })
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let options = &self.options;
        let name = options.get_database().unwrap_or(options.get_username());
        match options.get_socket() {
            Some(folder) => write!(f, "PostgreSQL database {name} at {}", folder.display()),
            None => {
                write!(
                    f,
                    "PostgreSQL database {name} at {}:{}",
                    options.get_host(),
                    options.get_port()
                )
            }
        }
    }
}
