//! Writes a guidance product from its definition and the guidance in force.

use std::{collections::BTreeSet, ops::ControlFlow};

use chrono::Timelike;
use freshet_codes::{
    Finding, Level, Lid, Time, date_line, day_time,
    text::{WIDTH, ascii, wrap},
};
use freshet_river::Reading;

use super::{DURATIONS, DefinitionSummary, Definitions, Entry, Line, Product, ProductLayout};
use crate::{
    format::{excerpt, rounded},
    rules,
    values::{Guidance, InForce},
};

impl Definitions {
    /// Lists every group, and then every product.
    pub fn summaries(&self) -> impl Iterator<Item = DefinitionSummary<'_>> {
        let groups = self.groups.iter().map(|(id, members)| {
            let layouts = members.iter().filter_map(|member| self.products.get(member));
            DefinitionSummary {
                id,
                is_group: true,
                awips_ids: layouts.map(ProductLayout::awips_id).collect(),
            }
        });
        let products = self.products.iter().map(|(id, layout)| DefinitionSummary {
            id,
            is_group: false,
            awips_ids: vec![layout.awips_id()],
        });
        groups.chain(products)
    }

    /// Every location that a product lists, whose guidance [`generate`](Self::generate) needs.
    pub fn locations(&self) -> std::collections::BTreeSet<Lid> {
        self.products.values().flat_map(ProductLayout::locations).collect()
    }

    /// Writes the product with this id, or each product of the group with this id.
    ///
    /// The findings returned are about ids that are not defined. Each product carries its own
    /// findings.
    pub fn generate(
        &self,
        id: &str,
        guidance: &[Reading],
        forecaster: Option<&str>,
        now: Time,
    ) -> (Vec<Product>, Vec<Finding>) {
        let (id, guidance) = ([id.to_ascii_uppercase()], InForce::among(guidance, now));
        let (mut products, mut findings) = (Vec::new(), Vec::new());
        let group = self.groups.get(&id[0]);
        // A product that a group lists twice is written once, or it would be sent twice.
        let mut written = BTreeSet::new();
        for id in group.map_or(&id[..], Vec::as_slice).iter().filter(|id| written.insert(*id)) {
            match self.products.get(id) {
                Some(layout) => {
                    let at = |time| Writer::new(self, layout, &guidance, time);
                    let comparison_text = at(Time::UNIX_EPOCH).write(id, None).text;
                    let mut product = Product { comparison_text, ..at(now).write(id, forecaster) };
                    product.findings.extend(decoding_errors(&product.text, now));
                    products.push(product);
                }
                None => {
                    let rule = if group.is_some() { rules::LEFT_OUT } else { rules::DEFINITION };
                    findings.push(rule.finding(format!("no PROD has the id {:?}", excerpt(id))));
                }
            }
        }
        (products, findings)
    }
}

/// The errors that our own SHEF decoder finds in a product's final text.
fn decoding_errors(text: &str, now: Time) -> Vec<Finding> {
    let mut errors = Vec::new();
    if text.lines().any(|line| line.starts_with(".B")) {
        let options = freshet_feeds::Options { now, lid: None };
        freshet_feeds::read("", text.as_bytes(), &options, &mut |item| {
            if let freshet_feeds::Item::Finding(finding) = item
                && finding.level > Level::Warning
            {
                errors.push(Finding { file: None, ..finding });
            }
            ControlFlow::Continue(())
        });
    }
    errors
}

impl ProductLayout {
    fn awips_id(&self) -> &str {
        self.pil.get(3..).unwrap_or(&self.pil)
    }

    fn locations(&self) -> impl Iterator<Item = Lid> {
        self.entries.iter().filter_map(|entry| match entry {
            Entry::Location(lid) => Some(*lid),
            _ => None,
        })
    }
}

/// One product as it is being written.
struct Writer<'a> {
    definitions: &'a Definitions,
    layout: &'a ProductLayout,
    guidance: &'a InForce,
    now: Time,
    /// The entries of [`DURATIONS`] that the product has a column for.
    durations: Vec<(u32, char)>,
    /// When the newest of the product's guidance was computed.
    computed: Option<Time>,
    /// Whether a `.B` message is open.
    in_message: bool,
    lines: Vec<String>,
    findings: Vec<Finding>,
}

impl<'a> Writer<'a> {
    fn new(
        definitions: &'a Definitions,
        layout: &'a ProductLayout,
        guidance: &'a InForce,
        now: Time,
    ) -> Self {
        let is_wanted = |(hours, _): &(u32, char)| {
            *hours <= layout.longest_hours && !definitions.options.omitted_hours.contains(hours)
        };
        let durations: Vec<_> = DURATIONS.into_iter().filter(is_wanted).collect();
        let values = layout
            .locations()
            .flat_map(|lid| durations.iter().filter_map(move |d| guidance.get(lid, d.0)));
        let computed = values.max_by_key(|value| value.issued).map(|value| value.computed);
        let (lines, findings) = (Vec::new(), Vec::new());
        Self {
            definitions,
            layout,
            guidance,
            now,
            durations,
            computed,
            in_message: false,
            lines,
            findings,
        }
    }

