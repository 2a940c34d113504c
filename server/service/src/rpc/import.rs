//! Importing reference data, templates, settings and the rainfall watch's files.

use std::collections::BTreeMap;

use chrono::TimeDelta;
use freshet_codes::{Finding, Level, OfficeId};
use freshet_compose::{OfficeFile, Product, check_files};
use freshet_feeds::{Applied, OpenEvent, ReferenceFile, apply, decode_text, read_reference};
use freshet_guidance::{Setup, SetupFile};
use freshet_proto::v1::{File, ImportOfficeRequest, ImportOfficeResponse};
use freshet_store::{Error, OfficeUpdate};

use crate::{
    access::Caller,
    engine::blocking,
    fault::{Fault, Result},
    rain::Arrivals,
    rules, wire,
};

/// How often to work an import out again when another one keeps getting in first.
const TRIES: usize = 20;
const JUST_ENDED: TimeDelta = TimeDelta::hours(1);

/// The files for one office, each with its path.
#[derive(Default)]
struct Batch {
    reference: Vec<ReferenceFile>,
    wording: Vec<OfficeFile>,
    rain: Vec<SetupFile>,
}

/// A file, read.
enum Content {
    Reference(ReferenceFile),
    Wording(OfficeFile),
    Rain(SetupFile),
}

/// A template or settings file's text.
pub(super) fn wording_file(file: &File) -> std::result::Result<OfficeFile, Finding> {
    Ok(OfficeFile::new(&file.name, decode_text(&file.name, &file.content)?))
}

fn read(file: &File) -> std::result::Result<Content, Vec<Finding>> {
    if OfficeFile::new(&file.name, String::new()).is_wording() {
        wording_file(file).map(Content::Wording).map_err(|fault| vec![fault])
    } else if let Ok(text) = decode_text(&file.name, &file.content)
        && SetupFile::holds(&text)
    {
        Ok(Content::Rain(SetupFile::new(&file.name, text)))
    } else {
        read_reference(&file.name, &file.content).map(Content::Reference)
    }
}

impl Caller {
    pub(super) async fn import_office(
        self,
        request: ImportOfficeRequest,
    ) -> Result<ImportOfficeResponse> {
        if request.files.is_empty() {
            return Err(Fault::invalid("files", "there is nothing to import"));
        }
        let ImportOfficeRequest { office, files, validate_only } = request;
        let contents = blocking(move || {
            let (mut contents, mut faults) = (Vec::new(), Vec::new());
            for file in files {
                match read(&file) {
                    Ok(content) => contents.push((file.name, content)),
                    Err(found) => faults.extend(found),
                }
            }
            if faults.is_empty() { Ok(contents) } else { Err(Fault::bad_files(faults)) }
        });
        let (batches, mut findings) = self.sort_by_office(&office, contents.await?).await?;
        batches.keys().try_for_each(|&id| self.may_act_for(id))?;
        findings.extend(self.check_wording(&batches).await?);

        let mut tries = 0;
        loop {
            let mut response =
                ImportOfficeResponse { findings: wire::findings(&findings), ..Default::default() };
            let mut updates = Vec::new();
            for (&id, batch) in &batches {
                updates.push(self.work_out(id, batch, &mut response).await?);
            }
            if validate_only {
                return Ok(response);
            }
            tries += 1;
            let learnt = match self.engine.store.import(&updates, &self.user).await {
                Err(Error::Changed(_)) if tries < TRIES => continue,
                stored => stored?,
            };
            self.engine.announce();
            response.findings.extend(wire::findings(&learnt));
            let watching = batches.iter().filter(|(_, batch)| !batch.rain.is_empty());
            let offices = watching.map(|(&id, _)| id).collect();
            let raised =
                self.engine.watch_arrivals(&Arrivals { offices, ..Default::default() }).await?;
            response.changes.extend(raised.iter().map(|it| format!("Alert: {}", it.alert.text)));
            return Ok(response);
        }
    }

