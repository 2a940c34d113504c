//! `office`, `settings` and `plugins`: how an office is set up.

use std::{
    fs,
    path::{Path, PathBuf},
};

use freshet_feeds::limits::IMPORT_BYTES;
use freshet_intake::{Progress, ihfs};
use freshet_proto::v1;
use serde_json::{Value, json};

use crate::{
    args::office::{Command, OfficeCommand, PluginsCommand},
    client::{Client, all},
    failure::{Failure, Result},
    files,
    show::{self, count, optional},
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
    let (header, none) = (["ID", "NAME", "TIME ZONE", "POINTS"], "No office is set up yet.");
    show::list(client.json, ("offices", office_json), (header, row), &offices, none)
}

fn office_json(office: &v1::Office) -> Value {
    json!({ "id": office.id, "name": office.name, "time_zone": office.time_zone, "points": office.point_count })
}

/// The files that the arguments stand for. A database is sent as its tables.
async fn gather(paths: &[PathBuf], progress: &Progress) -> Result<Vec<v1::File>> {
    let (mut all, mut bytes) = (Vec::new(), 0);
    let mut add = |file: v1::File| {
        bytes += file.name.len() + file.content.len();
        all.push(file);
        let limit = IMPORT_BYTES >> 20;
        let refusal = || format!("the files come to over {limit} MiB; import them in parts");
        if bytes > IMPORT_BYTES { Err(Failure::new(refusal())) } else { Ok(()) }
    };
    for path in paths {
        if let Some(url) = path.to_str().filter(|text| ihfs::is_url(text)) {
            let tables = ihfs::export(url, progress).await.map_err(Failure::new)?;
            tables.into_iter().try_for_each(|(name, content)| add(v1::File { name, content }))?;
            continue;
        }
        let is_wanted = |path: &Path| files::is_wording(path) || files::is_reference(path);
        for path in files::expand(std::slice::from_ref(path), is_wanted)? {
            let file = files::whole(&path)?;
            progress.begin(&file.name);
            progress.advance(file.content.len());
            add(file)?;
        }
    }
    Ok(all)
}

async fn import(client: &Client, paths: &[PathBuf], dry_run: bool) -> Result {
    let progress = Progress::new(None);
    let files = gather(paths, &progress).await;
    progress.clear();
    let files = files?;
    let request =
        v1::ImportOfficeRequest { office: client.office.clone(), files, validate_only: dry_run };
    let done = client.offices().import_office(request).await?.into_inner();

    show::findings(&done.findings);
    if client.json {
        let offices: Vec<_> = done.offices.iter().map(office_json).collect();
        let findings = show::findings_json(&done.findings);
        return show::document(
            &json!({ "offices": offices, "changes": done.changes, "findings": findings, "stored": !dry_run }),
        );
    }
    done.changes.iter().try_for_each(show::line)?;
    if done.changes.is_empty() {
        show::line("Nothing changed.")?;
    }
    if dry_run {
        return show::line("This was a dry run; nothing was stored.");
    }
    let total = |office: &v1::Office| {
        show::line(format_args!("{} has {}.", office.id, count(office.point_count, "point")))
    };
    done.offices.iter().try_for_each(total)
}

async fn export(client: &Client, folder: &Path, stock: bool, force: bool) -> Result {
    let request = v1::ExportOfficeRequest { office: client.office.clone(), stock };
    let files = client.offices().export_office(request).await?.into_inner().files;
    // Only the last part of a name is used, so that no server can have a file written elsewhere.
    let placed = |file: &v1::File| {
        folder.join(Path::new(&file.name).file_name().unwrap_or("unnamed".as_ref()))
    };
    let paths: Vec<PathBuf> = files.iter().map(placed).collect();
    if let Some(taken) = paths.iter().find(|path| !force && path.exists()) {
        let message = format!(
            "{} is there already, so nothing was written; use another folder, or --force",
            taken.display()
        );
        return Err(Failure::new(message));
    }
    fs::create_dir_all(folder).map_err(|cause| files::unwritable(folder, &cause))?;
    for (path, file) in paths.iter().zip(&files) {
        fs::write(path, &file.content).map_err(|cause| files::unwritable(path, &cause))?;
    }
    let names: Vec<String> = paths.iter().map(|path| path.display().to_string()).collect();
    if client.json {
        show::document(&json!({ "files": names }))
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
                "name": it.name, "version": it.version, "path": optional(&it.path),
                "sections": it.sections, "trend_variants": it.trend_variants,
            })
        };
        let skipped: Vec<_> =
            skipped.iter().map(|it| json!({ "path": it.path, "reason": it.reason })).collect();
        return show::document(
            &json!({ "plugins": plugins.iter().map(plugin).collect::<Vec<_>>(), "skipped": skipped }),
        );
    }
    // Not a table, which would wrap a path in a narrow terminal.
    for plugin in &plugins {
        show::line(format_args!(
            "{} {}: {}",
            plugin.name,
            plugin.version,
            optional(&plugin.path).unwrap_or("linked in")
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
