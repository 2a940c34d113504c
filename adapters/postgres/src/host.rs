//! One of a URL's hosts, and connecting to it.

use std::{env, io, time::Duration};

use sqlx::{
    Connection, PgConnection,
    postgres::{PgConnectOptions, PgSslMode},
};
use tokio::time::timeout;

use crate::{
    Error,
    parameters::Parameters,
    trust::Trust,
    tunnel::{CANNOT_CONNECT, Destination, Tunnel},
};

/// The SQLSTATE of a connection that `pg_hba.conf` does not allow.
const NOT_ALLOWED: &str = "28000";

pub(crate) struct Host {
    /// `HOST:PORT`, or the folder of a socket.
    pub(crate) location: String,
    pub(crate) options: PgConnectOptions,
    /// The mode to try if the server does not allow that of `options`.
    fallback: Option<PgSslMode>,
    tunnel: Option<Tunnel>,
    timeout: Duration,
}

fn has_code(error: &sqlx::Error, code: &str) -> bool {
    error.as_database_error().and_then(|error| error.code()).is_some_and(|own| own == code)
}

fn trust(parameters: &Parameters) -> Result<Trust, Error> {
    let usual_file = env::home_dir().map(|home| home.join(".postgresql/root.crt"));
    let [mode, file] = ["sslmode", "sslrootcert"].map(|name| parameters.get(name));
    Trust::new(mode.as_deref(), file.as_deref(), usual_file.filter(|file| file.exists()))
}

impl Host {
    pub(crate) fn new(parameters: &Parameters, usual_timeout: Duration) -> Result<Self, Error> {
        let mut options = parameters.driver_options()?;
        let (name, port) = (options.get_host().to_owned(), options.get_port());
        let socket = options.get_socket().map(|folder| folder.display().to_string());
        let socket = socket.or_else(|| name.starts_with('/').then(|| name.clone()));
        let mut tunnel = None;
        let (mode, fallback) = match trust(parameters)? {
            // PostgreSQL offers no TLS on a socket, and libpq asks for none there.
            _ if socket.is_some() => (PgSslMode::Disable, None),
            Trust::Plain => (PgSslMode::Disable, None),
            Trust::PlainFirst => (PgSslMode::Disable, Some(PgSslMode::Prefer)),
            Trust::EncryptedFirst => (PgSslMode::Prefer, Some(PgSslMode::Disable)),
            Trust::AnyCertificate => (PgSslMode::Require, None),
            Trust::System => {
                // The driver would take `PGSSLROOTCERT=system` for a file's name.
                options = options.ssl_root_cert_from_pem(Vec::new());
                (PgSslMode::VerifyFull, None)
            }
            Trust::Authorities { file, checks_name } => {
                let identity = match ["sslcert", "sslkey"].map(|name| parameters.get(name)) {
                    [Some(certificate), Some(key)] => Some((certificate.into(), key.into())),
                    [None, None] => None,
                    _ => return Err(Error("give both sslcert and sslkey, or neither")),
                };
                let name = name.trim_matches(['[', ']']).to_owned();
                let address = parameters.get("hostaddr").unwrap_or_else(|| name.clone());
                let to =
                    Destination { name, address, port, authorities: file, checks_name, identity };
                options = options.socket(&tunnel.insert(Tunnel::new(to)).folder);
                (PgSslMode::Disable, None)
            }
        };
        Ok(Self {
            location: socket.unwrap_or_else(|| format!("{name}:{port}")),
            options: options.ssl_mode(mode),
            fallback,
            tunnel,
            timeout: parameters.connect_timeout()?.unwrap_or(usual_timeout),
        })
    }

    /// Runs `work` on this host, and fails it if the host is silent for too long.
    pub(crate) async fn in_time<T>(
        &self,
        work: impl Future<Output = sqlx::Result<T>>,
    ) -> sqlx::Result<T> {
        let silent = |_| io::Error::new(io::ErrorKind::TimedOut, "it does not answer");
        timeout(self.timeout, work).await.map_err(silent)?
    }

    /// Gives a connection, and the options that made it.
    pub(crate) async fn connect(&self) -> sqlx::Result<(PgConnection, PgConnectOptions)> {
        if let Some(tunnel) = &self.tunnel {
            tunnel.open().await?;
        }
        match (self.connect_with(self.options.clone()).await, self.fallback) {
            (Err(error), Some(mode)) if has_code(&error, NOT_ALLOWED) => {
                self.connect_with(self.options.clone().ssl_mode(mode)).await.or(Err(error))
            }
            // The tunnel's own failure would read as though the database had said it.
            (Err(sqlx::Error::Database(error)), _)
                if error.code().is_some_and(|code| code == CANNOT_CONNECT) =>
            {
                Err(io::Error::other(error.message()).into())
            }
            (connected, _) => connected,
        }
    }

    async fn connect_with(
        &self,
        options: PgConnectOptions,
    ) -> sqlx::Result<(PgConnection, PgConnectOptions)> {
        Ok((self.in_time(PgConnection::connect_with(&options)).await?, options))
    }
}