    /// The records of the events that are still live, oldest first.
    fn live_records(
        &self,
        events: &[OpenEvent],
        changes: &mut Vec<String>,
    ) -> Result<Vec<Product>> {
        let (now, mut records) = (self.engine.store.now(), Vec::new());
        // One that has only just run out is still owed its EXP.
        let is_live = |event: &&OpenEvent| event.end.is_none_or(|end| end + JUST_ENDED > now);
        for OpenEvent { lid, significance, etn, records: texts, .. } in
            events.iter().filter(is_live)
        {
            for text in texts {
                match Product::imported(text) {
                    (Some(product), _) if product.segments.len() == 1 => records.push(product),
                    (_, faults) => {
                        let refuse = |fault: Finding| fault.as_level(Level::Error).for_point(*lid);
                        return Err(Fault::bad_files(faults.into_iter().map(refuse).collect()));
                    }
                }
            }
            changes.push(format!("Carried over {} {etn} at {lid}.", significance.name()));
        }
        records.sort_by_key(|product| product.issued);
        Ok(records)
    }

    /// A file goes to the office that it names, if that is one of ours; else to the office meant.
    async fn sort_by_office(
        &self,
        named: &str,
        contents: Vec<(String, Content)>,
    ) -> Result<(BTreeMap<OfficeId, Batch>, Vec<Finding>)> {
        let mut declared: Vec<OfficeId> = (contents.iter())
            .filter_map(|(_, content)| match content {
                Content::Reference(file) if file.declares_office() => file.office(),
                _ => None,
            })
            .collect();
        declared.dedup();
        let meant = match declared[..] {
            [only] if named.is_empty() => Some(only),
            _ => self.office_id(named).await?,
        };
        let known = [self.engine.store.office_ids().await?, declared.clone()].concat();
        let told = !named.is_empty() || declared.len() == 1;

        let (mut batches, mut findings) = (BTreeMap::<OfficeId, Batch>::new(), Vec::new());
        for (path, content) in contents {
            let ours = |own: Option<OfficeId>| own.filter(|own| known.contains(own));
            let office = match &content {
                Content::Reference(file) if file.declares_office() => file.office(),
                Content::Reference(_) if told => meant,
                Content::Reference(file) => ours(file.office()).or(meant).or(file.office()),
                Content::Wording(file) => ours(file.office()).or(meant),
                Content::Rain(_) => meant,
            };
            let Some(office) = office else {
                let message = "there is no telling whose this is; import it with its office.toml, or name the office with --office";
                return Err(Fault::bad_files(vec![
                    rules::NO_OFFICE.finding(message).in_file(&path),
                ]));
            };
            let batch = batches.entry(office).or_default();
            match content {
                Content::Reference(file) => batch.reference.push(file),
                Content::Wording(file) => batch.wording.push(file),
                Content::Rain(file) => batch.rain.push(file),
            }
        }
        for (&office, batch) in &mut batches {
            let stored = self.engine.store.office(office).await?;
            findings
                .extend(batch.choose_wording(office, stored.as_ref().map_or(&[], |it| &it.files)));
        }
        Ok((batches, findings))
    }

    async fn check_wording(&self, batches: &BTreeMap<OfficeId, Batch>) -> Result<Vec<Finding>> {
        let files: Vec<OfficeFile> =
            batches.values().flat_map(|batch| batch.wording.clone()).collect();
        let plugins = self.engine.plugins.plugins();
        blocking(move || {
            // A broken plugin must not keep an office from mending its thresholds or its templates.
            let (mut findings, unread) = check_files(&files, &*plugins).unwrap_or_else(|cause| {
                let message = format!("the templates are stored unchecked: {cause}");
                (vec![rules::UNREAD_FILE.finding(message)], Vec::new())
            });
            let message =
                "it is stored, but no plugin reads a file of this name; check the spelling";
            findings.extend(
                unread.iter().map(|name| rules::UNREAD_FILE.finding(message).in_file(name)),
            );
            Ok(findings)
        })
        .await
    }

