//! Reading and purging the text database.

use freshet_proto::{
    Coded,
    v1::{
        self, GetTextRequest, ListTextsRequest, ListTextsResponse, PurgeTextsRequest,
        PurgeTextsResponse, StoredText, TextShelf,
    },
};
use freshet_textdb::{Shelf, TextDb};

use crate::{
    access::Caller,
    fault::{Fault, Result},
    paging::Paging,
};

impl Caller {
    pub(super) async fn list_texts(self, request: ListTextsRequest) -> Result<ListTextsResponse> {
        let paging = Paging::new(request.page_size, &request.page_token)?;
        let (textdb, shelf) = self.shelf(request.shelf)?;
        let id =
            if request.awips_id.is_empty() { String::new() } else { awips_id(&request.awips_id)? };
        let own = self.own_offices().await?;
        let mut all = textdb.list(shelf, &id).await.map_err(unavailable)?;
        // A text database can be shared, and so hold offices that this store does not.
        if self.may_act_for_all().is_err() {
            all.retain(|text| own.iter().any(|id| id.as_str() == text.office));
        }
        let (texts, next_page_token) = paging.fill(paging.window(all));
        Ok(ListTextsResponse { texts, next_page_token })
    }

    pub(super) async fn get_text(self, request: GetTextRequest) -> Result<StoredText> {
        let ((textdb, shelf), id) = (self.shelf(request.shelf)?, awips_id(&request.awips_id)?);
        let text =
            textdb.read(shelf, &id, request.back).await.map_err(unavailable)?.ok_or_else(|| {
                Fault::not_found(match request.back {
                    0 => format!("the text database has no {id}"),
                    back => format!("the text database has no {id} from {back} before the latest"),
                })
            })?;
        self.may_act_for(text.office.parse().map_err(Fault::internal)?)?;
        Ok(text)
    }

    pub(super) async fn purge_texts(
        self,
        request: PurgeTextsRequest,
    ) -> Result<PurgeTextsResponse> {
        self.may_act_for_all()?;
        let (textdb, shelf) = self.shelf(request.shelf)?;
        let id = match (request.all, request.awips_id.as_str()) {
            (true, "") => String::new(),
            (true, _) => return Err(Fault::invalid("all", "it cannot go with an `awips_id`")),
            (false, id) => awips_id(id)?,
        };
        let purged = textdb.purge(shelf, &id, request.keep).await.map_err(unavailable)?;
        tracing::info!(user = self.user, awips_id = id, purged, "purged the text database");
        Ok(PurgeTextsResponse { purged })
    }

    /// The text database named, else the only one, else the default one.
    fn shelf(&self, shelf: Option<TextShelf>) -> Result<(&TextDb, Shelf)> {
        let TextShelf { target, mode, work } = shelf.unwrap_or_default();
        let mode = v1::Mode::from_code(self.mode(mode)?.name()).unwrap_or_default();
        let all: Vec<(&str, &TextDb)> = self.engine.outbox.targets.textdbs().collect();
        let name = match (target.as_str(), all.as_slice()) {
            (_, []) => return Err(Fault::not_ready("this server has no text database")),
            ("", [(only, _)]) => only,
            ("", _) => freshet_textdb::KIND.name(),
            (named, _) => named,
        };
        let (_, textdb) = all.iter().find(|(known, _)| *known == name).ok_or_else(|| {
            let names: Vec<&str> = all.iter().map(|(name, _)| *name).collect();
            Fault::invalid("target", format!("name a text database: {}", names.join(", ")))
        })?;
        Ok((textdb, Shelf { mode, work }))
    }
}

fn awips_id(text: &str) -> Result<String> {
    freshet_textdb::awips_id(text.trim())
        .ok_or_else(|| Fault::invalid("awips_id", "it is not an AWIPS id such as FLWXYZ"))
}

fn unavailable(error: freshet_textdb::Error) -> Fault {
    Fault::unavailable(format!("the text database failed: {error}"))
}
