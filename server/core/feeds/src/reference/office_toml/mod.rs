//! `office.toml`: Freshet's own file of reference data.

pub(super) mod keys;
mod lists;
mod node;
mod write;

use std::collections::{HashMap, HashSet};

use freshet_codes::{Finding, Lid, OfficeId};
use toml::de::{DeTable, DeValue};

pub(super) use self::node::{LONGEST_NAME, suggestion};
pub use self::write::write_office;
use self::{
    keys::Key,
    node::{Fault, Node},
};
use super::{
    gauge::point_lid,
    import::{Import, too_many_points},
    radio,
};
use crate::{limits, rules};

/// Finds the faults that a file has by itself. With none, gives the office and points it names.
pub(super) fn check(name: &str, text: &str) -> Result<(Option<OfficeId>, Vec<Lid>), Vec<Finding>> {
    let anyone = "ZZZ".parse().map_err(|_| Vec::new())?;
    let mut import = Import::new(anyone, None);
    import.file = name;
    let declared = File::new(text, &mut import).read();
    import.findings.sort_by_key(|finding| finding.line);
    let points = import.office.points.iter().map(|point| point.lid).collect();
    if import.findings.is_empty() { Ok((declared, points)) } else { Err(import.findings) }
}

pub(super) fn apply(text: &str, import: &mut Import<'_>) {
    File::new(text, import).read();
}

/// Sets one key for another format, so that nothing comes in that an office file could not hold.
pub(super) fn set<T>(
    target: &mut T,
    keys: &[Key<T>],
    name: &str,
    value: &toml::Value,
) -> Result<(), String> {
    let text = value.to_string();
    let value = DeValue::parse(&text).map_err(|error| error.message().to_owned())?;
    let key = keys.iter().find(|key| key.name == name).ok_or("there is no such key")?;
    (key.set)(target, Node { key: name, at: 0, value: value.get_ref() })
        .map_err(|fault| fault.finding.message)
}

struct File<'a, 'i> {
    text: &'a str,
    line_starts: Vec<usize>,
    import: &'a mut Import<'i>,
    declared: Option<OfficeId>,
}

