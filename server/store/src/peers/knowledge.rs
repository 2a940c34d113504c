//! What an office knew of a point when it issued. That, and not two offices' clocks, tells which
//! of two products came first, and whether neither did.

use freshet_codes::{Action, Time};
use freshet_events::{Event, EventId};
use serde::{Deserialize, Serialize};

use crate::{
    Result, StoredProduct,
    db::{self, Conn, rows},
    events::Stream,
    history::Clash,
};

/// How many products are named. Those before them are taken as known.
const REMEMBERED: usize = 48;

/// The products that had spoken of one point and significance.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Knowledge {
    products: Vec<String>,
    /// What the imported ones among them said, since their issuers know them by other ids.
    imported: Vec<(EventId, Action, Time)>,
    /// Set if the list was cut short: the time of the oldest in it.
    all_until: Option<Time>,
}

impl Knowledge {
    /// What this store knows of an event's point, clashes included.
    pub(super) async fn of_point(conn: &mut Conn, stream: Stream, event: &Event) -> Result<Self> {
        let steps: Vec<(String, i64, bool)> = rows!(
            conn,
            // CROSS JOIN makes SQLite start from the point's events, and not from the office's steps.
            "SELECT id, latest.issued, origin = 'imported' FROM (
                 SELECT steps.number, steps.issued FROM events CROSS JOIN event_steps AS steps
                 WHERE (events.office, events.mode, lid, events.significance) = ($1, $2, $3, $4)
                   AND (steps.office, steps.mode, steps.significance) = ($1, $2, $4)
                   AND (steps.year, steps.etn) = (events.year, events.etn)
                 ORDER BY steps.issued DESC, steps.number DESC LIMIT CAST($5 AS BIGINT)
             ) AS latest CROSS JOIN products WHERE (office, products.number) = ($1, latest.number)
             ORDER BY latest.issued DESC, latest.number DESC",
            stream.office.as_str(),
            stream.mode.name(),
            event.lid.as_str(),
            event.id.significance.code(),
            REMEMBERED as i64,
        )?;
        let oldest = steps.get(REMEMBERED - 1).map(|(_, issued, _)| db::time(*issued));
        let mut imported = Vec::new();
        for (id, ..) in steps.iter().filter(|(.., is_imported)| *is_imported) {
            let product = StoredProduct::read(conn, id).await?.product;
            let codes = product.segments.iter().filter_map(|sent| sent.vtec.as_ref());
            for vtec in codes.filter(|vtec| vtec.h_vtec.lid == event.lid) {
                imported.extend(vtec.event.map(|(id, _)| (id, vtec.p_vtec.action, product.issued)));
            }
        }
        let mut known = Self {
            all_until: oldest.transpose()?,
            products: steps.into_iter().map(|(id, ..)| id).collect(),
            imported,
        };
        for clash in Clash::at_point(conn, stream, event).await? {
            if !known.has(&clash.product, &clash.event) {
                known.products.push(clash.product);
            }
        }
        Ok(known)
    }

    /// Whether it takes in the product that left an event so.
    pub(super) fn has(&self, product: &str, left: &Event) -> bool {
        self.products.iter().any(|known| known == product)
            || self.imported.contains(&(left.id, left.vtec.action, left.issued))
            || self.all_until.is_some_and(|until| left.issued <= until)
    }
}

/// One product's word on an event.
pub(super) struct Word {
    pub(super) product: String,
    pub(super) event: Event,
    /// `None` for an imported product, which can be placed only by its time.
    pub(super) knew: Option<Knowledge>,
}

/// What to do with a peer's word.
pub(super) enum Place {
    /// It is the event's state, and the event is or is not its point's latest.
    State {
        latest: bool,
    },
    /// It has been overtaken.
    History,
    Clash(String),
}

impl Word {
    fn follows(&self, other: &Self) -> bool {
        self.knew.as_ref().is_some_and(|knew| knew.has(&other.product, &other.event))
    }

    /// Places it against the stored word on its number, and that on its point's latest event.
    pub(super) fn place(&self, own: Option<&Self>, latest: Option<&Self>) -> Place {
        let event = &self.event;
        if let Some(own) = own {
            if own.event.lid != event.lid {
                return Place::Clash(format!(
                    "{} belongs to {}, where {} used that number",
                    event.id, own.event.lid, own.product
                ));
            }
            match (self.follows(own), &own.knew) {
                (true, _) => {}
                (false, None) if own.event.issued <= event.issued => {}
                (false, Some(_)) if !own.follows(self) => {
                    return Place::Clash(format!(
                        "{} sent {} for {} too, and neither issuer knew of the other",
                        own.product, own.event.vtec.action, event.id
                    ));
                }
                (false, _) => return Place::History,
            }
        }
        match latest.filter(|rival| rival.event.id != event.id) {
            None => Place::State { latest: true },
            Some(rival) if self.follows(rival) => Place::State { latest: true },
            Some(rival) if rival.follows(self) => Place::State { latest: false },
            Some(rival) if overlap(event, &rival.event) => Place::Clash(format!(
                "{} was live at {} at the same time, by {}",
                rival.event.id, event.lid, rival.product
            )),
            Some(rival) => Place::State { latest: rival.event.opened <= event.opened },
        }
    }
}

fn overlap(a: &Event, b: &Event) -> bool {
    let outlasts =
        |one: &Event, other: &Event| one.over_at().is_none_or(|over| over > other.opened);
    outlasts(a, b) && outlasts(b, a)
}
