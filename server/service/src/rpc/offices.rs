//! Listing and exporting offices and their settings.

use chrono::Datelike;
use freshet_codes::Significance;
use freshet_compose::Library;
use freshet_events::Mode;
use freshet_feeds::{Numbering, write_office};
use freshet_plugin_sdk::Plugin as _;
use freshet_proto::v1::{
    ExportOfficeRequest, ExportOfficeResponse, File, ListOfficesRequest, ListOfficesResponse,
    ListSettingsRequest, ListSettingsResponse, Settings,
};

use crate::{access::Caller, fault::Result, paging::Paging, wire};

impl Caller {
    pub(super) async fn list_offices(
        self,
        request: ListOfficesRequest,
    ) -> Result<ListOfficesResponse> {
        let paging = Paging::new(request.page_size, &request.page_token)?;
        let mut offices = Vec::new();
        for (place, id) in paging.window(self.own_offices().await?) {
            offices.push((place, wire::office(&self.known_office(id).await?.office)));
        }
        let (offices, next_page_token) = paging.fill(offices);
        Ok(ListOfficesResponse { offices, next_page_token })
    }

    pub(super) async fn list_settings(
        self,
        request: ListSettingsRequest,
    ) -> Result<ListSettingsResponse> {
        let paging = Paging::new(request.page_size, &request.page_token)?;
        let stored = self.office(&request.office).await?;
        let library = Library::new(
            stored.files.iter(),
            &self.engine.plugins.plugins().describe().stock_files,
        );
        let mut all: Vec<_> = library.all_settings().collect();
        all.sort_by_key(|(_, settings, stock)| {
            (*stock, settings.list_position.unwrap_or(u32::MAX))
        });
        let listed = all.into_iter().map(|(name, settings, stock)| Settings {
            name: name.into(),
            description: settings.description,
            category: settings.category.to_string(),
            stock,
        });
        let (settings, next_page_token) = paging.fill(paging.window(listed));
        Ok(ListSettingsResponse { settings, next_page_token })
    }

    pub(super) async fn export_office(
        self,
        request: ExportOfficeRequest,
    ) -> Result<ExportOfficeResponse> {
        let file = |name: String, text: String| File { name, content: text.into_bytes() };
        if request.stock {
            self.open_to_any_office();
            let suffix = self
                .office_id(&request.office)
                .await?
                .map(|id| format!(".{id}"))
                .unwrap_or_default();
            let stock = self.engine.plugins.plugins().describe().stock_files.into_iter();
            return Ok(ExportOfficeResponse {
                files: stock.map(|own| file(own.name + &suffix, own.text)).collect(),
            });
        }

        let (stored, store) = (self.office(&request.office).await?, &self.engine.store);
        let now = store.now();
        let ledger = store.ledger(stored.office.id, Mode::Operational, now).await?;
        // Last year's numbers tell which year an event that runs over New Year belongs to.
        let counters = [now.year() - 1, now.year()].into_iter().flat_map(|year| {
            Significance::TRACKED.map(|significance| Numbering {
                year,
                significance,
                last: ledger.last_number(significance, year),
            })
        });
        let numbering: Vec<_> = counters.filter(|used| used.last > 0).collect();
        let mut files = vec![file("office.toml".into(), write_office(&stored.office, &numbering))];
        files.extend(stored.files.iter().map(|own| file(own.name.clone(), own.text.clone())));
        let rain_files = store.rain_files(stored.office.id).await?;
        files.extend(rain_files.into_iter().map(|own| file(own.name, own.text)));
        Ok(ExportOfficeResponse { files })
    }
}