    /// What some files would change. Any error refuses them, since half a watch would miss storms.
    async fn rain_changes(&self, id: OfficeId, files: &[SetupFile]) -> Result<Vec<String>> {
        if files.is_empty() {
            return Ok(Vec::new());
        }
        let (mut all, files) = (self.engine.store.rain_files(id).await?, files.to_vec());
        blocking(move || {
            let mut changes = Vec::new();
            for file in &files {
                let key = file.key();
                match all.extract_if(.., |old| old.key() == key).next() {
                    None => changes.push(format!("Added {}.", file.name)),
                    Some(old) if old != *file => changes.push(format!("Replaced {}.", old.name)),
                    Some(_) => {}
                }
            }
            let (setup, faults) = Setup::from_files(all.iter().chain(&files));
            if !faults.is_empty() {
                return Err(Fault::bad_files(faults));
            } else if !changes.is_empty() {
                changes.push(format!("Areas watched for rainfall: {}.", setup.config.areas.len()));
            }
            Ok(changes)
        })
        .await
    }

    /// Applies a batch to the office as it stands, and adds what that changes to the response.
    async fn work_out(
        &self,
        id: OfficeId,
        batch: &Batch,
        response: &mut ImportOfficeResponse,
    ) -> Result<OfficeUpdate> {
        let stored = self.engine.store.office(id).await?;
        let Applied { office, numbering, events, mut changes, findings } =
            if batch.reference.is_empty() {
                let office = self.known_office(id).await?.office.clone();
                Applied {
                    office,
                    numbering: Vec::new(),
                    events: Vec::new(),
                    changes: Vec::new(),
                    findings: Vec::new(),
                }
            } else {
                apply(id, stored.as_ref().map(|stored| &stored.office), &batch.reference)
                    .map_err(Fault::bad_files)?
            };
        for file in &batch.wording {
            let files = stored.iter().flat_map(|stored| &stored.files);
            match files.into_iter().find(|old| old.key() == file.key()) {
                None => changes.push(format!("Added {}.", file.name)),
                Some(old) if old != file => changes.push(format!("Replaced {}.", old.name)),
                Some(_) => {}
            }
        }
        changes.extend(self.rain_changes(id, &batch.rain).await?);
        changes.extend(numbering.iter().map(|used| {
            format!(
                "The {} numbers of {} go on from {} or higher.",
                used.significance.name(),
                used.year,
                used.last
            )
        }));
        let history = self.live_records(&events, &mut changes)?;

        response.offices.push(wire::office(&office));
        response.findings.extend(wire::findings(&findings));
        response.changes.extend(changes.iter().cloned());
        Ok(OfficeUpdate {
            from_revision: stored.map_or(0, |stored| stored.revision),
            office,
            files: batch.wording.clone(),
            rain_files: batch.rain.clone(),
            numbering: numbering
                .iter()
                .map(|used| (used.significance, used.year, used.last))
                .collect(),
            history,
            summary: if changes.is_empty() { "Nothing changed.".into() } else { changes.join(" ") },
        })
    }
}

impl Batch {
    /// Keeps one file of each kind. A neighbour's never displaces the office's own, new or stored.
    fn choose_wording(&mut self, office: OfficeId, stored: &[OfficeFile]) -> Vec<Finding> {
        let chosen = OfficeFile::choose(office, stored.iter().chain(&self.wording));
        let foreign = self.wording.iter().filter(|file| file.is_foreign_to(office));
        let findings = foreign
            .map(|file| {
                let fate = match chosen.iter().find(|used| used.key() == file.key()) {
                    Some(&used) if used != file => format!("was passed over for {}", used.name),
                    _ => format!("is used for {office}"),
                };
                let message = format!("it is named for another office, and {fate}");
                rules::OTHER_OFFICES_FILE.finding(message).in_file(&file.name)
            })
            .collect();
        self.wording =
            chosen.into_iter().filter(|file| self.wording.contains(file)).cloned().collect();
        findings
    }
}
