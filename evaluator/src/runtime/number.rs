//! Exact numbers: integers and binary fractions in a word where they fit, and any other in the heap.

use super::heap::WORD_COST;
use super::{Heap, Result, Stop, Tag, Val};
use agoracle_syntax::{Budget, ErrorCode};
use dashu::base::{BitTest, PowerOfTwo, Sign, UnsignedAbs};
use dashu::integer::{IBig, UBig};
use dashu::rational::RBig;
use std::borrow::Cow;
use std::cmp::Ordering;

const BY_ZERO: Stop = Stop::Error(ErrorCode::DivisionByZero);
const TOO_BIG: Stop = Stop::Limit(Budget::Bits);
/// What a big number takes besides its digits.
const HEADER_WORDS: usize = 8;

fn bits(number: &RBig) -> usize {
    number.numerator().bit_len().max(number.denominator().bit_len())
}

impl Heap {
    pub fn number(&mut self, number: RBig) -> Result {
        if number.denominator().is_power_of_two()
            && let Ok(shift) = u32::try_from(number.denominator().bit_len() - 1)
            && let Ok(numerator) = i64::try_from(number.numerator())
            && let Some(small) = Val::dyadic(numerator, shift)
        {
            return Ok(small);
        }
        if bits(&number) > self.limits.bits || self.bigs.len() == u32::MAX as usize {
            return Err(TOO_BIG);
        }
        let words = HEADER_WORDS + bits(&number) / 32;
        self.charge(words * WORD_COST)?;
        self.outside_words += words;
        self.bigs.push(number);
        Ok(Val::new(Tag::Big, self.bigs.len() as u64 - 1))
    }

