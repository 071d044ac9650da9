//! `serde`'s types read from the tree, so that their complaints too name the line, the key and the value.

use std::fmt::{self, Display};

use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeOwned, Deserializer, IntoDeserializer, Visitor};

use super::Node;
use crate::error::Flaw;
use crate::text::shortened;

impl Node<'_> {
    /// The value as a `T` made of numbers, text, options, lists and structs. An unknown key is refused.
    pub fn typed<T: DeserializeOwned>(&self) -> Result<T, Flaw> {
        T::deserialize(*self).map_err(|complaint| complaint.about(self))
    }
}

#[derive(Debug)]
pub(crate) enum Complaint {
    Located(Flaw),
    /// It reads on from the key of the value that was being read.
    Loose(String),
}

impl Complaint {
    fn about(self, node: &Node) -> Flaw {
        match self {
            Self::Located(flaw) => flaw,
            Self::Loose(message) => node.flaw(message),
        }
    }
}

impl From<Flaw> for Complaint {
    fn from(flaw: Flaw) -> Self {
        Self::Located(flaw)
    }
}

impl Display for Complaint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self:?}")
    }
}

impl std::error::Error for Complaint {}

impl de::Error for Complaint {
    fn custom<T: Display>(message: T) -> Self {
        Self::Loose(format!("cannot be used: {}", shortened(&message.to_string(), 200)))
    }

    fn missing_field(key: &'static str) -> Self {
        Self::Loose(format!("lacks the key `{key}`"))
    }
}

impl IntoDeserializer<'_, Complaint> for Node<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

/// Methods that need no more than the visitor.
macro_rules! read {
    ($node:ident, $visitor:ident: $($($method:ident)+ => $value:expr,)+) => {$($(
        fn $method<V: Visitor<'de>>($node, $visitor: V) -> Result<V::Value, Complaint> {
            let value: Result<_, Complaint> = $value;
            value.map_err(|complaint| complaint.about(&$node).into())
        }
    )+)+};
}

impl<'de> Deserializer<'de> for Node<'_> {
    type Error = Complaint;

    read! { self, visitor:
        deserialize_any => visitor.visit_str(self.text()?),
        deserialize_bool => visitor.visit_bool(self.one_of("truth value", &["false", "true"])? == 1),
        deserialize_f32 deserialize_f64 => visitor.visit_f64(self.number()?),
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 => visitor.visit_u64(self.whole_number()?),
        deserialize_option => if self.is_null() { visitor.visit_none() } else { visitor.visit_some(self) },
        deserialize_seq => visitor.visit_seq(SeqDeserializer::new(self.items()?)),
        deserialize_map => visitor.visit_map(MapDeserializer::new(self.entries()?)),
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Complaint> {
        match self.items()?.len() {
            found if found == length => self.deserialize_seq(visitor),
            found => Err(self.flaw(format_args!("needs {length} entries, but has {found}")).into()),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        keys: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Complaint> {
        self.only(keys)?;
        self.deserialize_map(visitor)
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 char str string bytes byte_buf unit unit_struct newtype_struct tuple_struct enum
        identifier ignored_any
    }
}
