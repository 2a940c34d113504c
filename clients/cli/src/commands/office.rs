//! `office`, `settings` and `plugins`: the commands that show and change an office's setup.

use std::{
    fs,
    path::{Path, PathBuf},
};

use freshet_feeds::limits::IMPORT_BYTES;
use freshet_intake::ihfs;
use freshet_proto::v1;
use serde_json::{Value, json};

use crate::{
    args::office::{Command, OfficeCommand, PluginsCommand},
    client::{Client, all},
    error::{Error, Result},
    files,
    progress::Progress,
    show::{self, count, non_empty},
};

pub(super) async fn run(client: &Client, command: Command) -> Result {
    match command {
        Command::Office(command) => office(client, command).await,
        Command::Settings => settings(client).await,
        Command::Plugins { action } => plugins(client, action).await,
    }
}

async fn office(client: &Client, command: OfficeCommand) -> Result {
    match command {
        OfficeCommand::Import { paths, dry_run } => import(client, &paths, dry_run).await,
        OfficeCommand::Export { folder, stock, force } => {
            export(client, &folder, stock, force).await
        }
        OfficeCommand::List => list(client).await,
    }
}

async fn list(client: &Client) -> Result {
    let offices = all!(client.offices(), list_offices, ListOfficesRequest {}.offices);
    let row = |it: &v1::Office| {
        [it.id.clone(), it.name.clone(), it.time_zone.clone(), it.point_count.to_string()]
    };
    let (header, if_empty) = (["ID", "NAME", "TIME ZONE", "POINTS"], "No office is set up yet.");
    show::list(client.json, ("offices", office_json), (header, row), &offices, if_empty)
}

fn office_json(office: &v1::Office) -> Value {
    json!({ "id": office.id, "name": office.name, "time_zone": office.time_zone, "points": office.point_count })
}

/// Reads the files to import. A folder stands for the files in it, and an IHFS database's URL for
/// one CSV file for each table.
async fn read_import_files(paths: &[PathBuf], progress: &Progress) -> Result<Vec<v1::File>> {
    let (mut all, mut bytes) = (Vec::new(), 0);
    let mut add = |file: v1::File| {
        bytes += file.name.len() + file.content.len();
        all.push(file);
        let limit = IMPORT_BYTES >> 20;
        let too_large = || format!("the files come to over {limit} MiB; import them in parts");
        if bytes > IMPORT_BYTES { Err(Error::invalid_input(too_large())) } else { Ok(()) }
    };
    for path in paths {
        if let Some(url) = path.to_str().filter(|text| ihfs::is_url(text)) {
            let on_read = |table: &str, bytes| {
                progress.set_name(table);
                progress.advance(bytes);
            };
            let tables = ihfs::export(url, on_read).await.map_err(Error::invalid_input)?;
            tables.into_iter().try_for_each(|(name, content)| add(v1::File { name, content }))?;
            continue;
        }
        let is_wanted = |path: &Path| files::is_wording(path) || files::is_reference(path);
        for path in files::expand_folders(std::slice::from_ref(path), is_wanted)? {
            let file = files::read(&path)?;
            progress.set_name(&file.name);
            progress.advance(file.content.len());
            add(file)?;
        }
    }
    Ok(all)
}

async fn import(client: &Client, paths: &[PathBuf], dry_run: bool) -> Result {
    let progress = Progress::new(None);
    let files = read_import_files(paths, &progress).await;
    progress.clear();
    let files = files?;
    let request =
        v1::ImportOfficeRequest { office: client.office.clone(), files, validate_only: dry_run };
    let response = client.offices().import_office(request).await?.into_inner();

    show::findings(&response.findings);
    if client.json {
        let offices: Vec<_> = response.offices.iter().map(office_json).collect();
        let findings = show::findings_json(&response.findings);
        return show::json_document(
            &json!({ "offices": offices, "changes": response.changes, "findings": findings, "stored": !dry_run }),
        );
    }
    response.changes.iter().try_for_each(show::line)?;
    if response.changes.is_empty() {
        show::line("Nothing changed.")?;
    }
    if dry_run {
        return show::line("This was a dry run; nothing was stored.");
    }
    let show_point_count = |office: &v1::Office| {
        show::line(format_args!("{} has {}.", office.id, count(office.point_count, "point")))
    };
    response.offices.iter().try_for_each(show_point_count)
}

