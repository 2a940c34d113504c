//! Checks what each category of product may hold: R48, R49 and R57.

use super::{
    checker::{Checker, VtecEntry, paragraphs},
    codes::is_routine,
};
use crate::{
    Action, Category, Level, Phenomenon, Significance,
    rules::{R21, R35, R48, R49, R50, R57},
    text::TEST_OPENING,
};

impl Checker<'_> {
    pub(super) fn check_category(&mut self) {
        match self.category() {
            Some(Category::RVS) => self.check_rvs(),
            Some(category @ (Category::FLW | Category::FLS | Category::FFA)) => {
                self.check_flood_product(category);
                self.check_overview_headlines(category);
            }
            _ => {}
        }
    }

    /// Checks that an RVS has one UGC string above its title, and no VTEC, segments or bullets.
    fn check_rvs(&mut self) {
        let product = self.product;
        if let Some(event) = self.vtec_entries().next() {
            self.add(R57, event.line, "an RVS has no VTEC; send events in an FLW, FLS or FFA");
        } else if let Some(segment) = product.segments.first() {
            self.warn(R57, segment.line, "an RVS has no segments; use one UGC above the title");
        } else if product.ugc_line.is_none() {
            let line = product.title_line.unwrap_or(self.first_line());
            self.add(R57, line, "an RVS needs a UGC string; put one above the title");
        } else if let Some(line) = product.ugc_line.filter(|&line| Some(line) > product.title_line)
        {
            self.warn(R57, line, "move the UGC string above the title");
        }
        for line in self.lines.iter().filter(|line| line.text.starts_with("* ")) {
            self.warn_once(R57, line.number, "an RVS has no bullets; write this as prose");
        }
    }

    /// Checks that an FLW, FLS or FFA has segments, and that each belongs in that category of
    /// product.
    fn check_flood_product(&mut self, category: Category) {
        let product = self.product;
        let id_line = self.first_line() + 1;
        if product.segments.is_empty() {
            match product.ugc_line {
                Some(line) => {
                    self.warn(R50, line, "give each point a segment of its own, with VTEC")
                }
                None => {
                    let message = "the product has no UGC string, so it reaches no county; add one";
                    self.add_as(Level::Error, R21, id_line, message);
                }
            }
        }
        let (routine, events): (Vec<VtecEntry>, Vec<VtecEntry>) =
            self.vtec_entries().partition(|event| is_routine(&event.vtec));
        if let (Some(first), []) = (routine.first(), events.as_slice()) {
            let message =
                format!("this {category} has only ROU segments and no event; send an RVS");
            match category {
                Category::FLS => self.warn(R35, first.line, message),
                _ => self.add(R48, first.line, message),
            }
        }
        let warns = events.iter().any(|event| !event.vtec.action.ends_event());
        for VtecEntry { vtec, line, .. } in events {
            let (right, level) = match (vtec.significance, vtec.action) {
                _ if vtec.phenomenon != Phenomenon::Flood => continue,
                (Significance::Watch, _) => (Category::FFA, R48.level),
                (Significance::Advisory, _) => (Category::FLS, R48.level),
                (Significance::Warning, Action::New) => (Category::FLW, R48.level),
                // A rise in category is an FLW too, and only the event's history shows one.
                (Significance::Warning, action) if category == Category::FLW => match action {
                    _ if !action.ends_event() => continue,
                    _ => (Category::FLS, if warns { Level::Warning } else { R48.level }),
                },
                (Significance::Warning, _) => (Category::FLS, R48.level),
                _ => continue,
            };
            if right != category {
                let (kind, action) = (vtec.significance.name(), vtec.action);
                let message = format!("this {kind}'s {action} cannot go in an {category}");
                self.add_as(level, R48, line, format!("{message}; send it in an {right}"));
            }
        }
    }

    /// Checks that the overview's headlines announce only what some segment does, and that a rise
    /// in category has a headline.
    fn check_overview_headlines(&mut self, category: Category) {
        let mut headlines = paragraphs(self.overview());
        headlines
            .retain(|headline| headline.text.starts_with("...") && headline.text != TEST_OPENING);
        let has =
            |actions: &[Action]| self.vtec_entries().find(|e| actions.contains(&e.vtec.action));
        if self.product.is_correction() || self.vtec_entries().next().is_none() {
            return;
        }
        let rise = has(&[Action::Con, Action::Ext]).filter(|_| category == Category::FLW);
        let announced = [
            (" HAS ISSUED A", has(&[Action::New]).is_some(), "a new event"),
            (" IS CANCELLED", has(&[Action::Can]).is_some(), "a cancellation"),
            (" IS EXTENDED", has(&[Action::Ext]).is_some(), "an extension"),
        ];
        if let Some(rise) = rise.filter(|_| headlines.is_empty()) {
            self.add(R49, rise.line, "announce a rise in category with an overview headline");
        }
        for (words, _, what) in announced.into_iter().filter(|&(_, is_coded, _)| !is_coded) {
            if let Some(headline) = headlines.iter().find(|headline| headline.text.contains(words))
            {
                let message = format!("this announces {what}, and no segment is one; reword it");
                self.add(R49, headline.line, message);
            }
        }
    }
}
