//! Checks the heading and the MND block: R2 to R9.

use super::checker::Checker;
use crate::{
    Action, Category, Level, Station, Ttaaii, format_utc,
    product::{clock::DateLine, frame::Line, patterns},
    rules::{R2, R3, R4, R5, R6, R8, R9},
};

const BULLETINS: [&str; 2] =
    ["BULLETIN - IMMEDIATE BROADCAST REQUESTED", "BULLETIN - EAS ACTIVATION REQUESTED"];
const URGENT: &str = "URGENT - IMMEDIATE BROADCAST REQUESTED";

impl Checker<'_> {
    pub(super) fn check_header(&mut self) {
        self.check_heading();
        self.check_date_lines();
        if let Some(title) = self.product.title_line {
            self.check_title(title);
            self.check_broadcast_line(title);
            if let Some(date_line) = self.product.date_line {
                self.check_office_lines(title, date_line);
            }
        }
    }

    /// Checks the WMO designator, the blank line below the AWIPS id, and that the VTEC names the
    /// heading's station.
    fn check_heading(&mut self) {
        let Some(heading) = self.product.heading else { return };
        let first = self.first_line();
        let ttaaii = heading.ttaaii.as_str();
        if let Some(usual) = Ttaaii::usual(heading.category, heading.station, Some(0))
            && let Some(stem) = usual.as_str().get(..5)
            && ttaaii.get(2..4) == Some("US")
            && !ttaaii.starts_with(stem)
        {
            let message = format!("an {} goes out under {stem}x; check {ttaaii}", heading.category);
            self.add(R2, first, message);
        }
        let (station, office) = (heading.station, heading.station.ending());
        if let Some(own) =
            Station::outlying(office).filter(|_| station == Station::contiguous(office))
        {
            let message = format!("{station} is no station; set {office}'s `station` to {own}");
            self.add(R2, first, message);
        }
        let third = self.text(first + 2);
        if !third.is_empty() && !patterns::is_ugc_piece(third) {
            self.warn(R3, first + 2, "leave a blank line below the AWIPS id");
        }
        for event in self.vtec_entries().filter(|event| event.vtec.station != heading.station) {
            let message = format!(
                "the VTEC is {}'s and the heading {}'s; both name the office that is covered",
                event.vtec.station, heading.station
            );
            self.add(R9, event.line, message);
        }
    }

    /// Reports date lines that disagree with the heading's time.
    fn check_date_lines(&mut self) {
        let product = self.product;
        let Some(issued) = product.issued else { return };
        let header = product.dated.and_then(DateLine::instant);
        let segments = product.segments.iter().filter(|segment| self.issue_time(segment).is_some());
        let segments = segments
            .map(|segment| (segment.date_line, segment.dated.and_then(DateLine::instant)))
            .filter(|&(_, dated)| dated != header);
        let dated: Vec<_> = [(product.date_line, header)].into_iter().chain(segments).collect();
        for (line, dated) in dated {
            if let Some((line, dated)) = line.zip(dated).filter(|&(_, dated)| dated != issued) {
                let (dated, issued) = (format_utc(dated), format_utc(issued));
                let message = format!("this is {dated} and the heading {issued}; make them agree");
                self.add(R8, line, message);
            }
        }
    }

    /// Checks that the title suits the product's category, and says CORRECTED only in a correction.
    fn check_title(&mut self, line: usize) {
        let title = self.text(line).to_ascii_uppercase();
        match (self.product.is_correction(), title.contains("...CORRECTED")) {
            (true, false) => self.add(R4, line, "a correction's title must say ...CORRECTED"),
            (false, true) => {
                let message = "the title says CORRECTED and the heading has no CCx; \
                    issue it as a correction, or remove the word";
                self.add(R4, line, message);
            }
            _ => {}
        }
        let usual: &[&str] = match self.category() {
            Some(Category::FLW) => &["Flood Warning"],
            Some(Category::FLS) => &["Flood Statement", "Flood Advisory"],
            Some(Category::FFA) => &["Flood Watch"],
            _ => return,
        };
        if !usual.iter().any(|usual| title.contains(&usual.to_ascii_uppercase())) {
            self.warn(R6, line, format!("this product's title should be {}", usual.join(" or ")));
        }
    }

    /// Checks the BULLETIN or URGENT line above the title.
    fn check_broadcast_line(&mut self, title: usize) {
        let above = self.lines_between(self.first_line(), title);
        let found = above.iter().rfind(|line| patterns::is_broadcast_line(line.text));
        let has_new = self.vtec_entries().any(|event| event.vtec.action == Action::New);
        let (allowed, is_needed): (&[&str], _) = match self.category() {
            Some(Category::FLW) => (&BULLETINS, true),
            Some(Category::FFA) => (&[URGENT], has_new),
            Some(Category::FLS | Category::RVS) => (&[], false),
            _ => return,
        };
        let (line, message) = match (found, allowed.first()) {
            (None, Some(usual)) if is_needed => (title, format!("put {usual} above the title")),
            (Some(line), None) => {
                (line.number, "this product has no broadcast line; remove it".into())
            }
            (Some(line), Some(usual)) if !allowed.contains(&line.text) => {
                (line.number, format!("the broadcast line should read {usual}"))
            }
            (Some(line), _) if line.number + 1 != title => {
                (line.number, "put the broadcast line right above the title".into())
            }
            _ => return,
        };
        self.add(R5, line, message);
    }

    /// Checks the lines between the title and the date line: the office, and any backup office.
    fn check_office_lines(&mut self, title: usize, date_line: usize) {
        let lines = self.lines_between(title + 1, date_line);
        let is_backup = |line: &Line| line.text.to_ascii_uppercase().starts_with("ISSUED BY");
        let Some(office) = lines.iter().position(|line| patterns::is_office_line(line.text)) else {
            // An office line of the wrong form still tells a reader who is speaking.
            let has_other = lines.iter().any(|line| !line.is_blank() && !is_backup(line));
            let level = if has_other { Level::Error } else { Level::Conflict };
            let message = "below the title, name the office: National Weather Service City ST";
            return self.add_as(level, R6, title + 1, message);
        };
        for (index, line) in lines.iter().enumerate().filter(|&(index, _)| index != office) {
            if index > office && line.is_blank() {
                self.add(R6, line.number, "the MND block may have no blank line; remove it");
            } else if index < office || !is_backup(line) {
                let message = "the MND block is title, office and date line; move this out of it";
                self.warn_once(R6, line.number, message);
            } else if !line.text.get("Issued by".len()..).is_some_and(patterns::is_office_line) {
                self.warn(R9, line.number, "write Issued by National Weather Service City ST");
            }
        }
    }
}
