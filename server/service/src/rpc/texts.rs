//! `TextService`: reading and purging the text database.

use freshet_engine::{Permissions, texts::Texts};
use freshet_proto::{
    Coded,
    v1::{text_service_server::TextService, *},
};
use freshet_textdb::Partition;

use super::{api::service, translate::non_empty};
use crate::{Error, access::Caller, error::Result, paging::Paging};

service!(TextService {
    fn list_texts(ListTextsRequest) -> ListTextsResponse, Viewer;
    fn get_text(GetTextRequest) -> StoredText, Viewer;
    fn purge_texts(PurgeTextsRequest) -> PurgeTextsResponse, Administrator;
});

async fn list_texts(caller: Caller, request: ListTextsRequest) -> Result<ListTextsResponse> {
    let paging = Paging::new(request.page_size, &request.page_token)?;
    let texts = texts_named(&caller, request.shelf)?;
    let id = non_empty(&request.awips_id).map(read_awips_id).transpose()?.unwrap_or_default();
    let own = caller.own_offices().await?;
    let mut all = texts.list(&id).await?;
    // A text database can be shared, and so can hold offices that this store does not.
    if !caller.covers_every_office() {
        all.retain(|text| own.iter().any(|id| id.as_str() == text.office));
    }
    let (texts, next_page_token) = paging.fill(paging.window(all));
    Ok(ListTextsResponse { texts, next_page_token })
}

async fn get_text(caller: Caller, request: GetTextRequest) -> Result<StoredText> {
    let texts = texts_named(&caller, request.shelf)?;
    let text = texts.read(&read_awips_id(&request.awips_id)?, request.back).await?;
    caller.check_office(text.office.parse().map_err(freshet_engine::Error::internal)?)?;
    Ok(text)
}

async fn purge_texts(caller: Caller, request: PurgeTextsRequest) -> Result<PurgeTextsResponse> {
    caller.check_every_office()?;
    let texts = texts_named(&caller, request.shelf)?;
    let id = match (request.all, request.awips_id.as_str()) {
        (true, "") => String::new(),
        (true, _) => return Err(Error::bad_field("all", "it cannot go with an `awips_id`")),
        (false, id) => read_awips_id(id)?,
    };
    Ok(PurgeTextsResponse { purged: texts.purge(&id, request.keep, caller.user()).await? })
}

fn texts_named(caller: &Caller, named: Option<TextShelf>) -> Result<Texts<'_>> {
    let TextShelf { target, mode, work } = named.unwrap_or_default();
    let mode = Mode::from_code(caller.mode(mode)?.name()).unwrap_or_default();
    Ok(Texts::open(caller.engine(), &target, Partition { mode, work })?)
}

fn read_awips_id(text: &str) -> Result<String> {
    freshet_textdb::normalize_awips_id(text.trim())
        .ok_or_else(|| Error::bad_field("awips_id", "it is not an AWIPS id such as FLWXYZ"))
}
