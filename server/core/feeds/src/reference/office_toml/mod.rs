//! Reads and writes `office.toml`, Freshet's own file of reference data.
//!
//! One table of [`keys`] drives reading, writing and the description of changes, so the three
//! cannot disagree. Reading continues after an error, so that a file's problems are reported
//! together.

mod characters;
pub(super) mod keys;
mod lists;
mod node;
mod write;

use std::{
    collections::{HashMap, HashSet},
    hash::Hash,
};

use freshet_codes::{Finding, Lid, OfficeId};
use freshet_river::Office;
use toml::de::{DeTable, DeValue};

pub use self::write::{OFFICE_FORMAT, office_in_format, write_office};
pub(super) use self::{
    characters::{readable, with_plain_blanks},
    node::suggestion,
};
use self::{
    keys::Key,
    node::{Diagnostic, Node},
};
use super::{
    fields::{self, point_lid},
    import::{Import, too_many_points},
};
use crate::{error::Error, limits, rules};

/// Checks an office file by itself, by applying it to a blank office. Returns the office and the
/// points that it names, or all of its findings.
pub(super) fn check(name: &str, text: &str) -> Result<(Option<OfficeId>, Vec<Lid>), Vec<Finding>> {
    let placeholder_id = "ZZZ".parse().map_err(|_| Vec::new())?;
    let mut import = Import::new(placeholder_id, None);
    import.file = name;
    let declared = FileReader::new(text, &mut import).read();
    import.findings.sort_by_key(|finding| finding.line);
    let points = import.office.points.iter().map(|point| point.lid).collect();
    if import.findings.is_empty() { Ok((declared, points)) } else { Err(import.findings) }
}

pub(super) fn apply(text: &str, import: &mut Import<'_>) {
    FileReader::new(text, import).read();
}

/// Sets one key on behalf of another format, so that nothing is imported that an office file could
/// not hold.
pub(super) fn set<T>(
    target: &mut T,
    keys: &[Key<T>],
    name: &str,
    value: &toml::Value,
) -> Result<(), Error> {
    let text = value.to_string();
    let value =
        DeValue::parse(&text).map_err(|error| Error::InvalidSetting(error.message().into()))?;
    let key = keys.iter().find(|key| key.name == name).ok_or(Error::UnknownKey)?;
    (key.set)(target, Node { key: name, at: 0, value: value.get_ref() })
        .map_err(|diagnostic| Error::InvalidSetting(diagnostic.finding.message))
}

/// For each index into one of the office's lists, the byte offset of that entry in the file.
type Positions<Index = usize> = HashMap<Index, usize>;

/// Applies the text of one office file to an import.
struct FileReader<'a, 'i> {
    text: &'a str,
    line_starts: Vec<usize>,
    import: &'a mut Import<'i>,
    /// The office id that the file gives.
    declared: Option<OfficeId>,
}

