//! Writing a product.

use std::ops::ControlFlow;

use chrono::Timelike;
use freshet_codes::{
    Finding, Level, Lid, Time, date_line, day_time,
    text::{WIDTH, ascii, wrap},
};
use freshet_river::Reading;

use super::{DURATIONS, Definitions, Entry, Layout, Line, Product};
use crate::{
    excerpt, rounded, rules,
    values::{Guidance, InForce},
};

impl Definitions {
    /// Each group and then each product: its id, whether it is a group, and the AWIPS ids it gives.
    pub fn listed(&self) -> impl Iterator<Item = (&str, bool, Vec<&str>)> {
        let groups = self.groups.iter().map(|(id, members)| {
            let layouts = members.iter().filter_map(|member| self.products.get(member));
            (id.as_str(), true, layouts.map(Layout::awips_id).collect())
        });
        let products = self.products.iter();
        groups.chain(products.map(|(id, layout)| (id.as_str(), false, vec![layout.awips_id()])))
    }

    /// Every location that a product lists, whose guidance [`generate`](Self::generate) needs.
    pub fn locations(&self) -> std::collections::BTreeSet<Lid> {
        self.products.values().flat_map(Layout::locations).collect()
    }

    /// Writes the product with this id, or each product of the group with it.
    ///
    /// The findings are of ids that are not defined; each product has its own.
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
        for id in group.map_or(&id[..], Vec::as_slice) {
            match self.products.get(id) {
                Some(layout) => {
                    let at = |time| Writer::new(self, layout, &guidance, time);
                    let substance = at(Time::UNIX_EPOCH).product(id, None).text;
                    let mut product = Product { substance, ..at(now).product(id, forecaster) };
                    product.findings.extend(undecodable(&product.text, now));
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

/// What our own decoder cannot read in a product's final text.
fn undecodable(text: &str, now: Time) -> Vec<Finding> {
    let mut faults = Vec::new();
    if text.lines().any(|line| line.starts_with(".B")) {
        let options = freshet_feeds::Options { now, lid: None };
        freshet_feeds::read("", text.as_bytes(), &options, &mut |item| {
            if let freshet_feeds::Item::Finding(fault) = item
                && fault.level > Level::Warning
            {
                faults.push(Finding { file: None, ..fault });
            }
            ControlFlow::Continue(())
        });
    }
    faults
}

impl Layout {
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

struct Writer<'a> {
    definitions: &'a Definitions,
    layout: &'a Layout,
    guidance: &'a InForce,
    now: Time,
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
        layout: &'a Layout,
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

    fn product(mut self, id: &str, forecaster: Option<&str>) -> Product {
        let Layout { pil, circuit, ttaaii, station, entries, .. } = self.layout;
        let (is_afos, awips_id) = (self.definitions.options.afos_frame, self.layout.awips_id());
        self.lines.extend(is_afos.then(|| format!("ZCZC {pil} {circuit}")));
        self.lines.push(format!("{ttaaii} {station} {}", day_time(self.now)));
        self.lines.extend((!is_afos).then(|| awips_id.into()));
        for entry in entries {
            match entry {
                Entry::Line(line) => self.line(line),
                Entry::Location(lid) => self.row(*lid),
                Entry::Text(id) => match self.definitions.texts.get(id) {
                    Some(lines) => lines.iter().for_each(|line| self.line(line)),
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
            substance: String::new(),
            findings: self.findings,
        }
    }

    fn close_message(&mut self) {
        self.lines.extend(std::mem::take(&mut self.in_message).then(|| ".END".into()));
    }

    fn line(&mut self, line: &Line) {
        match line {
            Line::Words(words) => self.words(words),
            Line::DotB(office) => self.dot_b(*office),
            Line::Issued => self.words(&date_line(self.now, self.layout.zone, true)),
            Line::Label(names) => {
                let hours: String =
                    self.durations.iter().map(|d| format!("{:>4}HR", d.0)).collect();
                let rule = "  ====".repeat(self.durations.len());
                let bar = "=".repeat(20);
                self.lines.push(self.named(format!(":IDENT {hours}  "), names, "STREAM"));
                self.lines.push(self.named(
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
            Line::Ugc(list) => self.ugc(list),
        }
    }

    /// Inside a message, words are a comment, so that they can never be read as values.
    fn words(&mut self, words: &str) {
        if self.in_message && !words.is_empty() {
            let comment = words.strip_prefix(':').unwrap_or(words).replace(':', " ");
            self.lines.extend(wrap(&comment, WIDTH - 1).iter().map(|line| format!(":{line}")));
        } else {
            self.lines.extend(wrap(words, WIDTH));
        }
    }

    /// Adds each item to the last line, or to a new one that starts with `continuation`.
    fn fill(&mut self, items: impl Iterator<Item = String>, continuation: &str) {
        for item in items {
            match self.lines.last_mut().filter(|line| line.len() + item.len() <= WIDTH) {
                Some(line) => line.push_str(&item),
                None => self.lines.push(format!("{continuation}{item}")),
            }
        }
    }

    fn ugc(&mut self, list: &str) {
        self.close_message();
        let tomorrow = self.now.date_naive().succ_opt().unwrap_or_default();
        let expiry = format!("{}{:02}00", tomorrow.format("%d"), self.now.hour() / 6 * 6);
        self.lines.push(String::new());
        self.fill(list.split('-').chain([&*expiry]).map(|item| format!("{item}-")), "");
    }

    fn dot_b(&mut self, office: Lid) {
        self.close_message();
        let options = &self.definitions.options;
        let date = if options.four_digit_years { "%Y%m%d" } else { "%y%m%d" };
        // With no values to go by, the hydrologic day's 12Z.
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
        self.fill(self.durations.iter().map(code).collect::<Vec<_>>().into_iter(), ".B1 ");
        self.in_message = true;
    }

    /// Adds the name and stream columns that the product has.
    fn named(&self, mut line: String, name: &str, stream: &str) -> String {
        for (is_shown, text) in [(self.layout.has_names, name), (self.layout.has_streams, stream)] {
            line.extend(is_shown.then(|| format!("{text:<20.20} ")));
        }
        line.chars().take(WIDTH).collect()
    }

    fn row(&mut self, lid: Lid) {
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
            if let (Some(shorter), Some(own)) = (inches[index - 1], inches[index])
                && own < shorter
            {
                let mean =
                    inches.get(index + 1).copied().flatten().map(|longer| shorter.midpoint(longer));
                let outcome =
                    mean.map_or("kept".into(), |mean| format!("sent as {:.1}", rounded(mean, 1)));
                let hours = self.durations[index].0;
                report(
                    rules::VALUE_ORDER,
                    &format!(
                        "{own:.1} in for {hours} hours is below {shorter:.1}; it is {outcome}"
                    ),
                );
                inches[index] = mean.or(Some(own));
            }
        }
        let cell = |inches: &Option<f64>| {
            inches.map_or("    M".into(), |v| format!("{:>5.1}", rounded(v, 1)))
        };
        let cells = inches.iter().map(cell).collect::<Vec<_>>().join("/");
        let (name, stream) = self.definitions.names.get(&lid).map_or(("", ""), |(n, s)| (n, s));
        let row = self.named(format!("{lid:<8}{cells} :"), name, stream);
        self.lines.push(row.trim_end().trim_end_matches(':').into());
    }
}
