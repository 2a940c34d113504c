//! A backup message from a neighbour that runs RiverPro.

use freshet_backup::riverpro::{self, Issuance};
use freshet_codes::{Etn, Finding, Lid};
use freshet_compose::Product;
use freshet_events::Reported;
use freshet_feeds::decode_text;
use freshet_proto::v1::{ReadRiverProMessageRequest, ReadRiverProMessageResponse};
use freshet_river::Office;
use freshet_store::{Page, ProductFilter, peers::Carried};

use crate::{
    access::Caller,
    fault::{Fault, Result},
    wire,
};

/// Among how many products the earlier versions of a correction are looked for.
const LOOK_BACK: u32 = 200;

type Read<T> = std::result::Result<T, riverpro::Fault>;

impl Caller {
    pub(super) async fn read_river_pro_message(
        self,
        request: ReadRiverProMessageRequest,
    ) -> Result<ReadRiverProMessageResponse> {
        if !request.office.is_empty() {
            self.office(&request.office).await?;
        }
        let file = request.file.ok_or_else(|| Fault::invalid("file", "it is required"))?;
        let bad = |riverpro::Fault { line, problem }| {
            Fault::invalid(
                &format!("{}:{line}", file.name),
                format!("{problem}; nothing was stored"),
            )
        };
        let text = decode_text(&file.name, &file.content)
            .map_err(|fault| Fault::bad_files(vec![fault]))?;
        let issuances = riverpro::read(&text).map_err(bad)?;
        let named = match issuances.iter().flat_map(|issuance| &issuance.points).next() {
            Some(row) if request.office.is_empty() => &row.office,
            _ => &request.office,
        };
        let office = &self.office(named).await?.office;
        let products = issuances.iter().map(|issuance| product(office, issuance, "CCA"));
        let products = products.collect::<Read<Vec<_>>>().map_err(bad)?;

        let mut response =
            ReadRiverProMessageResponse { office: office.id.to_string(), ..Default::default() };
        for (issuance, (mut read, carried)) in issuances.iter().zip(products) {
            if read.bbb.is_some() {
                let bbb = self.which_correction(office, &read).await?;
                (read, _) = product(office, issuance, &bbb).map_err(bad)?;
            }
            response.products += 1;
            let stored = self.engine.store.import_with_levels(office.id, read, carried, &self.user);
            if let Some(findings) = stored.await? {
                response.products_stored += 1;
                let found: Vec<Finding> =
                    findings.into_iter().map(|found| found.in_file(&file.name)).collect();
                response.findings.extend(wire::findings(&found));
                self.engine.announce();
            }
        }
        Ok(response)
    }

    /// A message does not say. It is the stored one with its words, or else the next.
    async fn which_correction(&self, office: &Office, read: &Product) -> Result<String> {
        let filter = ProductFilter { mode: Some(read.mode), work: false };
        let page = Page { after: Some((read.issued.timestamp(), i64::MAX)), size: LOOK_BACK };
        let earlier = self.engine.store.products(office.id, filter, page).await?;
        let mut versions = earlier.iter().map(|stored| &stored.product).filter(|own| {
            own.heading.awips_id() == read.heading.awips_id() && events(own).eq(events(read))
        });
        let same =
            versions.clone().find(|own| own.issued == read.issued && body(own).eq(body(read)));
        let bbb = match (same, versions.next().and_then(|latest| latest.bbb.as_deref())) {
            (Some(same), _) => same.bbb.clone(),
            (None, Some(latest)) => {
                ('A'..='X').map(|letter| format!("CC{letter}")).find(|next| **next > *latest)
            }
            (None, None) => None,
        };
        Ok(bbb.unwrap_or_else(|| "CCA".into()))
    }
}

fn events(product: &Product) -> impl Iterator<Item = (Lid, Option<Etn>)> {
    let codes = product.segments.iter().filter_map(|sent| sent.vtec.as_ref());
    codes.map(|vtec| (vtec.h_vtec.lid, vtec.p_vtec.etn))
}

/// The words after the first line of the heading.
fn body(product: &Product) -> impl Iterator<Item = &str> {
    product.text.lines().skip(1).flat_map(str::split_whitespace)
}

/// The events come from the text, which is whole where the rows are only those of some points.
fn product(office: &Office, issuance: &Issuance, bbb: &str) -> Read<(Product, Vec<Carried>)> {
    let Issuance { line, product_id, time, text, points } = issuance;
    let fault = |line: &usize, problem: String| riverpro::Fault { line: *line, problem };
    let id = office.id;
    let awips_id = (product_id.strip_prefix(office.station.as_str())).ok_or_else(|| {
        fault(line, format!("this is not a product of {id}; name its office with --office"))
    })?;
    let heading = awips_id.get(..3).and_then(|category| office.heading(category.parse().ok()?));
    let heading = heading.ok_or_else(|| {
        fault(line, format!("{id}'s office.toml gives no WMO heading for this product"))
    })?;

    let corrected =
        text.lines().take(6).any(|line| line.to_ascii_uppercase().contains("...CORRECTED"));
    let [first, _] = heading.lines(*time, corrected.then_some(bbb));
    let has_heading = text.starts_with(heading.ttaaii.as_str());
    let whole =
        if has_heading { format!("{text}\n") } else { format!("{first}\n{awips_id}\n\n{text}\n") };
    let (product, faults) = Product::imported(&whole);
    let why = faults.first().map(|found| format!(": {}", found.message)).unwrap_or_default();
    let product = product
        .filter(|product| product.heading.station == office.station)
        .ok_or_else(|| fault(line, format!("its text is not a product of {id}{why}")))?;

    let mut carried = Vec::new();
    for row in points {
        let levels = &row.levels;
        let lid = levels
            .lid
            .parse()
            .ok()
            .filter(|_| product.segments.iter().any(|sent| sent.key == levels.lid));
        let lid = lid.ok_or_else(|| {
            fault(
                &row.line,
                "the product's text has no segment for this point, so it is cut short".into(),
            )
        })?;
        let reported = Reported { observed: levels.observed, forecast: levels.forecast };
        carried.push(Carried { lid, reported, crest_value: row.crest_value });
    }
    Ok((product, carried))
}
