//! Finds the field or the variable that an expression makes, uses or changes.

use super::Spot;
use super::tokens::Token;
use synclab_machine::machine::Format;

/// The methods that only lead to what their receiver holds.
const LENDERS: &str = "lock borrow borrow_mut unwrap expect as_ref as_mut get get_mut cast";
const ASSIGNMENTS: &str = "= += -= *= /= %= &= |= ^= <<= >>=";

fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|it| it == word)
}

/// What an expression such as `self.tail` or `state.waiting.readers` names.
pub struct Place {
    /// Its last name.
    pub name: &'static str,
    /// Otherwise it is a variable, or a function.
    pub is_a_field: bool,
    token: Token,
    /// What picks a piece of it, such as `.0` or `[i]`.
    piece: String,
}

impl Place {
    /// Its names and its piece, without `self` or a lock's guard: `waiting.readers`.
    pub fn path(&self) -> String {
        let mut first = self.token;
        while first.previous().text() == "." {
            let outer = first.previous().previous();
            if !outer.is_a_name() || outer.text() == "self" || is_a_guard(outer) {
                break;
            }
            first = outer;
        }
        first.text_until(self.token.next()) + &self.piece
    }
}

/// Whether some line says `name = ….lock();`.
fn is_a_guard(name: Token) -> bool {
    let mut signs =
        Token::all().filter(|it| it.text() == "=" && it.previous().text() == name.text());
    let locks = |sign: Token| sign.find(|_| false).previous().partner().previous().text() == "lock";
    name.previous().text() != "." && signs.any(locks)
}

/// The place that the expression before `end` names. `self` alone names none.
fn place(mut end: Token) -> Option<Place> {
    let mut piece = String::new();
    loop {
        let last = end.previous();
        let before = last.partner().previous();
        let is_a_call = last.text() == ")" && before.is_a_name() && before.text() != "mut";
        end = match last.text() {
            "self" => return None,
            ")" if is_a_call && before.previous().text() == "." => {
                if !is_among(LENDERS, before.text()) {
                    return Some(Place {
                        name: before.text(),
                        is_a_field: false,
                        token: before,
                        piece,
                    });
                }
                before.previous()
            }
            ")" if is_a_call => return None,
            ")" | "}" | "?" => last,
            name if last.is_a_name() => {
                return Some(Place { name, is_a_field: before.text() == ".", token: last, piece });
            }
            text if text == "]" || before.text() == "." => {
                let start = if text == "]" { last.partner() } else { before };
                piece.insert_str(0, &start.text_until(end));
                start
            }
            _ => return None,
        };
    }
}

/// What a method is called on: `tail`, for a `spot` at `swap` in `self.tail.swap(..)`.
pub fn receiver(spot: Spot) -> Option<Place> {
    place(Some(Token::at(spot)?.previous()).filter(|dot| dot.text() == ".")?)
}

/// The first receiver that has a name, in a chain of method calls that begins with the innermost.
pub fn receiver_among(calls: &[Spot]) -> Option<Place> {
    let is_a_method = |spot: &Spot| Token::at(*spot).is_some_and(|it| it.previous().text() == ".");
    calls.iter().copied().take_while(is_a_method).find_map(receiver)
}

/// Where a new object is put.
#[derive(Default)]
pub struct Birth {
    /// The fields that lead to it, the innermost first.
    pub fields: Vec<&'static str>,
    /// The variable that holds it.
    pub variable: Option<&'static str>,
}

/// Follows a new object outwards through the calls that made it, the innermost first.
pub fn birth(calls: &[Spot]) -> Birth {
    let mut birth = Birth::default();
    for &call in calls {
        if Token::at(call).and_then(|token| follow(token, &mut birth)).is_none() {
            break;
        }
    }
    birth.fields.dedup();
    birth
}

