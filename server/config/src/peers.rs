//! The `[peers.ID]` tables.

use std::path::PathBuf;

use serde::Deserialize;

/// How to reach a neighbouring office. Either `url` or `riverpro_folder` must be set.
#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as [peers.ABC]")]
pub struct Peer {
    /// The address of the neighbour's Freshet server.
    pub url: Option<String>,
    /// A file that holds the token to call that server with.
    pub token_file: Option<PathBuf>,
    /// A PEM file of the authority that signed that server's certificate.
    pub ca_file: Option<PathBuf>,
    /// The folder to write to for a neighbour that runs RiverPro. It replaces the other keys.
    pub riverpro_folder: Option<PathBuf>,
}
