//! A URL, split into one set of parameters for each of its hosts.

use std::{collections::BTreeMap, time::Duration};

use sqlx::{ConnectOptions, postgres::PgConnectOptions};
use url::Url;

use crate::Error;

const MALFORMED: Error = Error(
    "write it as postgres://USER:PASSWORD@HOST:PORT/DATABASE, \
     with any of @ / ? # % in the password percent-encoded",
);

/// The parameters that the driver reads. It would log any other with its value, which may be a misspelt `password`.
const FOR_DRIVER: [&str; 11] = [
    "application_name",
    "dbname",
    "host",
    "hostaddr",
    "options",
    "password",
    "port",
    "sslcert",
    "sslkey",
    "statement-cache-capacity",
    "user",
];
/// The parameters that this crate reads.
const OWN: [&str; 4] = ["connect_timeout", "sslmode", "sslrootcert", "target_session_attrs"];
/// libpq's parameters that are safe to ignore, so that one URL serves `psql` too.
const IGNORED: [&str; 3] = ["client_encoding", "fallback_application_name", "keepalives"];
/// The parameters that may have a value for each host.
const LISTS: [&str; 3] = ["host", "hostaddr", "port"];

/// How to reach one host.
pub(crate) struct Parameters {
    url: Url,
    query: BTreeMap<String, String>,
}

/// libpq's name for a parameter that the driver also knows by another.
fn canonical(name: &str) -> &str {
    match name {
        "ssl-mode" => "sslmode",
        "ssl-root-cert" | "ssl-ca" => "sslrootcert",
        "ssl-cert" => "sslcert",
        "ssl-key" => "sslkey",
        other => other,
    }
}

fn is_for_driver(name: &str) -> bool {
    FOR_DRIVER.contains(&name) || name.starts_with("options[")
}

/// The item of a comma-separated list for the host at `index`. A single item serves every host.
fn item(list: &str, index: usize) -> Result<&str, Error> {
    let index = if list.contains(',') { index } else { 0 };
    list.split(',').nth(index).ok_or(Error("give one port, or one for each host"))
}

impl Parameters {
    /// The parameters of each host of a URL, in its order. There is at least one.
    pub(crate) fn of_each_host(text: &str) -> Result<Vec<Self>, Error> {
        let rest =
            ["postgres://", "postgresql://"].iter().find_map(|start| text.strip_prefix(start));
        let rest = rest.ok_or(MALFORMED)?;
        let (authority, tail) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len()));
        // An @ after the host means that part of a password has been taken for something else.
        if tail.contains(['@', '#']) {
            return Err(MALFORMED);
        }
        let (user, hosts) = authority.split_at(authority.rfind('@').map_or(0, |at| at + 1));
        let url = |index| {
            let host = item(hosts, index)?;
            Url::parse(&format!("postgres://{user}{host}{tail}")).map_err(|_| MALFORMED)
        };

        let query = read_query(&url(0)?)?;
        let lists = LISTS.iter().filter_map(|name| query.get(*name)).map(String::as_str);
        let count = lists.chain([hosts]).map(|list| list.split(',').count()).max().unwrap_or(1);
        let host = |index| {
            let mut query = query.clone();
            for (_, list) in query.iter_mut().filter(|(name, _)| LISTS.contains(&name.as_str())) {
                *list = item(list, index)?.into();
            }
            Ok(Self { url: url(index)?, query })
        };
        (0..count).map(host).collect()
    }

    /// A parameter from the URL, or else from libpq's variable for it, such as `PGSSLMODE`.
    pub(crate) fn get(&self, name: &str) -> Option<String> {
        let from_environment = || std::env::var(format!("PG{}", name.to_uppercase())).ok();
        self.query.get(name).cloned().or_else(from_environment).filter(|value| !value.is_empty())
    }

    pub(crate) fn connect_timeout(&self) -> Result<Option<Duration>, Error> {
        let seconds = self.get("connect_timeout").map(|seconds| seconds.parse::<u16>());
        let seconds =
            seconds.transpose().map_err(|_| Error("connect_timeout is a number of seconds"))?;
        Ok(seconds
            .filter(|seconds| *seconds > 0)
            .map(|seconds| Duration::from_secs(seconds.into())))
    }

    /// The driver's options, but for `sslmode` and `sslrootcert`.
    pub(crate) fn driver_options(&self) -> Result<PgConnectOptions, Error> {
        let mut url = self.url.clone();
        let known = self.query.iter().filter(|(name, _)| is_for_driver(name));
        url.query_pairs_mut().clear().extend_pairs(known);
        let options = PgConnectOptions::from_url(&url)
            .map_err(|_| Error("its port, hostaddr or percent-encoding is wrong"))?;
        Ok(match options.get_application_name() {
            Some(_) => options,
            None => options.application_name("freshet"),
        })
    }
}

fn read_query(url: &Url) -> Result<BTreeMap<String, String>, Error> {
    let query: BTreeMap<String, String> =
        url.query_pairs().map(|(name, value)| (canonical(&name).into(), value.into())).collect();
    let is_known = |name: &String| {
        is_for_driver(name)
            || OWN.contains(&name.as_str())
            || IGNORED.iter().any(|start| name.starts_with(start))
    };
    if !query.keys().all(is_known) {
        return Err(Error(
            "it has a parameter other than application_name, connect_timeout, dbname, host, hostaddr, \
             options, password, port, sslcert, sslkey, sslmode, sslrootcert, target_session_attrs and user",
        ));
    }
    match query.get("target_session_attrs").map(String::as_str) {
        None | Some("any" | "primary" | "read-write") => Ok(query),
        Some(_) => {
            Err(Error("of several hosts the primary is used; leave out target_session_attrs"))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hosts(url: &str) -> Result<Vec<String>, Error> {
        let show = |host: Parameters| {
            let options = host.driver_options()?;
            Ok(format!("{}@{}:{}", options.get_username(), options.get_host(), options.get_port()))
        };
        Parameters::of_each_host(url)?.into_iter().map(show).collect()
    }

    #[test]
    fn hosts_are_listed_before_the_database_or_among_the_parameters() {
        for url in [
            "postgres://sam:a,b@east:5001,west:5002/floods?target_session_attrs=read-write",
            "postgresql:///floods?user=sam&host=east,west&port=5001,5002&keepalives_idle=5",
        ] {
            assert_eq!(hosts(url).unwrap(), ["sam@east:5001", "sam@west:5002"], "{url}");
        }
        let one_port = hosts("postgres://sam@east,west/floods?port=7").unwrap();
        assert_eq!(one_port, ["sam@east:7", "sam@west:7"]);
    }

    #[test]
    fn a_url_that_cannot_mean_what_was_meant_is_refused() {
        for (url, says) in [
            ("postgres:///floods?host=a,b,c&port=1,2", "one for each host"),
            ("postgres://a:1,b:x/floods", "write it as"),
            ("postgres://a/floods?sslmdoe=verify-full", "a parameter other than"),
            ("postgres://a,b/floods?target_session_attrs=standby", "the primary is used"),
        ] {
            assert!(hosts(url).unwrap_err().0.contains(says), "{url}");
        }
    }
}