impl<'a, 'i> File<'a, 'i> {
    fn new(text: &'a str, import: &'a mut Import<'i>) -> Self {
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(end, _)| end + 1));
        Self { text, line_starts: line_starts.collect(), import, declared: None }
    }

    fn read(mut self) -> Option<OfficeId> {
        let root = match DeTable::parse(self.text) {
            Ok(root) => DeValue::Table(root.into_inner()),
            Err(error) => {
                let message = format!("this is not valid TOML ({}); correct it", error.message());
                let at = error.span().map_or(0, |span| span.start);
                self.report(Fault { at, finding: rules::DAMAGED.finding(message).into() });
                return None;
            }
        };
        type Section<'a, 'i> = fn(&mut File<'a, 'i>, Node<'_>) -> Result<(), Fault>;
        let sections: [(&str, Section<'a, 'i>); 6] = [
            ("office", Self::office),
            ("areas", |file, node| lists::areas(&mut file.import.office.areas, node)),
            ("group", Self::groups),
            ("point", Self::points),
            ("transmitter", Self::transmitters),
            ("etn", Self::numbering),
        ];
        let root = Node::root(&root);
        let names = sections.map(|section| section.0);
        for node in root.entries().unwrap_or_default() {
            if !names.contains(&node.key) {
                self.report(node.unknown(names));
            }
        }
        for (name, read) in sections {
            if let Some(Err(fault)) = root.get(name).map(|node| read(&mut self, node)) {
                self.report(fault);
            }
        }
        self.declared
    }

    fn line(&self, at: usize) -> usize {
        self.line_starts.partition_point(|start| *start <= at)
    }

    fn report(&mut self, fault: Fault) {
        let line = self.line(fault.at);
        let before = self.text.get(self.line_starts[line - 1]..fault.at).unwrap_or_default();
        let column = if before.len() < 1000 { before.chars().count() } else { before.len() } + 1;
        let finding = fault.finding.in_file(self.import.file).at_line(line).at_column(column);
        self.import.findings.push(finding);
    }

    fn office(&mut self, table: Node<'_>) -> Result<(), Fault> {
        let outcomes = set_all(&mut self.import.office, keys::OFFICE, table, "id")?;
        outcomes.into_iter().filter_map(Result::err).for_each(|fault| self.report(fault));
        self.import.has_time_zone |= table.get("time_zone").is_some();
        self.declared = table.get("id").map(Node::code).transpose()?;
        Ok(())
    }

    fn groups(&mut self, list: Node<'_>) -> Result<(), Fault> {
        let mut listed = HashMap::new();
        for table in within_limit(list)? {
            if let Err(fault) = self.group(table, &mut listed) {
                self.report(fault);
            }
        }
        if self.declared.is_some() {
            reorder(&mut self.import.office.groups, &listed);
        }
        Ok(())
    }

    fn group(&mut self, table: Node<'_>, listed: &mut HashMap<usize, usize>) -> Result<(), Fault> {
        let id = table.require("id")?;
        let name = id.name()?;
        let index = self.import.group(&name).map_err(|finding| id.raise(finding))?;
        self.list_once(listed, index, id, &format!("group {name}"))?;
        let outcomes = set_all(&mut self.import.office.groups[index], keys::GROUP, table, "id")?;
        outcomes.into_iter().filter_map(Result::err).for_each(|fault| self.report(fault));
        Ok(())
    }

    fn points(&mut self, list: Node<'_>) -> Result<(), Fault> {
        let mut listed = HashMap::new();
        for table in within_limit(list)? {
            if let Err(fault) = self.point(table, &mut listed) {
                self.report(fault);
            }
        }
        if self.declared.is_some() {
            reorder(&mut self.import.office.points, &listed);
        }
        Ok(())
    }

    fn point(&mut self, table: Node<'_>, listed: &mut HashMap<usize, usize>) -> Result<(), Fault> {
        let id = table.require("lid")?;
        let lid = point_lid(id.string()?).map_err(|cause| id.fault(&cause))?;
        let index = self.import.point(lid).map_err(|finding| id.raise(finding))?;
        self.list_once(listed, index, id, &format!("point {lid}"))?;
        self.import.note(lid, "lid", Some(self.line(id.at)));
        for outcome in set_all(&mut self.import.office.points[index], keys::POINT, table, "lid")? {
            match outcome {
                Ok((key, at)) => self.import.note(lid, key, Some(self.line(at))),
                Err(mut fault) => {
                    fault.finding.lid = Some(lid);
                    self.report(fault);
                }
            }
        }
        Ok(())
    }

    fn transmitters(&mut self, list: Node<'_>) -> Result<(), Fault> {
        let mut listed = HashMap::new();
        for table in within_limit(list)? {
            let id = table.require("call_sign")?;
            let sign = radio::call_sign(id.string()?)
                .ok_or_else(|| id.fault("write 3 to 8 letters and digits, such as WXK38"))?;
            let index = self.import.transmitter(&sign).map_err(|finding| id.raise(finding))?;
            self.list_once(&mut listed, index, id, &format!("transmitter {sign}"))?;
            let transmitter = &mut self.import.office.transmitters[index];
            for outcome in set_all(transmitter, keys::TRANSMITTER, table, "call_sign")? {
                match outcome {
                    Ok((key, _)) => self.import.transmitter_keys.extend([(index, key)]),
                    Err(fault) => self.report(fault),
                }
            }
        }
        Ok(())
    }

    /// Notes where in the file the entry at `index` of an office's list stands.
    fn list_once(
        &self,
        listed: &mut HashMap<usize, usize>,
        index: usize,
        id: Node<'_>,
        what: &str,
    ) -> Result<(), Fault> {
        let first = *listed.entry(index).or_insert(id.at);
        if first == id.at {
            return Ok(());
        }
        let message = format!("{what} is also on line {}; join the two", self.line(first));
        Err(id.raise(rules::DUPLICATE.finding(message)))
    }

    fn numbering(&mut self, list: Node<'_>) -> Result<(), Fault> {
        let mut listed = HashSet::new();
        for table in list.tables()? {
            let new = lists::numbering(table)?;
            let key = (new.year, new.significance);
            if !listed.insert(key) {
                let message = format!("{} {} is numbered twice; keep one [[etn]]", key.0, key.1);
                return Err(table.raise(rules::DUPLICATE.finding(message)));
            }
            self.import.numbering.retain(|old| (old.year, old.significance) != key);
            self.import.numbering.push(new);
        }
        Ok(())
    }
}

fn within_limit(list: Node<'_>) -> Result<Vec<Node<'_>>, Fault> {
    let tables = Some(list.tables()?).filter(|tables| tables.len() <= limits::POINTS);
    tables.ok_or_else(|| list.raise(too_many_points()))
}

/// The key that was set and where it stands, or why it was not.
type Outcome = Result<(&'static str, usize), Fault>;

/// Sets every key of a table but the one that identifies it.
fn set_all<T>(
    target: &mut T,
    keys: &[Key<T>],
    table: Node<'_>,
    identity: &'static str,
) -> Result<Vec<Outcome>, Fault> {
    let set = |node: Node<'_>| {
        let key = keys.iter().find(|key| key.name == node.key);
        let key =
            key.ok_or_else(|| node.unknown(keys.iter().map(|key| key.name).chain([identity])))?;
        (key.set)(target, node).map(|()| (key.name, node.at))
    };
    Ok(table.entries()?.into_iter().filter(|node| node.key != identity).map(set).collect())
}

/// Puts the entries that a file lists in its order, within the places that they hold.
fn reorder<T: Clone>(list: &mut [T], listed: &HashMap<usize, usize>) {
    let mut places: Vec<usize> = listed.keys().copied().collect();
    places.sort_by_key(|place| listed[place]);
    let entries: Vec<T> = places.iter().map(|place| list[*place].clone()).collect();
    places.sort_unstable();
    for (place, entry) in places.into_iter().zip(entries) {
        list[place] = entry;
    }
}
