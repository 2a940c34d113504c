//! Editing an office's templates and settings, one file at a time.

use std::collections::BTreeMap;

use freshet_compose::{OfficeFile, check_files};
use freshet_plugin_sdk::Plugin as _;
use freshet_proto::v1::{
    CheckTemplateRequest, CheckTemplateResponse, ListTemplatesRequest, ListTemplatesResponse,
    SaveTemplateRequest, Template, template_service_server::TemplateService,
};
use freshet_store::{Error, OfficeUpdate, StoredOffice};

use crate::{
    access::Caller,
    engine::blocking,
    fault::{Fault, Result},
    paging::Paging,
    rules, wire,
};

const LONGEST_NAME: usize = 100;

super::service!(TemplateService {
    fn list_templates(ListTemplatesRequest) -> ListTemplatesResponse, Viewer;
    fn check_template(CheckTemplateRequest) -> CheckTemplateResponse, Viewer;
    fn save_template(SaveTemplateRequest) -> Template, Administrator;
});

impl Caller {
    async fn list_templates(self, request: ListTemplatesRequest) -> Result<ListTemplatesResponse> {
        let paging = Paging::new(request.page_size, &request.page_token)?;
        let mut in_use = self.templates(&*self.office(&request.office).await?);
        if !request.name.is_empty() {
            let wanted = wording(&request.name, String::new())?.key();
            in_use.retain(|key, _| *key == wanted);
        }
        let (templates, next_page_token) = paging.fill(paging.window(in_use.into_values()));
        Ok(ListTemplatesResponse { templates, next_page_token })
    }

    async fn check_template(self, request: CheckTemplateRequest) -> Result<CheckTemplateResponse> {
        self.office(&request.office).await?;
        let (file, plugins) =
            (wording(&request.name, request.text)?, self.engine.plugins.plugins());
        let (mut findings, unread) = blocking(move || Ok(check_files(&[file], &*plugins)?)).await?;
        let message = "no plugin reads a file of this name; check the spelling";
        findings
            .extend(unread.iter().map(|name| rules::UNREAD_FILE.finding(message).in_file(name)));
        Ok(CheckTemplateResponse { findings: wire::findings(&findings) })
    }

    async fn save_template(self, request: SaveTemplateRequest) -> Result<Template> {
        let stored = self.office(&request.office).await?;
        let file = wording(&request.name, request.text)?;
        let current = self.templates(&stored).remove(&file.key()).unwrap_or_default().text;
        // Line ends are left out of it, since a browser changes them. A retry finds its own text.
        let is_current = |text: &str| text.lines().eq(current.lines());
        if request.previous_text.is_some_and(|seen| !is_current(&seen)) && !is_current(&file.text) {
            let changed = format!("someone has changed {} meanwhile; nothing was saved", file.name);
            return Err(Error::Changed(changed).into());
        }
        let summary = format!("Edited {}.", file.name);
        let update = OfficeUpdate {
            files: vec![file.clone()],
            ..OfficeUpdate::new(stored.revision, stored.office.clone(), summary)
        };
        self.engine.store.import(&[update], &self.user).await?;
        Ok(template(file, false))
    }

    /// The files that an office drafts with, by key.
    fn templates(&self, office: &StoredOffice) -> BTreeMap<String, Template> {
        let stock = self.engine.plugins.plugins().describe().stock_files.into_iter();
        let stock = stock.map(|file| (OfficeFile::new(&file.name, file.text), true));
        let own = office.files.iter().map(|file| (file.clone(), false));
        stock.chain(own).map(|(file, stock)| (file.key(), template(file, stock))).collect()
    }
}

fn template(file: OfficeFile, stock: bool) -> Template {
    let settings = file.key().strip_suffix(".pcc").unwrap_or_default().into();
    Template { name: file.name, text: file.text, stock, settings }
}

/// An export writes the file under this name, so it must be a plain one.
fn wording(name: &str, text: String) -> Result<OfficeFile> {
    let is_plain = name.len() <= LONGEST_NAME
        && !name.starts_with('.')
        && !name.contains(|c: char| c.is_control() || "/\\".contains(c));
    let file = OfficeFile::new(name, text);
    if is_plain && file.is_wording() {
        return Ok(file);
    }
    let problem = format!("{name:?} is not a name such as roundup.tpl or flw_def.pcc");
    Err(Fault::invalid("name", problem))
}
