//! Reads a TOML value as the type that its key needs, keeping its position for diagnostics.

use std::{collections::BTreeMap, fmt::Display, ops::RangeInclusive, str::FromStr};

use chrono_tz::{TZ_VARIANTS, Tz};
use freshet_codes::{Error as CodeError, Finding, nearest};
use freshet_river::Measure;
use toml::de::DeValue;

use crate::{
    findings::quote,
    reference::fields::{MAX_NAME_LENGTH, is_invisible, level_range, one_line, time_zone},
    rules,
};

/// A finding, and the byte offset in the file that it is about.
pub(crate) struct Diagnostic {
    pub(super) at: usize,
    pub(super) finding: Box<Finding>,
}

/// A TOML value, with its key and its byte offset in the file.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    /// The value's own key, or the key of the list that it is in.
    pub(super) key: &'a str,
    pub(super) at: usize,
    pub(super) value: &'a DeValue<'a>,
}

/// A "did you mean" question with the known name nearest to a wrong one, if any is near.
pub(crate) fn suggestion<'a>(
    wrong: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    nearest(wrong, known.into_iter().take(1000)).map(|name| format!("did you mean `{name}`?"))
}

impl<'a> Node<'a> {
    pub(super) fn root(value: &'a DeValue<'a>) -> Self {
        Self { key: "", at: 0, value }
    }

    /// Attaches a finding to this value's position.
    pub(super) fn locate(self, finding: Finding) -> Diagnostic {
        Diagnostic { at: self.at, finding: finding.into() }
    }

    /// The diagnostic that this value is not allowed for its key.
    pub(super) fn invalid(self, cause: &str) -> Diagnostic {
        let key: String = self.key.chars().take(40).flat_map(char::escape_debug).collect();
        self.locate(rules::BAD_SETTING.finding(format!("`{key}`: {cause}")))
    }

    /// The diagnostic that this key does not exist, which suggests one of the `known` keys or lists
    /// them.
    pub(super) fn unknown_key(self, known: impl IntoIterator<Item = &'static str>) -> Diagnostic {
        let known: Vec<&str> = known.into_iter().collect();
        let advice = suggestion(self.key, known.iter().copied())
            .unwrap_or_else(|| format!("the keys here are {}", known.join(", ")));
        let message = format!("there is no key {} here; {advice}", quote(self.key));
        self.locate(rules::UNKNOWN_KEY.finding(message))
    }

    /// The values of a table, in the order of the file.
    pub(super) fn entries(self) -> Result<Vec<Self>, Diagnostic> {
        let DeValue::Table(table) = self.value else {
            return Err(self.invalid("write a table of keys, under a heading in single brackets"));
        };
        let entries = table.iter().map(|(key, value)| Self {
            key: key.get_ref(),
            at: key.span().start,
            value: value.get_ref(),
        });
        let mut entries: Vec<Self> = entries.collect();
        entries.sort_by_key(|entry| entry.at);
        Ok(entries)
    }

    /// Refuses a table that has any key but these.
    pub(super) fn allow_only(self, keys: &[&'static str]) -> Result<(), Diagnostic> {
        let unexpected = self.entries()?.into_iter().find(|entry| !keys.contains(&entry.key));
        unexpected.map_or(Ok(()), |entry| Err(entry.unknown_key(keys.iter().copied())))
    }

    pub(super) fn get(self, key: &str) -> Option<Self> {
        self.entries().ok()?.into_iter().find(|entry| entry.key == key)
    }

    pub(super) fn require(self, key: &str) -> Result<Self, Diagnostic> {
        self.get(key).ok_or_else(|| self.invalid(&format!("this one has no `{key}`; add it")))
    }

    pub(super) fn items(self) -> Result<Vec<Self>, Diagnostic> {
        let DeValue::Array(items) = self.value else {
            return Err(self.invalid("write a list in square brackets"));
        };
        let items = items.iter();
        Ok(items
            .map(|item| Self { at: item.span().start, value: item.get_ref(), ..self })
            .collect())
    }

    pub(super) fn tables(self) -> Result<Vec<Self>, Diagnostic> {
        let is_table = |item: &Self| matches!(item.value, DeValue::Table(_));
        let tables = self.items().ok().filter(|items| items.iter().all(is_table));
        tables.ok_or_else(|| self.invalid("write each under its own heading in double brackets"))
    }

    pub(super) fn list<T>(
        self,
        read: impl Fn(Self) -> Result<T, Diagnostic>,
    ) -> Result<Vec<T>, Diagnostic> {
        self.items()?.into_iter().map(read).collect()
    }

    /// Reads a value that `false` unsets. Leaving the key out cannot unset it, because that keeps
    /// what an earlier file gave.
    pub(super) fn optional<T>(
        self,
        read: impl Fn(Self) -> Result<T, Diagnostic>,
    ) -> Result<Option<T>, Diagnostic> {
        match self.value {
            DeValue::Boolean(false) => Ok(None),
            _ => read(self).map(Some),
        }
    }

    /// Merges a table into `map`. An entry whose value is `false` is removed.
    pub(super) fn merge<K: Ord, V>(
        self,
        map: &mut BTreeMap<K, V>,
        read_key: impl Fn(Self) -> Result<K, Diagnostic>,
        read: impl Fn(Self) -> Result<V, Diagnostic>,
    ) -> Result<(), Diagnostic> {
        for entry in self.entries()? {
            match (read_key(entry)?, entry.optional(&read)?) {
                (key, Some(value)) => map.insert(key, value),
                (key, None) => map.remove(&key),
            };
        }
        Ok(())
    }

    pub(super) fn flag(self) -> Result<bool, Diagnostic> {
        self.value.as_bool().ok_or_else(|| self.invalid("write true or false, without quotes"))
    }

    pub(super) fn string(self) -> Result<&'a str, Diagnostic> {
        self.value.as_str().ok_or_else(|| self.invalid("write text in quotes"))
    }

