//! Sizes on both sides of those that implementations choose, and values that are near misses.

use crate::trees::Choices;
use agoracle_syntax::Value;
use arbitrary::Unstructured;
use dashu::rational::RBig;
use itertools::Itertools;

/// Each with how often it is drawn. The large ones cost the most.
const THRESHOLDS: [(usize, usize); 8] =
    [(8, 6), (16, 12), (32, 6), (64, 12), (128, 5), (256, 14), (1_000, 5), (65_536, 1)];

/// A size from just below a threshold, of at most `most`, to some way above it.
pub fn beside_a_threshold(dice: &mut Unstructured, most: usize) -> usize {
    let weights = THRESHOLDS.map(|(size, weight)| if size <= most { weight } else { 0 });
    let (size, _) = THRESHOLDS[dice.weighted(&weights)];
    size - 1 + [2, 3, 1, 0, 30][dice.weighted(&[4, 4, 2, 1, 3])]
}

/// A list or a text with more of the same in front, up to this length.
pub fn lengthened(value: &Value, length: usize) -> Value {
    match value {
        Value::Text(text) => Value::text("x".repeat(length.saturating_sub(text.len())) + text),
        Value::List(items) if !items.is_empty() => {
            let more = std::iter::repeat_n(&items[0], length.saturating_sub(items.len()));
            Value::list(more.chain(items.iter()).cloned())
        }
        other => other.clone(),
    }
}

/// A value of the same type that differs in one place, mostly the last, if there is such a place.
pub fn near_miss(dice: &mut Unstructured, value: &Value) -> Option<Value> {
    let mut one_changed = |items: &mut Vec<Value>| {
        let last = items.len().checked_sub(1)?;
        let at = if dice.one_in(3) { dice.below(items.len()) } else { last };
        items[at] = near_miss(dice, &items[at])?;
        Some(())
    };
    Some(match value {
        Value::Bool(truth) => Value::Bool(!truth),
        Value::Number(number) => Value::number(&**number + RBig::from(*dice.pick(&[1, -1, 2]))),
        Value::Text(text) => match text.strip_suffix('a') {
            Some(start) => Value::text(format!("{start}{}", dice.word(&["b", "A", "aa"]))),
            None => {
                let start = text.char_indices().last().map_or(0, |(at, _)| at);
                Value::text(format!("{}a", &text[..start]))
            }
        },
        Value::Tuple(parts) => {
            let mut parts = parts.to_vec();
            one_changed(&mut parts)?;
            Value::tuple(parts)
        }
        Value::Set(items) => {
            let mut items = items.iter().cloned().collect_vec();
            one_changed(&mut items)?;
            Value::set(items)
        }
        Value::Map(entries) => {
            let mut items = entries.values().cloned().collect_vec();
            one_changed(&mut items)?;
            Value::map(entries.keys().cloned().zip(items))
        }
        Value::List(items) => {
            let mut changed = items.to_vec();
            if one_changed(&mut changed).is_none() || dice.one_in(3) {
                changed = items.to_vec();
                changed.rotate_right(items.len().min(1));
                changed.extend(items.last().cloned().filter(|_| changed == **items));
            }
            Value::list(changed)
        }
        Value::Node(_) | Value::Null | Value::Term(_) | Value::Eod => return None,
    })
}