impl<'a, 'i> FileReader<'a, 'i> {
    fn new(text: &'a str, import: &'a mut Import<'i>) -> Self {
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(end, _)| end + 1));
        Self { text, line_starts: line_starts.collect(), import, declared: None }
    }

    /// Applies every section, and returns the office id that the file gives.
    fn read(mut self) -> Option<OfficeId> {
        let root = match DeTable::parse(self.text) {
            Ok(root) => DeValue::Table(root.into_inner()),
            Err(error) => {
                let message = format!("this is not valid TOML ({}); correct it", error.message());
                let at = error.span().map_or(0, |span| span.start);
                self.report(Diagnostic { at, finding: rules::DAMAGED.finding(message).into() });
                return None;
            }
        };
        type Section<'a, 'i> = fn(&mut FileReader<'a, 'i>, Node<'_>) -> Result<(), Diagnostic>;
        let sections: [(&str, Section<'a, 'i>); 7] = [
            ("office", Self::office),
            ("areas", |file, node| lists::areas(&mut file.import.office.areas, node)),
            ("group", |file, list| {
                file.ordered_list(list, Self::group, |office| &mut office.groups)
            }),
            ("point", |file, list| {
                file.ordered_list(list, Self::point, |office| &mut office.points)
            }),
            ("location", Self::locations),
            ("transmitter", Self::transmitters),
            ("etn", Self::numbering),
        ];
        let root = Node::root(&root);
        let names = sections.map(|section| section.0);
        for node in root.entries().unwrap_or_default() {
            if !names.contains(&node.key) {
                self.report(node.unknown_key(names));
            }
        }
        for (name, read) in sections {
            if let Some(Err(diagnostic)) = root.get(name).map(|node| read(&mut self, node)) {
                self.report(diagnostic);
            }
        }
        self.declared
    }

    /// The number of the line that holds a byte offset.
    fn line(&self, at: usize) -> usize {
        self.line_starts.partition_point(|start| *start <= at)
    }

    /// Adds a diagnostic to the import's findings, with its file, line and column.
    fn report(&mut self, diagnostic: Diagnostic) {
        let line = self.line(diagnostic.at);
        let before = self.text.get(self.line_starts[line - 1]..diagnostic.at).unwrap_or_default();
        let column = if before.len() < 1000 { before.chars().count() } else { before.len() } + 1;
        let mut finding =
            diagnostic.finding.in_file(self.import.file).at_line(line).at_column(column);
        let end = self.line_starts.get(line).map_or(self.text.len(), |next| next - 1);
        if let Some(cause) = characters::likely_cause(&self.text[self.line_starts[line - 1]..end]) {
            finding.message = format!("{} ({cause})", finding.message);
        }
        self.import.findings.push(finding);
    }

    fn office(&mut self, table: Node<'_>) -> Result<(), Diagnostic> {
        let outcomes = set_all(&mut self.import.office, keys::OFFICE, table, "id")?;
        outcomes.into_iter().filter_map(Result::err).for_each(|diagnostic| self.report(diagnostic));
        self.import.has_time_zone |= table.get("time_zone").is_some();
        self.declared = table.get("id").map(Node::code).transpose()?;
        Ok(())
    }

    /// Reads each table of `[[group]]` or `[[point]]`. A file that gives the office's id also sets
    /// the order of the entries that it lists.
    fn ordered_list<T: Clone>(
        &mut self,
        list: Node<'_>,
        read_entry: fn(&mut Self, Node<'_>, &mut Positions) -> Result<(), Diagnostic>,
        entries: fn(&mut Office) -> &mut [T],
    ) -> Result<(), Diagnostic> {
        let mut listed = HashMap::new();
        for table in within_limit(list)? {
            if let Err(diagnostic) = read_entry(self, table, &mut listed) {
                self.report(diagnostic);
            }
        }
        if self.declared.is_some() {
            reorder(entries(&mut self.import.office), &listed);
        }
        Ok(())
    }

    fn group(&mut self, table: Node<'_>, listed: &mut Positions) -> Result<(), Diagnostic> {
        let id = table.require("id")?;
        let name = id.name()?;
        let index = self.import.ensure_group(&name).map_err(|finding| id.locate(finding))?;
        self.record_position(listed, index, id, &format!("group {name}"))?;
        let outcomes = set_all(&mut self.import.office.groups[index], keys::GROUP, table, "id")?;
        outcomes.into_iter().filter_map(Result::err).for_each(|diagnostic| self.report(diagnostic));
        Ok(())
    }

    fn point(&mut self, table: Node<'_>, listed: &mut Positions) -> Result<(), Diagnostic> {
        let id = table.require("lid")?;
        let lid = point_lid(id.string()?).map_err(|error| id.invalid(&error.to_string()))?;
        let index = self.import.ensure_point(lid).map_err(|finding| id.locate(finding))?;
        self.record_position(listed, index, id, &format!("point {lid}"))?;
        self.import.record_source(lid, "lid", Some(self.line(id.at)));
        for outcome in set_all(&mut self.import.office.points[index], keys::POINT, table, "lid")? {
            match outcome {
                Ok((key, at)) => self.import.record_source(lid, key, Some(self.line(at))),
                Err(mut diagnostic) => {
                    diagnostic.finding.lid = Some(lid);
                    self.report(diagnostic);
                }
            }
        }
        Ok(())
    }

    fn locations(&mut self, list: Node<'_>) -> Result<(), Diagnostic> {
        let mut listed = HashMap::new();
        for table in list.tables()? {
            if let Err(diagnostic) = self.location(table, &mut listed) {
                self.report(diagnostic);
            }
        }
        Ok(())
    }

    fn location(&mut self, table: Node<'_>, listed: &mut Positions<Lid>) -> Result<(), Diagnostic> {
        let id = table.require("lid")?;
        let lid: Lid = id.code()?;
        if self.import.office.point(lid).is_some() {
            let message = format!("{lid} is a forecast point; set its keys under [[point]]");
            return Err(id.locate(rules::DUPLICATE.finding(message)));
        }
        self.record_position(listed, lid, id, &format!("location {lid}"))?;
        let location = self.import.ensure_location(lid).map_err(|finding| id.locate(finding))?;
        let outcomes = set_all(location, keys::LOCATION, table, "lid")?;
        outcomes.into_iter().filter_map(Result::err).for_each(|diagnostic| self.report(diagnostic));
        Ok(())
    }

    fn transmitters(&mut self, list: Node<'_>) -> Result<(), Diagnostic> {
        let mut listed = HashMap::new();
        for table in within_limit(list)? {
            let id = table.require("call_sign")?;
            let sign = fields::call_sign(id.string()?)
                .ok_or_else(|| id.invalid("write 3 to 8 letters and digits, such as WXK38"))?;
            let index =
                self.import.ensure_transmitter(&sign).map_err(|finding| id.locate(finding))?;
            self.record_position(&mut listed, index, id, &format!("transmitter {sign}"))?;
            let transmitter = &mut self.import.office.transmitters[index];
            for outcome in set_all(transmitter, keys::TRANSMITTER, table, "call_sign")? {
                match outcome {
                    Ok((key, _)) => self.import.transmitter_keys.extend([(index, key)]),
                    Err(diagnostic) => self.report(diagnostic),
                }
            }
        }
        Ok(())
    }

    /// Records where the file lists the entry at `index` of an office's list, and refuses a second
    /// listing.
    fn record_position<Index: Eq + Hash>(
        &self,
        listed: &mut Positions<Index>,
        index: Index,
        id: Node<'_>,
        what: &str,
    ) -> Result<(), Diagnostic> {
        let first = *listed.entry(index).or_insert(id.at);
        if first == id.at {
            return Ok(());
        }
        let message = format!("{what} is also on line {}; join the two", self.line(first));
        Err(id.locate(rules::DUPLICATE.finding(message)))
    }

    fn numbering(&mut self, list: Node<'_>) -> Result<(), Diagnostic> {
        let mut listed = HashSet::new();
        for table in list.tables()? {
            let new = lists::numbering(table)?;
            let key = (new.year, new.significance);
            if !listed.insert(key) {
                let message = format!("{} {} is numbered twice; keep one [[etn]]", key.0, key.1);
                return Err(table.locate(rules::DUPLICATE.finding(message)));
            }
            self.import.numbering.retain(|old| (old.year, old.significance) != key);
            self.import.numbering.push(new);
        }
        Ok(())
    }
}

/// The tables in a list, or an error if there are more than [`limits::POINTS`].
fn within_limit(list: Node<'_>) -> Result<Vec<Node<'_>>, Diagnostic> {
    let tables = Some(list.tables()?).filter(|tables| tables.len() <= limits::POINTS);
    tables.ok_or_else(|| list.locate(too_many_points()))
}

/// The name and byte offset of a key that was set, or the reason that it was not set.
type Outcome = Result<(&'static str, usize), Diagnostic>;

/// Sets every key of a table but the one that identifies it.
fn set_all<T>(
    target: &mut T,
    keys: &[Key<T>],
    table: Node<'_>,
    identity: &'static str,
) -> Result<Vec<Outcome>, Diagnostic> {
    let set = |node: Node<'_>| {
        let key = keys.iter().find(|key| key.name == node.key);
        let key =
            key.ok_or_else(|| node.unknown_key(keys.iter().map(|key| key.name).chain([identity])))?;
        (key.set)(target, node).map(|()| (key.name, node.at))
    };
    Ok(table.entries()?.into_iter().filter(|node| node.key != identity).map(set).collect())
}

/// Sorts the entries that a file lists into the file's order. Other entries keep their positions.
fn reorder<T: Clone>(list: &mut [T], listed: &Positions) {
    let mut places: Vec<usize> = listed.keys().copied().collect();
    places.sort_by_key(|place| listed[place]);
    let entries: Vec<T> = places.iter().map(|place| list[*place].clone()).collect();
    places.sort_unstable();
    for (place, entry) in places.into_iter().zip(entries) {
        list[place] = entry;
    }
}