    /// Writes the whole product: its heading, each entry of its layout, and its ending.
    fn write(mut self, id: &str, forecaster: Option<&str>) -> Product {
        let ProductLayout { pil, circuit, ttaaii, station, entries, .. } = self.layout;
        let (is_afos, awips_id) = (self.definitions.options.afos_frame, self.layout.awips_id());
        self.lines.extend(is_afos.then(|| format!("ZCZC {pil} {circuit}")));
        self.lines.push(format!("{ttaaii} {station} {}", day_time(self.now)));
        self.lines.extend((!is_afos).then(|| awips_id.into()));
        for entry in entries {
            match entry {
                Entry::Line(line) => self.write_line(line),
                Entry::Location(lid) => self.write_row(*lid),
                Entry::Text(id) => match self.definitions.texts.get(id) {
                    Some(lines) => lines.iter().for_each(|line| self.write_line(line)),
                    None => self
                        .findings
                        .push(rules::LEFT_OUT.finding(format!("no TEXT has the id {id}"))),
                },
            }
        }
        self.close_message();
        self.lines.push("$$".into());
        if let Some(name) = forecaster {
            let name: String = ascii(name).replace('\n', " ").chars().take(WIDTH - 18).collect();
            self.lines.extend([String::new(), format!("DUTY FORECASTER:  {name}")]);
        }
        self.lines.extend(is_afos.then(|| "NNNN".into()));
        if self.computed.is_none() && self.layout.locations().next().is_some() {
            self.findings
                .push(rules::OLD_VALUES.finding("no location has guidance; ingest some first"));
        }
        Product {
            id: id.into(),
            ttaaii: *ttaaii,
            station: *station,
            category: self.layout.category,
            awips_id: awips_id.into(),
            text: self.lines.iter().flat_map(|line| [line.trim_end(), "\n"]).collect(),
            comparison_text: String::new(),
            findings: self.findings,
        }
    }

    /// Writes `.END` if a `.B` message is open.
    fn close_message(&mut self) {
        self.lines.extend(std::mem::take(&mut self.in_message).then(|| ".END".into()));
    }

    fn write_line(&mut self, line: &Line) {
        match line {
            Line::Words(words) => self.write_words(words),
            Line::DotB(office) => self.write_dot_b(*office),
            Line::Issued => self.write_words(&date_line(self.now, self.layout.zone, true)),
            Line::Label(names) => {
                let hours: String =
                    self.durations.iter().map(|d| format!("{:>4}HR", d.0)).collect();
                let rule = "  ====".repeat(self.durations.len());
                let bar = "=".repeat(20);
                self.lines.push(self.with_name_columns(
                    format!(":IDENT {hours}  "),
                    names,
                    "STREAM",
                ));
                self.lines.push(self.with_name_columns(
                    format!(":======={}  ", rule.get(1..).unwrap_or("")),
                    &bar,
                    &bar,
                ));
            }
            Line::WaterSupplyLabel => {
                let inches = &self.definitions.options.supply_inches;
                if inches.is_empty() {
                    let message = "LABLWSUP needs its six amounts, as in OPTS WSUP=0.5,1,1.5,2,3,4";
                    self.findings.push(rules::DEFINITION.finding(message));
                }
                let amounts: String =
                    inches.iter().map(|inches| format!("{inches:>6.1}")).collect();
                self.lines.push(format!(":{:>28}", "RAINFALL"));
                self.lines.push(format!(":IDENT {amounts}  LOCATION"));
                self.lines.push(format!(":======={} {}", " ==== ".repeat(6), "=".repeat(20)));
            }
            Line::Ugc(list) => self.write_ugc(list),
        }
    }

    /// Writes free text, wrapped. Inside a `.B` message the text becomes a SHEF comment, so that it
    /// can never be read as values.
    fn write_words(&mut self, words: &str) {
        if self.in_message && !words.is_empty() {
            let comment = words.strip_prefix(':').unwrap_or(words).replace(':', " ");
            self.lines.extend(wrap(&comment, WIDTH - 1).iter().map(|line| format!(":{line}")));
        } else {
            self.lines.extend(wrap(words, WIDTH));
        }
    }

    /// Appends each item to the last line or, if it does not fit, to a new line that starts with
    /// `continuation`.
    fn append_wrapped(&mut self, items: impl Iterator<Item = String>, continuation: &str) {
        for item in items {
            match self.lines.last_mut().filter(|line| line.len() + item.len() <= WIDTH) {
                Some(line) => line.push_str(&item),
                None => self.lines.push(format!("{continuation}{item}")),
            }
        }
    }

