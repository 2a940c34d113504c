//! `backup`.

#[derive(clap::Subcommand)]
pub(crate) enum Command {}

pub(crate) fn peer(text: &str) -> Result<(freshet_codes::OfficeId, String), String> {
    let (id, url) = text.split_once('=').ok_or("write it as ID=URL")?;
    Ok((id.parse().map_err(|error| format!("{error}"))?, url.into()))
}
