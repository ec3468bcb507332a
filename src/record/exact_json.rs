//! Takes a member's JSON through serde with its spelling, so that `1.50` does not come back as `1.5`.
//!
//! Only `serde_json` can carry raw JSON, and other formats would show its wrapper. It is known by its error type.

use crate::cdxj::any_json;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess};
use serde::ser::{self, Serialize, Serializer};
use serde_json::Value;
use serde_json::value::RawValue;
use std::any::type_name;
use std::fmt;

/// The name under which `serde_json` hands out raw JSON. Should it change, values still arrive, respelled.
const RAW_VALUE: &str = "$serde_json::private::RawValue";

/// Valid JSON on one line.
pub(super) struct ExactJson<T>(pub(super) T);

fn is_serde_json<Error>() -> bool {
    type_name::<Error>() == type_name::<serde_json::Error>()
}

impl Serialize for ExactJson<&str> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match is_serde_json::<S::Error>() {
            true => serde_json::from_str::<&RawValue>(self.0).map_err(ser::Error::custom)?.serialize(serializer),
            false => serde_json::from_str::<Value>(self.0).map_err(ser::Error::custom)?.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for ExactJson<String> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let json = match is_serde_json::<D::Error>() {
            true => deserializer.deserialize_newtype_struct(RAW_VALUE, RawOrAny)?,
            false => Value::deserialize(deserializer)?.to_string(),
        };
        match any_json::is_readable(&json) {
            true => Ok(Self(json)),
            false => Err(de::Error::custom("a member nests too deeply, or has a bad escape or number")),
        }
    }
}

/// Takes raw JSON, or any value from a deserializer that has buffered it, as `#[serde(flatten)]` does.
struct RawOrAny;

macro_rules! scalars {
    ($($visit:ident $type:ty),*) => {$(
        fn $visit<E>(self, value: $type) -> Result<String, E> {
            Ok(Value::from(value).to_string())
        }
    )*};
}

impl<'de> de::Visitor<'de> for RawOrAny {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    scalars!(visit_bool bool, visit_i64 i64, visit_u64 u64, visit_f64 f64, visit_str &str);

    fn visit_unit<E>(self) -> Result<String, E> {
        Ok("null".into())
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<String, D::Error> {
        Value::deserialize(inner).map(|value| value.to_string())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<String, A::Error> {
        self.visit_newtype_struct(SeqAccessDeserializer::new(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<String, A::Error> {
        let Some(first) = map.next_key::<String>()? else { return Ok("{}".into()) };
        if first == RAW_VALUE {
            // No string spans lines, so this removes only the layout of pretty-printed JSON.
            return Ok(map.next_value::<String>()?.split(['\n', '\r']).map(str::trim_ascii).collect());
        }
        let first = (first, map.next_value::<Value>()?);
        let mut members = serde_json::Map::deserialize(MapAccessDeserializer::new(map))?;
        members.extend([first]);
        Ok(Value::Object(members).to_string())
    }
}
