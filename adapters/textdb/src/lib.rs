//! A text database: the last few versions of each product, by its AWIPS id (manual, A.6).
//!
//! It has a table of its own and refers to no other, so purging it touches no event or number.

mod database;
mod texts;

use std::{collections::BTreeMap, num::NonZeroU32, path::Path};

use freshet_adapter_sdk::{
    Adapter, Class, ConfigError, Context, Folder, Kind, Options, Outcome, Product, async_trait,
    safe_id, time,
    v1::{Mode, Origin, StoredText},
};
use serde::Deserialize;
pub use sqlx::Error;
pub use texts::Shelf;

use crate::database::Database;

/// The `textdb` kind of target.
pub const KIND: Kind =
    Kind::new("textdb", build).taking(&[Class::Official, Class::Radio, Class::Work]);

/// As RiverPro keeps of a new id.
const USUAL_VERSIONS: u32 = 5;

#[derive(Deserialize)]
struct Config {
    /// A SQLite file or a PostgreSQL URL; by default, the store's database.
    database: Option<String>,
    versions: Option<NonZeroU32>,
    #[serde(default)]
    versions_by_id: BTreeMap<String, NonZeroU32>,
}

/// A text database: a target, which can also be read and purged.
pub struct TextDb {
    database: Database,
    /// It is the store's own database, or a file in the data folder.
    confined: bool,
    versions: u32,
    versions_by_id: BTreeMap<String, u32>,
}

fn build(options: Options, context: &Context) -> Result<Box<dyn Adapter>, ConfigError> {
    let config: Config = options.read()?;
    let (database, confined) = match (&config.database, &context.database_url) {
        (Some(url), _) if url.contains("://") => (Database::postgres(url)?, false),
        (Some(file), _) => {
            let file = context.path(file);
            (Database::sqlite(&file), Folder::new(file).is_inside(&context.data_dir))
        }
        (None, Some(url)) => (Database::postgres(url)?, true),
        (None, None) => (Database::sqlite(&context.path("freshet.db")), true),
    };
    let by_id = |(id, versions): (String, NonZeroU32)| match awips_id(&id) {
        Some(id) => Ok((id, versions.get())),
        None => Err(ConfigError::Invalid(format!(
            "`versions_by_id` has {id:?}, which is not an AWIPS id such as FLWXYZ"
        ))),
    };
    Ok(Box::new(TextDb {
        database,
        confined,
        versions: config.versions.map_or(USUAL_VERSIONS, NonZeroU32::get),
        versions_by_id: config.versions_by_id.into_iter().map(by_id).collect::<Result<_, _>>()?,
    }))
}

/// An id as it is filed: `FLWXYZ` for that or for `KXYZFLWXYZ`, or a radio message's `CCCNNNXXX`.
pub fn awips_id(text: &str) -> Option<String> {
    let plain = (4..=10).contains(&text.len()) && text.bytes().all(|b| b.is_ascii_alphanumeric());
    let id = text.get(if text.len() == 10 { 4 } else { 0 }..).filter(|_| plain)?;
    Some(id.to_ascii_uppercase())
}

/// The letters of A.6. A test product has the same letter as an operational one.
fn product_type(product: &Product) -> &'static str {
    let has_vtec = product.segments.iter().any(|segment| segment.vtec.is_some());
    match (product.mode() == Mode::Practice, product.radio.is_some(), has_vtec) {
        (false, true, _) => "R",
        (false, false, true) => "V",
        (false, false, false) => "W",
        (true, true, _) => "N",
        (true, false, true) => "T",
        (true, false, false) => "Q",
    }
}

/// What to file: the product, or each of its radio messages. The error is a reason to refuse it.
fn texts(product: &Product) -> Result<Vec<StoredText>, String> {
    let product_id = safe_id(&product.id)?;
    time::read(product.issued).ok_or("the product has no issue time")?;
    let text = |id: &str, text: String| {
        // PostgreSQL cannot store a NUL.
        if text.is_empty() || text.contains('\0') || product.office.contains('\0') {
            return Err("the product's text is empty or holds a NUL".to_owned());
        }
        Ok(StoredText {
            awips_id: awips_id(id).ok_or_else(|| format!("{id:?} is not an AWIPS id"))?,
            product_type: product_type(product).into(),
            product_id: product_id.clone(),
            office: product.office.clone(),
            issued: product.issued,
            text,
            ..Default::default()
        })
    };
    match (&product.radio, &product.heading) {
        (Some(radio), _) => (radio.messages.iter())
            .map(|message| {
                text(&message.identifier, format!("{}\n{}", message.header, message.body))
            })
            .collect(),
        (None, Some(heading)) => Ok(vec![text(&heading.awips_id, product.text.clone())?]),
        (None, None) => Err("the product has no heading".into()),
    }
}

#[async_trait]
impl Adapter for TextDb {
    async fn deliver(&self, product: &Product) -> Outcome {
        let texts = match texts(product) {
            Ok(texts) => texts,
            Err(reason) => return Outcome::Refused(reason),
        };
        let shelf = Shelf { mode: product.mode(), work: product.origin() == Origin::Work };
        match self.file(shelf, &texts).await {
            Ok(()) => Outcome::Delivered,
            Err(error) => Outcome::TryLater(format!("cannot write to the text database: {error}")),
        }
    }

    fn wants(&self, product: &Product) -> bool {
        product.origin() != Origin::Imported && product.mode() != Mode::Practice
    }

    fn is_confined_to(&self, _: &Path) -> bool {
        self.confined
    }
}
