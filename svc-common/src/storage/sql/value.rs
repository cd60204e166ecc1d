//! What passes between a program and either database.

use std::borrow::Cow;
use std::error::Error;
use std::fmt;

use bytes::BytesMut;
use rusqlite::types::ValueRef;
use tokio_postgres::types::{Format, FromSql, IsNull, ToSql, Type, to_sql_checked};
use zeroize::{Zeroize, Zeroizing};

/// A truth value is the integer 0 or 1.
#[non_exhaustive]
pub enum Value<'a> {
    Null,
    Integer(i64),
    Text(Cow<'a, str>),
    Blob(&'a [u8]),
}

/// A driver may log its parameters.
impl fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Value(..)")
    }
}

/// What can be bound to a query.
pub trait Param {
    fn value(&self) -> Value<'_>;
}

pub type Params<'a> = &'a [&'a dyn Param];

impl Param for str {
    fn value(&self) -> Value<'_> {
        Value::Text(self.into())
    }
}

impl Param for String {
    fn value(&self) -> Value<'_> {
        self.as_str().value()
    }
}

impl Param for Vec<u8> {
    fn value(&self) -> Value<'_> {
        Value::Blob(self)
    }
}

impl Param for i64 {
    fn value(&self) -> Value<'_> {
        Value::Integer(*self)
    }
}

impl Param for u32 {
    fn value(&self) -> Value<'_> {
        Value::Integer((*self).into())
    }
}

impl Param for bool {
    fn value(&self) -> Value<'_> {
        Value::Integer((*self).into())
    }
}

impl<T: Param> Param for Option<T> {
    fn value(&self) -> Value<'_> {
        self.as_ref().map_or(Value::Null, T::value)
    }
}

impl<T: Param + ?Sized> Param for &T {
    fn value(&self) -> Value<'_> {
        T::value(self)
    }
}

impl<T: Param + Zeroize> Param for Zeroizing<T> {
    fn value(&self) -> Value<'_> {
        T::value(self)
    }
}

impl Param for Value<'_> {
    fn value(&self) -> Value<'_> {
        match self {
            Self::Null => Value::Null,
            Self::Integer(number) => Value::Integer(*number),
            Self::Text(text) => Value::Text(Cow::Borrowed(text)),
            Self::Blob(bytes) => Value::Blob(bytes),
        }
    }
}

/// What can be read from a row.
pub trait Column: Sized {
    fn read(value: Value<'_>) -> Option<Self>;
}

impl Column for String {
    fn read(value: Value<'_>) -> Option<Self> {
        if let Value::Text(text) = value { Some(text.into_owned()) } else { None }
    }
}

impl Column for Vec<u8> {
    fn read(value: Value<'_>) -> Option<Self> {
        if let Value::Blob(bytes) = value { Some(bytes.into()) } else { None }
    }
}

impl Column for i64 {
    fn read(value: Value<'_>) -> Option<Self> {
        if let Value::Integer(number) = value { Some(number) } else { None }
    }
}

impl Column for u64 {
    fn read(value: Value<'_>) -> Option<Self> {
        i64::read(value)?.try_into().ok()
    }
}

impl Column for u32 {
    fn read(value: Value<'_>) -> Option<Self> {
        i64::read(value)?.try_into().ok()
    }
}

impl Column for bool {
    fn read(value: Value<'_>) -> Option<Self> {
        Some(i64::read(value)? != 0)
    }
}

impl<T: Column> Column for Option<T> {
    fn read(value: Value<'_>) -> Option<Self> {
        if let Value::Null = value { Some(None) } else { T::read(value).map(Some) }
    }
}

impl<T: Column + Zeroize> Column for Zeroizing<T> {
    fn read(value: Value<'_>) -> Option<Self> {
        T::read(value).map(Self::new)
    }
}

impl<'a> Value<'a> {
    pub(super) fn from_sqlite(value: ValueRef<'a>) -> Option<Self> {
        Some(match value {
            ValueRef::Null => Self::Null,
            ValueRef::Integer(number) => Self::Integer(number),
            ValueRef::Text(bytes) => Self::Text(str::from_utf8(bytes).ok()?.into()),
            ValueRef::Blob(bytes) => Self::Blob(bytes),
            ValueRef::Real(_) => return None,
        })
    }
}

impl<'a> From<&'a Value<'_>> for ValueRef<'a> {
    fn from(value: &'a Value<'_>) -> Self {
        match value {
            Value::Null => Self::Null,
            Value::Integer(number) => Self::Integer(*number),
            Value::Text(text) => Self::Text(text.as_bytes()),
            Value::Blob(bytes) => Self::Blob(bytes),
        }
    }
}

/// PostgreSQL's text cannot hold U+0000, and a user's can. The second pair keeps the escape reversible.
const ESCAPES: [(&str, &str); 2] = [("\0", "\u{1}0"), ("\u{1}", "\u{1}1")];

fn escape(text: &str) -> Cow<'_, str> {
    let needs_it = ESCAPES.iter().any(|(plain, _)| text.contains(plain));
    let escaped =
        || ESCAPES.iter().rev().fold(text.into(), |text: String, (from, to)| text.replace(from, to));
    if needs_it { escaped().into() } else { text.into() }
}