async fn export(client: &Client, folder: &Path, stock: bool, force: bool) -> Result {
    let request = v1::ExportOfficeRequest { office: client.office.clone(), stock };
    let files = client.offices().export_office(request).await?.into_inner().files;
    // Only the last component of each name is used, so that a server cannot make the command write
    // outside `folder`.
    let output_path = |file: &v1::File| {
        folder.join(Path::new(&file.name).file_name().unwrap_or("unnamed".as_ref()))
    };
    let paths: Vec<PathBuf> = files.iter().map(output_path).collect();
    if let Some(existing) = paths.iter().find(|path| !force && path.exists()) {
        let message = format!(
            "{} is there already, so nothing was written; use another folder, or --force",
            existing.display()
        );
        return Err(Error::invalid_argument(message));
    }
    fs::create_dir_all(folder).map_err(|cause| files::write_error(folder, &cause))?;
    for (path, file) in paths.iter().zip(&files) {
        fs::write(path, &file.content).map_err(|cause| files::write_error(path, &cause))?;
    }
    let names: Vec<String> = paths.iter().map(|path| path.display().to_string()).collect();
    if client.json {
        show::json_document(&json!({ "files": names }))
    } else {
        names.iter().try_for_each(show::line)
    }
}

async fn settings(client: &Client) -> Result {
    let office = client.office.clone();
    let settings = all!(client.offices(), list_settings, ListSettingsRequest { office }.settings);
    show::list(
        client.json,
        ("settings", |it: &v1::Settings| {
            let v1::Settings { name, description, category, stock } = it;
            json!({ "name": name, "category": category, "description": description, "stock": stock })
        }),
        (["NAME", "PRODUCT", "FROM", "DESCRIPTION"], |it: &v1::Settings| {
            let from = if it.stock { "stock" } else { "office" };
            [it.name.clone(), it.category.clone(), from.into(), it.description.clone()]
        }),
        &settings,
        "There are no settings.",
    )
}

async fn plugins(client: &Client, action: Option<PluginsCommand>) -> Result {
    let listed = match action {
        Some(PluginsCommand::Reload) => {
            client.plugins().reload_plugins(v1::ReloadPluginsRequest {}).await?
        }
        None => client.plugins().list_plugins(v1::ListPluginsRequest {}).await?,
    };
    let v1::ListPluginsResponse { plugins, skipped } = listed.into_inner();
    if client.json {
        let plugin = |it: &v1::Plugin| {
            json!({
                "name": it.name, "version": it.version, "path": non_empty(&it.path),
                "sections": it.sections, "trend_variants": it.trend_variants,
            })
        };
        let skipped: Vec<_> =
            skipped.iter().map(|it| json!({ "path": it.path, "reason": it.reason })).collect();
        return show::json_document(
            &json!({ "plugins": plugins.iter().map(plugin).collect::<Vec<_>>(), "skipped": skipped }),
        );
    }
    // The plugins are printed as lines, because a table would wrap a path in a narrow terminal.
    for plugin in &plugins {
        show::line(format_args!(
            "{} {}: {}",
            plugin.name,
            plugin.version,
            non_empty(&plugin.path).unwrap_or("linked in")
        ))?;
        for (kind, names) in
            [("sections", &plugin.sections), ("trend variants", &plugin.trend_variants)]
        {
            if !names.is_empty() {
                show::line(format_args!("  {kind}: {}", names.join(", ")))?;
            }
        }
    }
    skipped.iter().for_each(|library| {
        show::note(format_args!("Skipped {}: {}", library.path, library.reason))
    });
    Ok(())
}
