//! Puts the wording that the plugins wrote between the codes that the server writes.

use freshet_codes::{AreaKind, Class, Finding, Lid, Ugc};
use freshet_plugin_sdk::messages::{self, Entry, Passage, Wording, line::Content};
use freshet_settings::Segmenting;

use crate::{
    code::Code,
    document::{Builder, Document, Owner},
    layout::{SegmentScope, Step},
    library::STOCK_PREFIX,
    names::is_office_line,
    plan::Plan,
    rules,
    wording::safe_lines,
};

impl<'a> Plan<'a> {
    /// Builds the document by following the outline, with one item of `wording` for each passage.
    pub(crate) fn assemble(
        &self,
        steps: &[Step],
        scopes: &[SegmentScope<'_, 'a>],
        wording: Vec<Wording>,
        findings: &mut Vec<Finding>,
    ) -> Document {
        let test = self.class == Class::Test;
        let mut builder = Builder::new();
        let mut wording = wording.into_iter();
        for step in steps {
            match step {
                Step::Header(passage) | Step::Passage(passage) => {
                    let mut lines: Vec<Content> = wording
                        .next()
                        .unwrap_or_default()
                        .lines
                        .into_iter()
                        .filter_map(|line| line.content)
                        .collect();
                    let is_first = matches!(step, Step::Header(_));
                    let header = is_first && self.has_mnd_block(&lines);
                    // Below a data product's header, the line could be inside a SHEF message.
                    if is_first && !header && test {
                        builder.code(Code::TestOpening);
                    }
                    mark_title(&mut lines, header);
                    let date_line = Content::Code(messages::Code::DateLine.into());
                    if header && !lines.contains(&date_line) {
                        findings.push(rules::NO_DATE_LINE.finding(format!(
                            "{} prints no date line, so one was added; \
                             give it <CurDate> with the format T_HEADER",
                            describe_template(passage)
                        )));
                        let end =
                            lines.iter().rposition(|line| *line != Content::Text(String::new()));
                        lines.insert(end.map_or(0, |last| last + 1), date_line);
                    }
                    self.add_passage(&mut builder, passage, lines, findings);
                    builder.wording.push(String::new());
                    if header && test {
                        builder.code(Code::TestOpening);
                    }
                }
                Step::OpenSegment(index) => {
                    if *index > 0 {
                        builder.owner = Owner::Outside;
                    }
                    builder.code(Code::SegmentHead(*index));
                    builder.owner = Owner::Segment(scopes[*index].key.clone());
                }
                Step::OpenMessage(index) => {
                    if *index == 0 {
                        builder.owner = Owner::Outside;
                    }
                    builder.code(Code::SegmentHead(*index));
                    builder.owner = Owner::Segment(scopes[*index].key.clone());
                }
                Step::CloseSegment(index) => {
                    let last = builder.wording.iter().rfind(|line| !line.is_empty());
                    if scopes[*index].polygon.is_some() && last.is_none_or(|line| line != "&&") {
                        builder.wording.push("&&".into());
                    }
                    builder.code(Code::SegmentEnd(*index));
                    builder.owner = Owner::Closing;
                }
            }
        }
        if scopes.is_empty() && builder.has(|code| matches!(code, Code::Ugc(_))) {
            builder.code(Code::End);
            builder.owner = Owner::Closing;
        }
        if test && !self.settings.radio {
            builder.code(Code::TestClosing);
        }
        builder.finish()
    }

    /// Adds one passage's lines to the document: its text as wording, and its title, office line,
    /// date line and UGC lists as codes.
    fn add_passage(
        &self,
        builder: &mut Builder,
        passage: &Passage,
        lines: Vec<Content>,
        findings: &mut Vec<Finding>,
    ) {
        let (width, upper_case) = (self.context.office.line_width, self.settings.upper_case);
        for line in lines {
            let kind = match line {
                Content::Text(text) => {
                    for line in safe_lines(&text, width, upper_case, findings) {
                        if builder.awaits_office_line() && is_office_line(&line) {
                            builder.code(Code::Office(line));
                        } else {
                            builder.wording.push(line);
                        }
                    }
                    continue;
                }
                Content::Title(text) => {
                    let title = safe_lines(&text, width, upper_case, findings).join(" ");
                    builder.code(Code::Title(title.trim().into()));
                    continue;
                }
                Content::Code(_) if self.settings.radio => continue,
                Content::Code(code) => match messages::Code::try_from(code) {
                    Ok(messages::Code::DateLine) => {
                        builder.code(Code::DateLine);
                        continue;
                    }
                    Ok(messages::Code::CountyUgc) => AreaKind::County,
                    Ok(messages::Code::ZoneUgc) => AreaKind::Zone,
                    _ => continue,
                },
            };
            let areas = self.areas_of(passage, kind);
            if areas.is_empty() {
                let key = if kind == AreaKind::County { "counties" } else { "zones" };
                let message = format!(
                    "{} prints a UGC list, but no point has `{key}` in office.toml; add them",
                    describe_template(passage)
                );
                // The stock plugin reports an empty UGC list itself, with the template's line
                // number.
                if findings.iter().all(|found| found.code != rules::EMPTY_UGC.code) {
                    findings.push(rules::EMPTY_UGC.finding(message));
                }
                continue;
            }
            if self.segmenting() != Segmenting::None {
                findings.push(rules::R21.finding(format!(
                    "{} prints a UGC list, which only a segment's head may have; \
                     mend it and refresh, or draft with the settings {STOCK_PREFIX}{}",
                    describe_template(passage),
                    self.default_settings()
                )));
            }
            builder.code(Code::Ugc(areas));
        }
    }

    /// The counties or zones of the passage's points.
    fn areas_of(&self, passage: &Passage, kind: AreaKind) -> Vec<Ugc> {
        let lids = passage.lids.iter().filter_map(|lid| lid.parse::<Lid>().ok());
        let points = lids.filter_map(|lid| self.context.office.point(lid));
        points.flat_map(|point| point.areas(kind)).copied().collect()
    }
}

/// Names a passage's first template for a message, such as `the header template FLW`.
fn describe_template(passage: &Passage) -> String {
    let Entry { section, template, .. } = passage.entries.first().cloned().unwrap_or_default();
    format!("the {section} template {template}")
}

/// Marks exactly one line of a header as the title, and unmarks any title in another passage.
///
/// If the template marked none, the title is the first line that is not a broadcast instruction.
fn mark_title(lines: &mut [Content], header: bool) {
    let marked = lines.iter().position(|line| matches!(line, Content::Title(_)));
    let first_name = lines.iter().position(|line| {
        matches!(line, Content::Text(text)
            if !text.trim().is_empty() && !text.contains("BULLETIN") && !text.contains("URGENT"))
    });
    let title = marked.or(first_name).filter(|_| header);
    for (index, line) in lines.iter_mut().enumerate() {
        if let Content::Text(text) | Content::Title(text) = line {
            let text = std::mem::take(text);
            *line = if Some(index) == title { Content::Title(text) } else { Content::Text(text) };
        }
    }
}