    /// Writes a UGC list that expires on the next UTC day, at the present hour rounded down to a
    /// multiple of six.
    fn write_ugc(&mut self, list: &str) {
        self.close_message();
        let tomorrow = self.now.date_naive().succ_opt().unwrap_or_default();
        let expiry = format!("{}{:02}00", tomorrow.format("%d"), self.now.hour() / 6 * 6);
        self.lines.push(String::new());
        self.append_wrapped(list.split('-').chain([&*expiry]).map(|item| format!("{item}-")), "");
    }

    /// Opens a SHEF `.B` message. `DH` is when the guidance was computed, and `DC` is now.
    fn write_dot_b(&mut self, office: Lid) {
        self.close_message();
        let options = &self.definitions.options;
        let date = if options.four_digit_years { "%Y%m%d" } else { "%y%m%d" };
        // If the product has no values, `DH` is 12Z, the boundary of the hydrologic day.
        let noon = self.now.date_naive().and_hms_opt(12, 0, 0).map(|noon| noon.and_utc());
        let computed = self.computed.or(noon).unwrap_or(self.now);
        let hour = computed.format(if computed.minute() == 0 { "%H" } else { "%H%M" });
        let (day, created) = (computed.format(date), self.now.format(date));
        self.lines.push(format!(
            ".B {office} {day} Z DH{hour}/DC{created}{} /DUE",
            self.now.format("%H%M")
        ));
        let code = |&(_, letter): &(u32, char)| match options.short_codes {
            true => format!("/PF{letter}"),
            false => format!("/PP{letter}CF"),
        };
        self.append_wrapped(
            self.durations.iter().map(code).collect::<Vec<_>>().into_iter(),
            ".B1 ",
        );
        self.in_message = true;
    }

    /// Appends the name and stream columns, if the product has them, and cuts the line to width.
    fn with_name_columns(&self, mut line: String, name: &str, stream: &str) -> String {
        for (is_shown, text) in [(self.layout.has_names, name), (self.layout.has_streams, stream)] {
            line.extend(is_shown.then(|| format!("{text:<20.20} ")));
        }
        line.chars().take(WIDTH).collect()
    }

    /// Writes a location's row of values, with a finding if they are absent, old or out of order. A
    /// value below that of the next shorter duration becomes the mean of its two neighbours, if it
    /// has both.
    fn write_row(&mut self, lid: Lid) {
        let values: Vec<Option<Guidance>> =
            self.durations.iter().map(|d| self.guidance.get(lid, d.0)).collect();
        let mut report = |rule: freshet_codes::Rule, text: &str| {
            self.findings.push(rule.finding(text).for_point(lid))
        };
        if values.iter().all(Option::is_none) {
            return report(rules::LEFT_OUT, "it has no guidance, so it was left out");
        }
        if !self.in_message {
            report(rules::DEFINITION, "no DOTB comes before it, so its values cannot be decoded");
        }
        if values.iter().flatten().any(|value| value.is_stale(self.now)) {
            report(rules::OLD_VALUES, "its guidance is over 21 hours old, and would go out as new");
        } else if values.iter().flatten().any(|value| Some(value.computed) != self.computed) {
            report(
                rules::OLD_VALUES,
                "its guidance was computed at another time than the header gives",
            );
        }

        let mut inches: Vec<Option<f64>> =
            values.iter().map(|value| value.map(|v| v.inches)).collect();
        for index in 1..inches.len() {
            if let (Some(shorter), Some(value)) = (inches[index - 1], inches[index])
                && value < shorter
            {
                let mean =
                    inches.get(index + 1).copied().flatten().map(|longer| shorter.midpoint(longer));
                let outcome =
                    mean.map_or("kept".into(), |mean| format!("sent as {:.1}", rounded(mean, 1)));
                let hours = self.durations[index].0;
                report(
                    rules::VALUE_ORDER,
                    &format!(
                        "{value:.1} in for {hours} hours is below {shorter:.1}; it is {outcome}"
                    ),
                );
                inches[index] = mean.or(Some(value));
            }
        }
        let cell = |inches: &Option<f64>| {
            inches.map_or("    M".into(), |v| format!("{:>5.1}", rounded(v, 1)))
        };
        let cells = inches.iter().map(cell).collect::<Vec<_>>().join("/");
        let (name, stream) = self.definitions.names.get(&lid).map_or(("", ""), |(n, s)| (n, s));
        let row = self.with_name_columns(format!("{lid:<8}{cells} :"), name, stream);
        self.lines.push(row.trim_end().trim_end_matches(':').into());
    }
}
