//! Taking over and handing back, and what peers tell each other of that and of numbering.

use freshet_codes::{OfficeId, Significance, Time};
use freshet_events::Mode;
use freshet_river::Office;
use serde::{Deserialize, Serialize};

use super::{Record, record::shared};
use crate::{
    AuditEntry, Result, Store,
    db::{self, Conn, execute, row, rows},
    events::Stream,
    outbox::now_ms,
};

/// A backup office's turn at issuing for another. It is stored as JSON, so a new field needs a default.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cover {
    /// The backup office.
    pub by: OfficeId,
    /// As its "Issued by" line gives it.
    pub by_name: String,
    /// False once it has handed back.
    pub active: bool,
    /// When it took over, or handed back.
    pub changed: Time,
    /// Who did so.
    pub user: String,
    /// The higher is the later word.
    pub version: i64,
    /// The last product issued under it, once it has ended.
    pub last_product: Option<String>,
}

/// The last number known to have been used.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Counter {
    /// Each mode has its own numbers.
    pub mode: Mode,
    /// So has each kind of event.
    pub significance: Significance,
    /// And each UTC year.
    pub year: i32,
    /// The number; 0 if none.
    pub last: u16,
}

/// What a store knows of an office besides its products.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Standing {
    /// Those that have ended too.
    pub covers: Vec<Cover>,
    /// How far its numbers have gone.
    pub counters: Vec<Counter>,
}

/// An office's covers, and whether each was taken in this store.
pub(super) async fn covers(conn: &mut Conn, office: OfficeId) -> Result<Vec<(Cover, bool)>> {
    let found: Vec<(String, bool)> = rows!(
        conn,
        "SELECT data, taken_here FROM covers WHERE office = $1 ORDER BY backup",
        office.as_str()
    )?;
    found.into_iter().map(|(data, here)| Ok((serde_json::from_str(&data)?, here))).collect()
}

/// By the real clock too, so that a store restored from an old copy still has the last word.
fn version_after(earlier: Option<&Cover>) -> i64 {
    earlier.map_or(0, |cover| cover.version.saturating_add(1)).max(now_ms())
}

impl Cover {
    async fn write(
        &self,
        tx: &mut Conn,
        office: OfficeId,
        taken_here: bool,
        now: Time,
    ) -> Result<()> {
        execute!(
            tx,
            "INSERT INTO covers VALUES ($1, $2, $3, $4, $5) ON CONFLICT (office, backup) DO UPDATE
             SET version = excluded.version, taken_here = excluded.taken_here, data = excluded.data",
            office.as_str(),
            self.by.as_str(),
            self.version,
            taken_here,
            serde_json::to_string(self)?,
        )?;
        let (action, does) =
            if self.active { ("take-over", "issues") } else { ("hand-back", "no longer issues") };
        let detail = format!("{} {does} for {office}", self.by);
        AuditEntry::new(now, &self.user, action, "", detail).write(tx, office).await
    }
}

impl Standing {
    async fn read(conn: &mut Conn, office: OfficeId) -> Result<Self> {
        let counted: Vec<(String, String, i64, i64)> = rows!(
            conn,
            "SELECT mode, significance, year, last FROM etn_counters WHERE office = $1 AND mode <> 'practice'
             ORDER BY mode, significance, year",
            office.as_str(),
        )?;
        let counter = |(mode, significance, year, last): (String, String, i64, i64)| {
            let (year, last) = (db::narrow(year)?, db::narrow(last)?);
            Ok(Counter { mode: mode.parse()?, significance: significance.parse()?, year, last })
        };
        Ok(Self {
            counters: counted.into_iter().map(counter).collect::<Result<_>>()?,
            covers: covers(conn, office).await?.into_iter().map(|(cover, _)| cover).collect(),
        })
    }