fn unescape(text: &str) -> Cow<'_, str> {
    let plain = || ESCAPES.iter().fold(text.into(), |text: String, (to, from)| text.replace(from, to));
    if text.contains('\u{1}') { plain().into() } else { text.into() }
}

type Converted<T> = Result<T, Box<dyn Error + Sync + Send>>;

impl Value<'_> {
    /// The server finds out an unknown type from the query. An integer is sent in digits, which suit a boolean too.
    pub(super) fn postgres_type(&self) -> Type {
        match self {
            Self::Null | Self::Integer(_) => Type::UNKNOWN,
            Self::Text(_) => Type::TEXT,
            Self::Blob(_) => Type::BYTEA,
        }
    }
}

impl ToSql for Value<'_> {
    fn to_sql(&self, kind: &Type, out: &mut BytesMut) -> Converted<IsNull> {
        match self {
            Self::Null => Ok(IsNull::Yes),
            Self::Integer(number) => number.to_string().to_sql(kind, out),
            Self::Text(text) => escape(text).to_sql_checked(kind, out),
            Self::Blob(bytes) => bytes.to_sql_checked(kind, out),
        }
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    fn encode_format(&self, _: &Type) -> Format {
        if matches!(self, Self::Integer(_)) { Format::Text } else { Format::Binary }
    }

    to_sql_checked!();
}

impl<'a> FromSql<'a> for Value<'a> {
    fn from_sql(kind: &Type, raw: &'a [u8]) -> Converted<Self> {
        Ok(match *kind {
            Type::BOOL => Self::Integer(bool::from_sql(kind, raw)?.into()),
            Type::INT4 => Self::Integer(i32::from_sql(kind, raw)?.into()),
            Type::INT8 => Self::Integer(i64::from_sql(kind, raw)?),
            Type::BYTEA => Self::Blob(raw),
            _ => Self::Text(unescape(<&str>::from_sql(kind, raw)?)),
        })
    }

    fn from_sql_null(_: &Type) -> Converted<Self> {
        Ok(Self::Null)
    }

    fn accepts(kind: &Type) -> bool {
        [Type::BOOL, Type::INT4, Type::INT8, Type::BYTEA, Type::TEXT, Type::NAME].contains(kind)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_text_comes_back_from_its_escape_which_has_no_nul() {
        for number in 0..4usize.pow(5) {
            let text: String =
                (0..5).map(|place| ['\0', '\u{1}', '0', '1'][number >> (2 * place) & 3]).collect();
            let escaped = escape(&text);
            assert_eq!((&*unescape(&escaped), escaped.contains('\0')), (&*text, false));
        }
    }
}