/// Adds what one function does with the value that begins at `token`. `Some` if it returns that.
fn follow(mut token: Token, birth: &mut Birth) -> Option<()> {
    // A derived `Default` makes each field at that field's declaration. Once inlined it is known
    // only by its `derive`, which still tells the field if there is just one.
    if let Some(list) = token.around().filter(|it| it.previous().text() == "derive") {
        let keyword = list.around()?.find(|text| text == "struct");
        let body = keyword.find(|text| matches!(text, "{" | "("));
        token = Some(body.next()).filter(|it| it.find(|_| false).next() >= body.partner())?;
    }
    if is_in_a_struct(token) {
        let colon = token.find(|text| text == ":");
        birth.fields.extend((colon.text() == ":").then(|| colon.previous().text()));
        return Some(());
    }
    loop {
        for it in token.head().take_while(|it| it.text() != ",") {
            let name = it.previous();
            match it.text() {
                "fn" => return Some(()),
                ":" if matches!(name.previous().text(), "{" | ",") => {
                    birth.fields.push(name.text())
                }
                "=" => {
                    let keyword = it.head().find(|it| matches!(it.text(), "let" | "static"))?;
                    let name = keyword.next().find(|text| text != "mut");
                    birth.variable = name.is_a_name().then(|| name.text());
                    return None;
                }
                // A struct that goes to the heap is no part of what points to it.
                "Box" | "Arc" | "Rc" | "." if !birth.fields.is_empty() => {
                    return None;
                }
                _ => {}
            }
        }
        token = token.around()?;
        if token.text() == "{" && token.head().any(|it| it.text() == "fn") {
            return Some(());
        }
    }
}

/// An expression that changes a place.
pub struct Statement {
    pub place: Place,
    /// In short: `waiters.push(me)`, for `self.waiters.lock().push(me)`.
    pub text: String,
    /// Whether it adds to the place or takes away, which shows that to be a number.
    pub counts: bool,
}

/// The assignment, the method call or the call such as `mem::take(&mut ..)` at `spot`.
pub fn statement(spot: Spot) -> Option<Statement> {
    let start = Token::at(spot)?;
    if start.previous().text() == "." {
        let place = receiver(spot).filter(|_| !is_among(LENDERS, start.text()))?;
        let end = start.find(|text| text == "(").partner().next();
        let text = format!("{}.{}", place.path(), start.text_until(end));
        return Some(Statement { place, text, counts: false });
    }
    let sign = start.find(|text| is_among(ASSIGNMENTS, text) || matches!(text, "=>" | "let"));
    if is_among(ASSIGNMENTS, sign.text()) {
        let place = place(sign)?;
        let text = format!("{} {}", place.path(), sign.text_until(sign.find(|_| false)));
        return Some(Statement { place, text, counts: matches!(sign.text(), "+=" | "-=") });
    }
    let open = start.find(|text| text == "(");
    let borrows = open.next().text() == "&" && open.next().next().text() == "mut";
    let place = place(open.next().find(|_| false)).filter(|_| borrows)?;
    Some(Statement { place, text: start.text_until(open.partner().next()), counts: false })
}

/// The type of the fields with this `name`, if all hold the same kind of integer, or a `bool`.
pub fn number_type(name: &str) -> Option<Format> {
    let fields = Token::all().filter(|&it| it.text() == name && it.next().text() == ":");
    let mut types = fields.filter(|&it| is_in_a_struct(it)).map(|field| {
        let is_a_wrapper = |text: &str| is_among(": < Cell RefCell Mutex SpinLock", text);
        format(field.next().find(|text| !is_a_wrapper(text)).text())
    });
    let first = types.next()?;
    first.filter(|_| types.all(|other| other == first))
}

fn is_in_a_struct(token: Token) -> bool {
    token.around().is_some_and(|open| open.head().any(|it| it.text() == "struct"))
}

/// How a value of the type with this `name` is shown.
pub fn format(name: &str) -> Option<Format> {
    let bits = |rest: &str| if rest == "size" { Some(usize::BITS) } else { rest.parse().ok() };
    match name.split_at_checked(1)? {
        ("b", "ool") => Some(Format::Bool),
        ("u", rest) => bits(rest).map(Format::Unsigned),
        ("i", rest) => bits(rest).map(Format::Signed),
        _ => None,
    }
}