    pub fn ratio(&self, number: Val) -> Cow<'_, RBig> {
        match number.as_dyadic() {
            Some((whole, 0)) => Cow::Owned(whole.into()),
            Some((odd, shift)) => {
                Cow::Owned(RBig::from_parts(odd.into(), UBig::from(1u64 << shift)))
            }
            None => Cow::Borrowed(&self.bigs[number.start()]),
        }
    }

    pub(super) fn number_words(&self, number: Val) -> usize {
        if number.is(Tag::Big) { 1 + bits(&self.bigs[number.start()]) / 64 } else { 1 }
    }

    fn is_whole(&self, number: Val) -> bool {
        number.is(Tag::Int)
            || number.is(Tag::Big) && self.bigs[number.start()].denominator().is_one()
    }

    /// Pays for a product, a quotient or a greatest common divisor, which take more than linear time.
    fn charge_product(&mut self, a: Val, b: Val) -> Result<()> {
        self.charge(1 + self.number_words(a) * self.number_words(b) / 16)
    }

    #[inline(never)]
    fn linear(&mut self, a: Val, b: Val, operation: fn(&RBig, &RBig) -> RBig) -> Result {
        if !(self.is_whole(a) && self.is_whole(b)) {
            return self.quadratic(a, b, operation);
        }
        self.charge(self.number_words(a) + self.number_words(b))?;
        self.number(operation(&self.ratio(a), &self.ratio(b)))
    }

    #[inline(never)]
    fn quadratic(&mut self, a: Val, b: Val, operation: fn(&RBig, &RBig) -> RBig) -> Result {
        self.charge_product(a, b)?;
        self.number(operation(&self.ratio(a), &self.ratio(b)))
    }

    #[inline(always)]
    pub fn add(&mut self, a: Val, b: Val) -> Result {
        match a.scaled_ints(b).and_then(|(a, b)| a.checked_add(b)) {
            Some(sum) => Ok(Val::word(sum as u64)),
            None => self.add_fractions(a, b),
        }
    }

    #[inline(always)]
    pub fn subtract(&mut self, a: Val, b: Val) -> Result {
        match a.scaled_ints(b).and_then(|(a, b)| a.checked_sub(b)) {
            Some(difference) => Ok(Val::word(difference as u64)),
            None => self.subtract_fractions(a, b),
        }
    }

    #[inline(never)]
    fn add_fractions(&mut self, a: Val, b: Val) -> Result {
        let sum = aligned(a, b).and_then(|(a, b, shift)| Val::dyadic(a.checked_add(b)?, shift));
        sum.map_or_else(|| self.linear(a, b, |a, b| a + b), Ok)
    }

    #[inline(never)]
    fn subtract_fractions(&mut self, a: Val, b: Val) -> Result {
        let rest = aligned(a, b).and_then(|(a, b, shift)| Val::dyadic(a.checked_sub(b)?, shift));
        rest.map_or_else(|| self.linear(a, b, |a, b| a - b), Ok)
    }

    #[inline(always)]
    pub fn multiply(&mut self, a: Val, b: Val) -> Result {
        let both = a.as_dyadic().zip(b.as_dyadic());
        match both.and_then(|(a, b)| Val::dyadic(a.0.checked_mul(b.0)?, a.1 + b.1)) {
            Some(product) => Ok(product),
            None => self.quadratic(a, b, |a, b| a * b),
        }
    }

    pub fn divide(&mut self, a: Val, b: Val) -> Result {
        if b == Val::ZERO { Err(BY_ZERO) } else { self.quadratic(a, b, |a, b| a / b) }
    }

    pub fn div(&mut self, a: Val, b: Val) -> Result {
        match (a.as_int(), b.as_int()) {
            (_, Some(0)) => Err(BY_ZERO),
            (Some(a), Some(b @ 1..)) => Ok(Val::new(Tag::Int, a.div_euclid(b) as u64)),
            _ => self.quadratic(a, b, |a, b| floor_div(a.numerator(), b.numerator()).into()),
        }
    }

    pub fn modulo(&mut self, a: Val, b: Val) -> Result {
        match (a.as_int(), b.as_int()) {
            (_, Some(0)) => Err(BY_ZERO),
            (Some(a), Some(b @ 1..)) => Ok(Val::new(Tag::Int, a.rem_euclid(b) as u64)),
            _ => self.quadratic(a, b, |a, b| {
                let (a, b) = (a.numerator(), b.numerator());
                (a - b * floor_div(a, b)).into()
            }),
        }
    }

    pub fn floor(&mut self, number: Val) -> Result {
        if self.is_whole(number) {
            return Ok(number);
        }
        self.quadratic(number, number, |number, _| number.floor().into())
    }

    pub fn power(&mut self, base: Val, exponent: Val) -> Result {
        let small = match (base.as_int(), exponent.as_int()) {
            (Some(2), Some(exponent @ -62..=62)) => {
                Val::dyadic(1 << exponent.max(0), (-exponent).max(0) as u32)
            }
            (Some(base), Some(exponent @ 0..64)) => {
                base.checked_pow(exponent as u32).and_then(Val::int)
            }
            _ => None,
        };
        small.map_or_else(|| self.large_power(base, exponent), Ok)
    }

    #[inline(never)]
    fn large_power(&mut self, base: Val, exponent: Val) -> Result {
        if !self.is_whole(exponent) {
            return Err(Stop::Error(ErrorCode::Domain));
        }
        self.charge(self.number_words(exponent))?;
        let exponent = self.ratio(exponent).numerator().clone();
        let (is_negative, times) = (exponent.sign() == Sign::Negative, exponent.unsigned_abs());
        match base.as_int() {
            Some(0) if is_negative => return Err(BY_ZERO),
            Some(-1) if !times.bit(0) => return Ok(Val::count(1)),
            Some(-1..=1) => return Ok(base),
            _ => {}
        }
        // The size of the result is known well enough to refuse it before it is made.
        let times = usize::try_from(&times).map_err(|_| TOO_BIG)?;
        let least_bits = (bits(&self.ratio(base)).max(2) - 1).saturating_mul(times);
        if least_bits > self.limits.bits.min(1 << 40) {
            return Err(TOO_BIG);
        }
        self.charge(least_bits / 8)?;
        let power = self.ratio(base).pow(times);
        self.number(if is_negative { RBig::ONE / power } else { power })
    }

    pub(super) fn compare_numbers(&mut self, a: Val, b: Val) -> Result<Ordering> {
        if let Some((a, b)) = a.scaled_ints(b) {
            return Ok(a.cmp(&b));
        }
        match self.is_whole(a) && self.is_whole(b) {
            true => self.charge(self.number_words(a))?,
            false => self.charge_product(a, b)?,
        }
        Ok(self.ratio(a).cmp(&self.ratio(b)))
    }

    pub(super) fn show(&mut self, number: Val) -> Result {
        self.charge_product(number, number)?;
        self.text(&self.ratio(number).to_string())
    }
}

/// The numerators of two numbers over one power of two, and its exponent.
#[inline(always)]
fn aligned(a: Val, b: Val) -> Option<(i64, i64, u32)> {
    let (a, b) = (a.as_dyadic()?, b.as_dyadic()?);
    let shift = a.1.max(b.1);
    let scaled = |(numerator, own): (i64, u32)| {
        let scaled = numerator << (shift - own);
        (scaled >> (shift - own) == numerator).then_some(scaled)
    };
    Some((scaled(a)?, scaled(b)?, shift))
}

fn floor_div(a: &IBig, b: &IBig) -> IBig {
    let quotient = a / b;
    let is_rounded_up = a.sign() != b.sign() && &quotient * b != *a;
    if is_rounded_up { quotient - IBig::ONE } else { quotient }
}
