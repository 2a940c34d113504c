//! A TOML value that knows where it stands, read as the type that its key wants.

use std::{collections::BTreeMap, fmt::Display, ops::RangeInclusive, str::FromStr};

use chrono_tz::{TZ_VARIANTS, Tz};
use freshet_codes::{BadCode, Finding, nearest};
use freshet_river::Measure;
use toml::de::DeValue;

use crate::{
    reference::gauge::{one_line, range},
    rules,
    text::quote,
};

/// In characters.
pub(crate) const LONGEST_NAME: usize = 200;

/// A finding, and the offset in the file that it is about.
pub(crate) struct Fault {
    pub(super) at: usize,
    pub(super) finding: Box<Finding>,
}

#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    /// Its own key, or that of the list it is in.
    pub(super) key: &'a str,
    pub(super) at: usize,
    pub(super) value: &'a DeValue<'a>,
}

/// Asks about the known name that is nearest to a wrong one, if any is near.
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

    pub(super) fn raise(self, finding: Finding) -> Fault {
        Fault { at: self.at, finding: finding.into() }
    }

    pub(super) fn fault(self, cause: &str) -> Fault {
        let key: String = self.key.chars().take(40).flat_map(char::escape_debug).collect();
        self.raise(rules::BAD_SETTING.finding(format!("`{key}`: {cause}")))
    }

    pub(super) fn unknown(self, known: impl IntoIterator<Item = &'static str>) -> Fault {
        let known: Vec<&str> = known.into_iter().collect();
        let advice = suggestion(self.key, known.iter().copied())
            .unwrap_or_else(|| format!("the keys here are {}", known.join(", ")));
        let message = format!("there is no key {} here; {advice}", quote(self.key));
        self.raise(rules::UNKNOWN_KEY.finding(message))
    }

    /// The values of a table, in the order of the file.
    pub(super) fn entries(self) -> Result<Vec<Self>, Fault> {
        let DeValue::Table(table) = self.value else {
            return Err(self.fault("write a table of keys, under a heading in single brackets"));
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
    pub(super) fn allow_only(self, keys: &[&'static str]) -> Result<(), Fault> {
        let stranger = self.entries()?.into_iter().find(|entry| !keys.contains(&entry.key));
        stranger.map_or(Ok(()), |entry| Err(entry.unknown(keys.iter().copied())))
    }

    pub(super) fn get(self, key: &str) -> Option<Self> {
        self.entries().ok()?.into_iter().find(|entry| entry.key == key)
    }

    pub(super) fn require(self, key: &str) -> Result<Self, Fault> {
        self.get(key).ok_or_else(|| self.fault(&format!("this one has no `{key}`; add it")))
    }

    pub(super) fn items(self) -> Result<Vec<Self>, Fault> {
        let DeValue::Array(items) = self.value else {
            return Err(self.fault("write a list in square brackets"));
        };
        let items = items.iter();
        Ok(items
            .map(|item| Self { at: item.span().start, value: item.get_ref(), ..self })
            .collect())
    }

    pub(super) fn tables(self) -> Result<Vec<Self>, Fault> {
        let is_table = |item: &Self| matches!(item.value, DeValue::Table(_));
        let tables = self.items().ok().filter(|items| items.iter().all(is_table));
        tables.ok_or_else(|| self.fault("write each under its own heading in double brackets"))
    }

    pub(super) fn list<T>(self, read: impl Fn(Self) -> Result<T, Fault>) -> Result<Vec<T>, Fault> {
        self.items()?.into_iter().map(read).collect()
    }

    /// `false` takes a value away, since leaving a key out keeps what an earlier file gave.
    pub(super) fn optional<T>(
        self,
        read: impl Fn(Self) -> Result<T, Fault>,
    ) -> Result<Option<T>, Fault> {
        match self.value {
            DeValue::Boolean(false) => Ok(None),
            _ => read(self).map(Some),
        }
    }

    /// Sets or takes away each entry that a table names.
    pub(super) fn merge<K: Ord, V>(
        self,
        map: &mut BTreeMap<K, V>,
        read_key: impl Fn(Self) -> Result<K, Fault>,
        read: impl Fn(Self) -> Result<V, Fault>,
    ) -> Result<(), Fault> {
        for entry in self.entries()? {
            match (read_key(entry)?, entry.optional(&read)?) {
                (key, Some(value)) => map.insert(key, value),
                (key, None) => map.remove(&key),
            };
        }
        Ok(())
    }

    pub(super) fn flag(self) -> Result<bool, Fault> {
        self.value.as_bool().ok_or_else(|| self.fault("write true or false, without quotes"))
    }

    pub(super) fn string(self) -> Result<&'a str, Fault> {
        self.value.as_str().ok_or_else(|| self.fault("write text in quotes"))
    }

    /// One short line, kept as it is.
    pub(super) fn line(self) -> Result<String, Fault> {
        let text = self.string()?;
        let breaks_line = |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}');
        if text.contains(breaks_line) || text.chars().count() > LONGEST_NAME {
            return Err(self.fault(&format!("write one line of up to {LONGEST_NAME} characters")));
        }
        Ok(text.into())
    }

    /// A short line that may be empty.
    pub(super) fn label(self) -> Result<String, Fault> {
        self.line().map(|text| one_line(&text))
    }

    pub(super) fn name(self) -> Result<String, Fault> {
        let name = Some(self.label()?).filter(|name| !name.is_empty());
        name.ok_or_else(|| self.fault("it is empty; fill it in or leave the key out"))
    }

    /// Sentences, which may be written over several lines.
    pub(super) fn prose(self) -> Result<String, Fault> {
        self.string().map(one_line)
    }

    pub(super) fn code<T: FromStr<Err = BadCode>>(self) -> Result<T, Fault> {
        self.parse(self.string()?)
    }

    pub(super) fn key_code<T: FromStr<Err = BadCode>>(self) -> Result<T, Fault> {
        self.parse(self.key)
    }

    fn parse<T: FromStr<Err = BadCode>>(self, text: &str) -> Result<T, Fault> {
        let code = text.trim().to_ascii_uppercase().parse();
        code.map_err(|bad| self.fault(&format!("{bad}; correct it")))
    }

    pub(super) fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Result<T, Fault> {
        let text = self.string()?.trim();
        let chosen = choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(text));
        chosen.map(|choice| choice.1).ok_or_else(|| {
            let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
            self.fault(&format!(
                "{} is not allowed; write one of {}",
                quote(text),
                names.join(", ")
            ))
        })
    }

    pub(super) fn time_zone(self) -> Result<Tz, Fault> {
        let text = self.string()?.trim();
        let zone = TZ_VARIANTS.iter().find(|zone| zone.name().eq_ignore_ascii_case(text));
        zone.copied().ok_or_else(|| {
            let advice = suggestion(text, TZ_VARIANTS.iter().map(|zone| zone.name()));
            let advice = advice.unwrap_or_else(|| "write one such as America/Chicago".into());
            self.fault(&format!("{} is not a time zone; {advice}", quote(text)))
        })
    }

    fn integer(self) -> Option<i64> {
        let integer = self.value.as_integer()?;
        i64::from_str_radix(integer.as_str(), integer.radix()).ok()
    }

    pub(super) fn number(self, range: RangeInclusive<f64>) -> Result<f64, Fault> {
        let float = self.value.as_float().and_then(|float| float.as_str().parse().ok());
        let number = float.or(self.integer().map(|integer| integer as f64));
        self.within(number, &range, "a number")
    }

    pub(super) fn whole<T>(self, range: RangeInclusive<T>) -> Result<T, Fault>
    where
        T: TryFrom<i64> + PartialOrd + Display,
    {
        let number = self.integer().and_then(|integer| integer.try_into().ok());
        self.within(number, &range, "a whole number")
    }

    fn within<T: PartialOrd + Display>(
        self,
        number: Option<T>,
        range: &RangeInclusive<T>,
        what: &str,
    ) -> Result<T, Fault> {
        number.filter(|number| range.contains(number)).ok_or_else(|| {
            let quotes = if self.value.is_str() { ", without quotes" } else { "" };
            self.fault(&format!("write {what} from {} to {}{quotes}", range.start(), range.end()))
        })
    }

    /// A stage or an elevation.
    pub(super) fn feet(self) -> Result<f64, Fault> {
        self.number(range(Measure::Stage))
    }

    pub(super) fn cfs(self) -> Result<f64, Fault> {
        self.number(range(Measure::Flow))
    }
}
