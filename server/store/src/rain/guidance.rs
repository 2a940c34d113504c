//! Guidance among the readings, and the transaction that issues it as products.

use std::collections::BTreeSet;

use chrono::TimeDelta;
use freshet_codes::{Heading, Lid, OfficeId, Time};
use freshet_compose::Product;
use freshet_events::Mode;
use freshet_guidance::{GUIDANCE_LOOK_BACK, generator::Definitions};
use freshet_river::{Parameter, Reading};

use crate::{
    AuditEntry, Origin, Release, Result, Store, StoredProduct, Verdict,
    db::{self, Conn, rows},
    issue::Seated,
    products::Papers,
};

/// The same values asked for again within this are a retry.
const RETRY_WITHIN: TimeDelta = TimeDelta::hours(1);

/// A request for a guidance product, or a group of them.
#[derive(Clone, Copy)]
pub struct GuidanceOrder<'a> {
    /// Whose products they are.
    pub office: OfficeId,
    /// All that the office has defined.
    pub definitions: &'a Definitions,
    /// That of a PROD or GRPP definition.
    pub id: &'a str,
    /// Operational or practice.
    pub mode: Mode,
    /// Runs the checks, and stores nothing.
    pub preview: bool,
    /// The duty forecaster.
    pub author: &'a str,
    /// Why errors are to be overridden; empty if they are not.
    pub override_reason: &'a str,
}

/// The guidance for some places that was issued lately.
pub(super) async fn recent(
    conn: &mut Conn,
    lids: &BTreeSet<Lid>,
    now: Time,
) -> Result<Vec<Reading>> {
    let (element, type_source, mut readings) = ("PP".parse()?, "CF".parse()?, Vec::new());
    for &lid in lids {
        let found: Vec<(i64, i64, i64, Option<f64>, String)> = rows!(
            conn,
            "SELECT issued, time, duration, value, qualifier FROM readings
             WHERE lid = $1 AND element = 'PP' AND issued BETWEEN $2 AND $3 AND type_source = 'CF'",
            lid.as_str(),
            (now - GUIDANCE_LOOK_BACK).timestamp(),
            now.timestamp(),
        )?;
        for (issued, time, duration, value, qualifier) in found {
            let duration = db::narrow(duration)?;
            readings.push(Reading {
                lid,
                parameter: Parameter {
                    element,
                    duration,
                    type_source,
                    extremum: 'Z',
                    probability: 'Z',
                },
                time: db::time(time)?,
                issued: Some(db::time(issued)?),
                value,
                qualifier: qualifier.chars().next().unwrap_or('Z'),
                revised: false,
            });
        }
    }
    Ok(readings)
}

/// The last issue of a definition, if it was just now and said the same.
async fn repeated(
    conn: &mut Conn,
    order: GuidanceOrder<'_>,
    (name, request): (&str, &str),
    now: Time,
) -> Result<Option<StoredProduct>> {
    let lately: Vec<(String, String)> = rows!(
        conn,
        "SELECT id, request FROM products
         WHERE office = $1 AND issued > $2 AND mode = $3 AND request IS NOT NULL AND corrects IS NULL
         ORDER BY number DESC",
        order.office.as_str(),
        (now - RETRY_WITHIN).timestamp(),
        order.mode.name(),
    )?;
    match lately.iter().find(|(_, asked)| asked.lines().next() == Some(name)) {
        Some((id, asked)) if asked == request => Ok(Some(StoredProduct::read(conn, id).await?)),
        _ => Ok(None),
    }
}

impl Store {
    /// The lines, less those that tell the time, of the guidance products issued in one minute.
    pub async fn guidance_sent(&self, minute: Time) -> Result<Vec<String>> {
        let found: Vec<(String,)> = rows!(
            &mut self.db.read().await?,
            "SELECT request FROM products
             WHERE office IN (SELECT office FROM rain_files) AND issued BETWEEN $1 AND $1 + 59
               AND mode = 'operational' AND request IS NOT NULL AND corrects IS NULL",
            minute.timestamp(),
        )?;
        Ok(found.iter().flat_map(|(request,)| request.lines()).map(String::from).collect())
    }

    /// The guidance for some places that was issued lately.
    pub async fn guidance(&self, lids: &BTreeSet<Lid>, now: Time) -> Result<Vec<Reading>> {
        recent(&mut self.db.snapshot().await?, lids, now).await
    }
}

impl Seated<'_> {
    /// Writes products from the stored guidance. They commit with their audit entries and
    /// deliveries, or all are withheld. `route` gives the names of a product's targets.
    pub async fn issue_guidance(
        &self,
        order: GuidanceOrder<'_>,
        route: impl Fn(&Heading) -> Vec<String>,
    ) -> Result<Vec<Verdict>> {
        let GuidanceOrder { office, definitions, id, mode, preview, author, override_reason } =
            order;
        let db = &self.store.db;
        let mut tx = if preview { db.snapshot().await? } else { db.lock(&[office]).await? };
        let now = self.store.now();
        let guidance = recent(&mut tx, &definitions.locations(), now).await?;
        let (written, mut common) = definitions.generate(id, &guidance, Some(author), now);
        let authority = self.seat.authority(&mut tx, office, mode).await?;
        common.extend(authority.findings);

        let release = Release { author, override_reason, targets: &[] };
        let withheld = preview
            || release.is_blocked_by(&common)
            || written.iter().any(|product| release.is_blocked_by(&product.findings));
        let mut verdicts = Vec::new();
        for own in written {
            let request = format!("{}\n{}", own.id, own.substance);
            if !preview
                && let Some(sent) = repeated(&mut tx, order, (&own.id, &request), now).await?
            {
                verdicts.push(Verdict::Repeated(sent));
                continue;
            }
            let heading = Heading {
                ttaaii: own.ttaaii,
                station: own.station,
                category: own.category,
                office,
            };
            let product = Product::plain(heading, &own.awips_id, mode, now, own.text);
            let mut product = StoredProduct::unsaved(office, Origin::Issued, author, product);
            let findings = [common.clone(), own.findings].concat();
            if withheld {
                verdicts.push(Verdict::Withheld(Some(product), findings));
                continue;
            }
            let papers =
                Papers { request: Some(&request), issuer: authority.issuer, ..Papers::default() };
            product.insert(&mut tx, papers).await?;
            let detail = format!("{}, from definition {}", product.summary(), own.id);
            let entry = AuditEntry::new(now, author, "issue", &product.id, detail);
            let targets = &route(&heading);
            Release { targets, ..release }
                .log_and_queue(&mut tx, entry, &product, &findings)
                .await?;
            verdicts.push(Verdict::Sent(product, findings));
        }
        tx.commit().await?;
        Ok(verdicts)
    }
}