    /// The part of it that is news to a store.
    async fn news(&self, conn: &mut Conn, office: OfficeId) -> Result<Self> {
        let (known, mut news) = (Self::read(conn, office).await?, self.clone());
        let key = |counter: &Counter| (counter.mode, counter.significance, counter.year);
        news.counters.retain(|told| {
            told.mode != Mode::Practice
                && !known.counters.iter().any(|own| key(own) == key(told) && own.last >= told.last)
        });
        news.covers.clear();
        for told in &self.covers {
            let is_as_late = |own: &Cover| {
                own.by == told.by && (own.version, own.active) >= (told.version, told.active)
            };
            // Until all that was issued under a cover is here, the office must hold back.
            let complete = match &told.last_product {
                Some(last) => Record::read(conn, office, last).await?.is_some(),
                None => true,
            };
            if !known.covers.iter().any(is_as_late) {
                let held = Cover {
                    active: true,
                    version: told.version.saturating_sub(1),
                    last_product: None,
                    ..told.clone()
                };
                if complete {
                    news.covers.push(told.clone());
                } else if !known.covers.iter().any(|own| own.by == told.by && own.active) {
                    news.covers.push(held);
                }
            }
        }
        Ok(news)
    }
}

impl Store {
    /// What this store can tell a peer of an office's covers and numbers.
    pub async fn standing(&self, office: OfficeId) -> Result<Standing> {
        Standing::read(&mut self.db.snapshot().await?, office).await
    }

    /// Takes in whatever is later in a peer's standing.
    pub async fn learn_standing(&self, office: OfficeId, told: &Standing) -> Result<()> {
        if told.news(&mut self.db.snapshot().await?, office).await? == Standing::default() {
            return Ok(());
        }
        let mut tx = self.db.lock(&[office]).await?;
        let news = told.news(&mut tx, office).await?;
        for Counter { mode, significance, year, last } in news.counters {
            Stream { office, mode }.count(&mut tx, significance, year, last).await?;
        }
        for cover in news.covers {
            cover.write(&mut tx, office, false, self.now()).await?;
        }
        tx.commit().await
    }

    /// Lets a backup office issue for `office`. False if it had taken over here already.
    pub async fn take_over(&self, office: OfficeId, by: &Office, user: &str) -> Result<bool> {
        let mut tx = self.db.lock(&[office]).await?;
        let earlier = covers(&mut tx, office).await?.into_iter().find(|(own, _)| own.by == by.id);
        if earlier.as_ref().is_some_and(|(cover, here)| cover.active && *here) {
            return Ok(false);
        }
        let now = self.now();
        let cover = Cover {
            by: by.id,
            by_name: by.name.clone(),
            active: true,
            changed: now,
            user: user.into(),
            version: version_after(earlier.as_ref().map(|(cover, _)| cover)),
            last_product: None,
        };
        cover.write(&mut tx, office, true, now).await?;
        tx.commit().await?;
        Ok(true)
    }

    /// Ends one backup office's cover, or all. False if there was none to end.
    pub async fn hand_back(
        &self,
        office: OfficeId,
        by: Option<OfficeId>,
        user: &str,
    ) -> Result<bool> {
        let mut tx = self.db.lock(&[office]).await?;
        let (now, mut ending) = (self.now(), covers(&mut tx, office).await?);
        ending.retain(|(cover, _)| cover.active && by.is_none_or(|by| by == cover.by));
        for (cover, here) in &ending {
            let last: Option<(String,)> = row!(
                &mut tx,
                shared!("id", "AND issuer = $2 ORDER BY number DESC LIMIT 1"),
                office.as_str(),
                cover.by.as_str(),
            )?;
            let ended = Cover {
                active: false,
                changed: now,
                user: user.into(),
                version: version_after(Some(cover)),
                last_product: last.map(|(id,)| id),
                ..cover.clone()
            };
            ended.write(&mut tx, office, *here, now).await?;
        }
        tx.commit().await?;
        Ok(!ending.is_empty())
    }
}