    /// Reads one short line of text, unchanged.
    pub(super) fn line(self) -> Result<String, Diagnostic> {
        let text = self.string()?;
        let breaks_line = |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}');
        if text.contains(breaks_line) || text.chars().count() > MAX_NAME_LENGTH {
            return Err(
                self.invalid(&format!("write one line of up to {MAX_NAME_LENGTH} characters"))
            );
        }
        Ok(text.into())
    }

    /// Reads one short line of text with its blanks collapsed. It may be empty.
    pub(super) fn label(self) -> Result<String, Diagnostic> {
        self.line().map(|text| one_line(&text))
    }

    /// Reads one short line of text with its blanks collapsed. It must not be empty.
    pub(super) fn name(self) -> Result<String, Diagnostic> {
        let name = Some(self.label()?).filter(|name| !name.is_empty());
        name.ok_or_else(|| self.invalid("it is empty; fill it in or leave the key out"))
    }

    /// Reads text that may span several lines, and joins them into one.
    pub(super) fn prose(self) -> Result<String, Diagnostic> {
        self.string().map(one_line)
    }

    /// Parses the value as a code, in any letter case.
    pub(super) fn code<T: FromStr<Err = CodeError>>(self) -> Result<T, Diagnostic> {
        self.parse(self.string()?)
    }

    /// Parses the key as a code, in any letter case.
    pub(super) fn key_code<T: FromStr<Err = CodeError>>(self) -> Result<T, Diagnostic> {
        self.parse(self.key)
    }

    fn parse<T: FromStr<Err = CodeError>>(self, text: &str) -> Result<T, Diagnostic> {
        let code = text.replace(is_invisible, "").trim().to_ascii_uppercase().parse();
        code.map_err(|bad| self.invalid(&format!("{bad}; correct it")))
    }

    /// Reads one of a fixed set of names, in any letter case.
    pub(super) fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Result<T, Diagnostic> {
        let text = self.string()?.trim();
        let chosen = choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(text));
        chosen.map(|choice| choice.1).ok_or_else(|| {
            let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
            self.invalid(&format!(
                "{} is not allowed; write one of {}",
                quote(text),
                names.join(", ")
            ))
        })
    }

    pub(super) fn time_zone(self) -> Result<Tz, Diagnostic> {
        let text = self.string()?.trim();
        let zone = TZ_VARIANTS.iter().find(|zone| zone.name().eq_ignore_ascii_case(text));
        zone.copied().or_else(|| time_zone(text)).ok_or_else(|| {
            let advice = suggestion(text, TZ_VARIANTS.iter().map(|zone| zone.name()));
            let advice = advice.unwrap_or_else(|| "write one such as America/Chicago".into());
            self.invalid(&format!("{} is not a time zone; {advice}", quote(text)))
        })
    }

    fn integer(self) -> Option<i64> {
        let integer = self.value.as_integer()?;
        i64::from_str_radix(integer.as_str(), integer.radix()).ok()
    }

    pub(super) fn number(self, range: RangeInclusive<f64>) -> Result<f64, Diagnostic> {
        let float = self.value.as_float().and_then(|float| float.as_str().parse().ok());
        let number = float.or(self.integer().map(|integer| integer as f64));
        self.within(number, &range, "a number")
    }

    /// Reads a whole number within `range`.
    pub(super) fn whole_number<T>(self, range: RangeInclusive<T>) -> Result<T, Diagnostic>
    where
        T: TryFrom<i64> + PartialOrd + Display,
    {
        let number = self.integer().and_then(|integer| integer.try_into().ok());
        self.within(number, &range, "a whole number")
    }

    /// Returns the number if it is in `range`, and otherwise a diagnostic that states the range.
    fn within<T: PartialOrd + Display>(
        self,
        number: Option<T>,
        range: &RangeInclusive<T>,
        what: &str,
    ) -> Result<T, Diagnostic> {
        number.filter(|number| range.contains(number)).ok_or_else(|| {
            let quotes = if self.value.is_str() { ", without quotes" } else { "" };
            self.invalid(&format!("write {what} from {} to {}{quotes}", range.start(), range.end()))
        })
    }

    /// Reads a stage or an elevation in feet.
    pub(super) fn feet(self) -> Result<f64, Diagnostic> {
        self.number(level_range(Measure::Stage))
    }

    pub(super) fn cfs(self) -> Result<f64, Diagnostic> {
        self.number(level_range(Measure::Flow))
    }
}
