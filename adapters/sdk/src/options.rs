//! Reading a target's options.

use serde::{
    Deserializer,
    de::{DeserializeOwned, Error, Visitor, value},
};

use crate::ConfigError;

/// A target's options: the keys of its TOML table that the server does not read itself.
#[derive(Debug)]
pub struct Options(pub(crate) toml::Table);

impl Options {
    /// Deserialises the options. A key that `T` lacks is an error that names the key.
    pub fn read<T: DeserializeOwned>(self) -> Result<T, ConfigError> {
        let mut unknown = None;
        let read = serde_ignored::deserialize(self.0, |key| {
            unknown.get_or_insert(key.to_string());
        });
        // A misspelt key is the likely cause of a missing one, so it is reported first.
        match unknown {
            Some(key) => Err(ConfigError::UnknownKey { key, known: field_names::<T>() }),
            None => read.map_err(|e| ConfigError::Invalid(e.to_string().trim().replace('\n', " "))),
        }
    }
}

/// The field names of struct `T`. serde reveals them only to a deserializer, so this starts to
/// deserialise a `T` and ignores the failure.
fn field_names<T: DeserializeOwned>() -> &'static [&'static str] {
    let mut keys: &[&str] = &[];
    drop(T::deserialize(FieldNameCollector(&mut keys)));
    keys
}

/// A deserializer that records the field names of the struct asked for, and then fails.
struct FieldNameCollector<'a>(&'a mut &'static [&'static str]);

impl<'de> Deserializer<'de> for FieldNameCollector<'_> {
    type Error = value::Error;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Self::Error> {
        Err(Error::custom("there is nothing to read"))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        keys: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Self::Error> {
        *self.0 = keys;
        self.deserialize_any(visitor)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map enum identifier ignored_any
    }
}
