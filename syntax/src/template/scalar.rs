//! Scalars as tokens.

use crate::lexer::MOST_DIGITS;
use crate::{Value, lexer};
use dashu::integer::IBig;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    Integer,
    /// As a string of `.ag`.
    Quoted,
    Verbatim,
}

impl Spelling {
    pub fn read(self, token: &str) -> Result<Value, String> {
        match self {
            Spelling::Integer if token.len() > MOST_DIGITS => {
                Err(format!("this number has more than {MOST_DIGITS} digits"))
            }
            Spelling::Integer => IBig::from_str_with_radix_prefix(token)
                .map(|(number, _)| Value::number(number))
                .map_err(|_| "this matches the token of an `Int`, but is not an integer".into()),
            Spelling::Quoted => lexer::unquote(token).map(Value::text),
            Spelling::Verbatim => Ok(Value::text(token)),
        }
    }

    pub fn write(self, value: &Value) -> Option<String> {
        match (self, value) {
            (Spelling::Integer, _) => value.as_integer().map(IBig::to_string),
            (Spelling::Quoted, Value::Text(text)) => Some(lexer::quote(text)),
            (Spelling::Verbatim, Value::Text(text)) => Some(text.to_string()),
            _ => None,
        }
    }
}
