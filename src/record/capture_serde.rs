//! A capture as a serde map.

use super::Capture;
use super::capture::Extra;
use super::exact_json::ExactJson;
use crate::cdxj::Value;
use crate::row::Slot;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde::ser::{Serialize, SerializeMap, Serializer};
use std::fmt;

/// With `serde_json`, a member that is not a string keeps its spelling. Other formats get its value.
impl Serialize for Capture {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(self.members().count()))?;
        for (slot, name) in Slot::COMMON {
            if let Some(text) = self.row.text(slot) {
                map.serialize_entry(name, text)?;
            }
        }
        for (name, extra) in &self.extras {
            match extra {
                Extra::Text(text) => map.serialize_entry(name, text)?,
                Extra::Json(json) => map.serialize_entry(name, &ExactJson(&**json))?,
            }
        }
        map.end()
    }
}

/// It needs a format that describes itself, as JSON, YAML and CBOR do.
impl<'de> Deserialize<'de> for Capture {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Members)
    }
}

struct Members;

impl<'de> Visitor<'de> for Members {
    type Value = Capture;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map of a capture's members")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Capture, A::Error> {
        let mut capture = Capture::default();
        while let Some((name, ExactJson(json))) = map.next_entry::<String, ExactJson<String>>()? {
            if json != "null" {
                let extra = Extra::from(Value::Json(&json));
                capture.push(&name, extra);
            }
        }
        Ok(capture)
    }
}

/// As its [`Capture`](crate::Capture) is serialized.
impl serde::Serialize for super::Record<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Capture::from(self).serialize(serializer)
    }
}
