//! The part's `const`s, and the other numbers that say how it packs a word.

use super::Spot;
use super::places::format;
use super::tokens::Token;
use synclab_machine::machine::Format;

/// The binary operators, from the loosest to the tightest.
const LEVELS: [&[&str]; 6] = [&["|"], &["^"], &["&"], &["<<", ">>"], &["+", "-"], &["*", "/"]];
/// How deep one `const` may rest on others. Two modules may each have one of the same name.
const DEEPEST: usize = 8;

#[derive(Clone, Copy)]
pub struct Constant {
    pub name: &'static str,
    pub value: u64,
    /// Whether it is added and taken away, so that a word may hold several of it.
    pub is_a_unit: bool,
}

/// The `const`s that the method call at `spot` is given, or that its result is compared with.
pub fn constants_at(spot: Spot) -> Vec<Constant> {
    let Some(method) = Token::at(spot) else { return Vec::new() };
    let open = method.next();
    let constant = |it: Token| {
        let signs = [it.previous().text(), it.next().text()];
        let value = named(it.text(), 0).filter(|_| !matches!(signs[0], "<<" | ">>"))?;
        let is_a_unit = matches!(method.text(), "fetch_add" | "fetch_sub")
            || signs.iter().any(|sign| matches!(*sign, "+" | "-"));
        Some(Constant { name: it.text(), value, is_a_unit })
    };
    let sign = open.partner().next();
    let compared = matches!(sign.text(), "==" | "!=" | "&").then(|| sign.next());
    open.inside().chain(compared).filter_map(constant).collect()
}

/// The `const`s of this type that are one high bit. In a large value, they are most likely where its
/// fields begin.
pub fn large_units(kind: Format) -> Vec<Constant> {
    let names = Token::all().filter(|it| it.previous().text() == "const");
    let typed = names.filter(|it| format(it.next().next().text()) == Some(kind)).map(Token::text);
    let all =
        typed.filter_map(|name| Some(Constant { name, value: named(name, 0)?, is_a_unit: true }));
    all.filter(|it| it.value.is_power_of_two() && it.value >= 1 << 16).collect()
}

/// The distances by which the part shifts.
pub fn shifts() -> Vec<u64> {
    operands_of(&["<<", ">>"]).collect()
}

/// The low bits of a pointer in which the part may keep a tag: three, and those that it masks and
/// that a `repr(align)` leaves free.
pub fn tag_bits() -> u64 {
    let alignment = operands_of(&["align"]).max().unwrap_or(0);
    operands_of(&["|", "&", "!"]).filter(|&mask| mask < alignment).fold(7, |all, mask| all | mask)
}

fn operands_of(signs: &[&str]) -> impl Iterator<Item = u64> {
    let signs = Token::all().filter(|it| signs.contains(&it.text()));
    signs.filter_map(|sign| operand(&mut sign.next(), 0))
}

/// The value of the only `const` with this `name`, if that is an unsigned integer.
fn named(name: &str, depth: usize) -> Option<u64> {
    if depth == DEEPEST || !name.starts_with(char::is_uppercase) {
        return None;
    }
    let mut all = Token::all().filter(|it| it.text() == name && it.previous().text() == "const");
    let kind = all.next().filter(|_| all.next().is_none())?.next().next();
    let Format::Unsigned(bits @ ..=64) = format(kind.text())? else { return None };
    let mut at = kind.next().next();
    let value = expression(&mut at, 0, depth + 1).filter(|_| at.text() == ";")?;
    Some(value & u64::MAX >> (64 - bits))
}

/// Reads an expression with no operator below `level`, and moves `at` past it.
fn expression(at: &mut Token, level: usize, depth: usize) -> Option<u64> {
    let Some(signs) = LEVELS.get(level) else { return operand(at, depth) };
    let mut value = expression(at, level + 1, depth)?;
    while signs.contains(&at.text()) {
        let sign = std::mem::replace(at, at.next()).text();
        let other = expression(at, level + 1, depth)?;
        value = match sign {
            "|" => value | other,
            "^" => value ^ other,
            "&" => value & other,
            "<<" => value.checked_shl(other as u32)?,
            // The bits that a `!` has set above the type's width must not come down.
            ">>" | "/" if value.leading_zeros() == 0 && value != u64::MAX => return None,
            ">>" => value.checked_shr(other as u32)?,
            "+" => value.checked_add(other)?,
            "-" => value.checked_sub(other)?,
            "*" => value.checked_mul(other)?,
            _ => value.checked_div(other)?,
        };
    }
    Some(value)
}

fn operand(at: &mut Token, depth: usize) -> Option<u64> {
    let first = std::mem::replace(at, at.partner().next());
    match first.text() {
        "(" => {
            let mut inner = first.next();
            expression(&mut inner, 0, depth).filter(|_| inner == first.partner())
        }
        "!" => operand(at, depth).map(|value| !value),
        kind if at.text() == "::" => {
            let name = std::mem::replace(at, at.next().next()).next().text();
            match (format(kind), name) {
                (Some(Format::Unsigned(bits @ ..=64)), "MAX") => Some(u64::MAX >> (64 - bits)),
                (Some(Format::Unsigned(bits)), "BITS") => Some(bits.into()),
                _ => named(name, depth),
            }
        }
        name if first.is_a_name() => named(name, depth),
        literal => {
            let digits = literal.split(['u', 'i']).next()?.replace('_', "");
            match digits.split_at_checked(2) {
                Some(("0x", digits)) => u64::from_str_radix(digits, 16).ok(),
                Some(("0b", digits)) => u64::from_str_radix(digits, 2).ok(),
                _ => digits.parse().ok(),
            }
        }
    }
}
