//! Types.

use super::nesting::nested;
use super::tokens::*;
use crate::Type;
use crate::ag::ty::{Ty, unknown_type};
use winnow::Parser;
use winnow::combinator::{opt, preceded, separated, terminated};

pub(super) fn annotation(input: &mut Input) -> Parsed<Ty> {
    preceded(need(":"), written_type).parse_next(input)
}

pub fn written_type(input: &mut Input) -> Parsed<Ty> {
    let ty = nested(input, |input| {
        if eat(input, "[") {
            terminated(written_type, need("]")).map(Ty::list).parse_next(input)
        } else if eat(input, "{") {
            let (key, value) =
                (written_type, opt(preceded(token(":"), written_type))).parse_next(input)?;
            need("}").parse_next(input)?;
            Ok(value.map_or(Ty::set(key.clone()), |value| Ty::map(key, value)))
        } else if eat(input, "(") {
            let mut parts: Vec<Ty> =
                terminated(separated(1.., written_type, token(",")), need(")"))
                    .parse_next(input)?;
            Ok(if parts.len() == 1 { parts.remove(0) } else { Ty::tuple(parts) })
        } else {
            let word = name(input).map_err(|_| expected(input, "a type"))?;
            let built_in = Ty::BUILT_IN.into_iter().find(|ty| *ty.to_string() == *word.name);
            Ok(built_in.unwrap_or(Ty::Named(word.name, word.span)))
        }
    })?;
    Ok(if !matches!(ty, Ty::Optional(_)) && eat(input, "?") { Ty::Optional(ty.into()) } else { ty })
}

/// A type in a notation that declares none.
pub fn ty(input: &mut Input) -> Parsed<Type> {
    let start = here(input);
    let written = written_type(input)?;
    for part in written.parts() {
        match part {
            Ty::Named(name, span) => return Err(unknown_type(name, span, []).into()),
            Ty::Optional(_) => {
                let message = "only an .ag grammar has optional types";
                return Err(crate::Diagnostic::new(&since(input, &start), message).into());
            }
            _ => {}
        }
    }
    Ok(written.lowered())
}
