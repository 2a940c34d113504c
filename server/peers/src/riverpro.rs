//! Reads a backup message from a neighbour that runs RiverPro.

use freshet_backup::riverpro::{self, Issuance, PointRow};
use freshet_engine::history::bad_message;
use freshet_events::ReportedLevels;
use freshet_feeds::decode_text;
use freshet_replication::riverpro::{MessagePoint, MessageProduct};

use crate::Result;

/// The contents of a backup message.
pub struct Message {
    /// The office that the message's first point belongs to; empty if it has no points.
    pub office: String,
    /// The message's products, in order.
    pub products: Vec<MessageProduct>,
}

/// Reads the file of a backup message. An error names the file and the line.
pub fn read_message(name: &str, content: &[u8]) -> Result<Message> {
    let undecodable = |finding| freshet_imports::Error::BadFiles(vec![finding]);
    let text =
        decode_text(name, content).map_err(undecodable).map_err(freshet_engine::Error::from)?;
    let issuances =
        riverpro::read(&text).map_err(|bad| bad_message(name, bad.line, &bad.problem))?;
    let first_point = issuances.iter().flat_map(|issuance| &issuance.points).next();
    let office = first_point.map(|row| row.office.clone()).unwrap_or_default();

    let point = |PointRow { line, levels, crest_value, .. }| MessagePoint {
        line,
        reported: ReportedLevels { observed: levels.observed, forecast: levels.forecast },
        lid: levels.lid,
        crest_value,
    };
    let product = |Issuance { line, product_id, time, text, points }| MessageProduct {
        line,
        product_id,
        issued: time,
        text,
        points: points.into_iter().map(point).collect(),
    };
    Ok(Message { office, products: issuances.into_iter().map(product).collect() })
}
