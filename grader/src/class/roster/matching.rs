//! Finds whose a submission is. When in doubt it finds nobody, and says whose it could be.

use super::{Format, Person, Roster};
use crate::class::attempt::{Layout, Sender};
use std::collections::{BTreeSet, HashMap};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// The people whom a submission is for, by their places in [`Roster::people`].
#[derive(Default)]
pub struct Owners {
    pub people: BTreeSet<usize>,
    /// Those of whom one more handed it in, if we could tell which.
    pub candidates: BTreeSet<usize>,
    /// Why it may be somebody else's too, as the start of a sentence.
    pub doubt: Option<String>,
}

type Lookup = HashMap<String, BTreeSet<usize>>;

/// The people's places, by each thing that a submission may call them.
#[derive(Default)]
pub struct Index {
    keys: Lookup,
    ids: Lookup,
    /// What comes before the `@` of an email.
    mailboxes: Lookup,
    names: Lookup,
    groups: Lookup,
}

impl Index {
    pub fn new(people: &[Person]) -> Self {
        let mut index = Self::default();
        for (place, person) in people.iter().enumerate() {
            let add = |lookup: &mut Lookup, text: String| {
                if !text.is_empty() {
                    lookup.entry(text).or_default().insert(place);
                }
            };
            add(&mut index.keys, folded(&person.key));
            for id in person.ids.iter().chain([&person.key]) {
                add(&mut index.ids, folded(id));
                add(&mut index.mailboxes, folded(id.split('@').next().unwrap_or_default()));
            }
            // `Doe, Jane`, `Jane Doe` and Canvas's `doejane` are all rotations of one name.
            let mut name = words(&person.name);
            for _ in 0..name.len() {
                add(&mut index.names, name.concat());
                name.rotate_left(1);
            }
            for group in person.group.split(", ").chain([person.group.as_str()]) {
                add(&mut index.groups, words(group).concat());
            }
        }
        index
    }
}

impl Roster {
    pub fn owners(&self, sender: &Sender) -> Owners {
        let mut owners = Owners::default();
        let team = self.index.groups.get(&words(&sender.name).concat());
        let names = Vec::from_iter(sender.name.split("; "));
        for (member, key) in sender.key.split("; ").enumerate() {
            let name = names.get(member).copied().unwrap_or_default();
            let found = self.candidates(sender, key, name);
            let is_named = found.iter().any(|&place| is_called(&self.people[place], name));
            let who = crate::class::attempt::who(name, key);
            match (&found[..], team) {
                (_, Some(team)) if !is_named => owners.people.extend(team),
                (&[place], _) => {
                    owners.people.insert(place);
                    // Canvas names a team's files after the team, with the key of one member.
                    if !is_named && sender.layout == Some(Layout::Canvas) {
                        owners.doubt = Some(format!(
                            "`{name}` may be a team, of which Canvas names only {key}"
                        ));
                    }
                }
                ([], _) => owners.doubt = Some(format!("{who} matches nobody in the roster")),
                (several, _) => {
                    let keys = several.iter().take(5).map(|&place| self.people[place].key.as_str());
                    owners.doubt =
                        Some(format!("{who} could be any of {}", Vec::from_iter(keys).join(", ")));
                    owners.candidates.extend(several);
                }
            }
        }
        owners
    }

    /// The team of the person at `place`, if they have one.
    pub fn team_of(&self, place: usize) -> Option<String> {
        Some(words(&self.people[place].group).concat()).filter(|team| !team.is_empty())
    }

    /// Who might be the submitter with this `key` and `name`: those whom all the signs point to, or
    /// if the signs disagree, those whom any does.
    fn candidates(&self, sender: &Sender, key: &str, name: &str) -> Vec<usize> {
        let (index, layout) = (&self.index, sender.layout);
        let find = |lookup: &Lookup, text: String| lookup.get(&text).cloned().unwrap_or_default();
        let named = |mut places: BTreeSet<usize>| {
            places.retain(|&place| is_called(&self.people[place], name));
            places
        };
        // A platform's own key settles it, in that platform's roster.
        match (layout, self.format) {
            (Some(Layout::Moodle), _) if sender.is_group => {
                return Vec::from_iter(find(&index.names, words(name).concat()));
            }
            (Some(Layout::Moodle), Format::Moodle) => {
                return Vec::from_iter(named(find(&index.keys, folded(key))));
            }
            (Some(Layout::Canvas), Format::Canvas)
            | (Some(Layout::Blackboard), Format::Blackboard) => {
                let keys = [key].into_iter().chain(sender.rival_key.as_deref());
                let either =
                    BTreeSet::from_iter(keys.flat_map(|key| find(&index.keys, folded(key))));
                let by_name = Some(named(either.clone())).filter(|it| !it.is_empty());
                return Vec::from_iter(by_name.unwrap_or(either));
            }
            _ => {}
        }
        // These platforms' numbers are their own, and may equal an id of another kind by chance.
        let needs_the_name = match layout {
            Some(Layout::Canvas | Layout::Moodle | Layout::Brightspace) => true,
            Some(_) => false,
            None => key != name && key.parse::<u64>().is_ok(),
        };
        let by_id = |id: &str| {
            let by_mailbox =
                || find(&index.mailboxes, folded(id.split('@').next().unwrap_or_default()));
            Some(find(&index.ids, folded(id)))
                .filter(|it| !it.is_empty())
                .unwrap_or_else(by_mailbox)
        };
        let by_others = BTreeSet::from_iter(sender.other_keys.iter().flat_map(|id| by_id(id)));
        // Brightspace may write an id after the name.
        let in_name = name
            .split(' ')
            .filter(|word| *word != name && word.contains(|c: char| c.is_ascii_digit()));
        let mut signs = vec![
            if needs_the_name { named(by_id(key)) } else { by_id(key) },
            // In a team's list of emails, nothing says which is this member's.
            if sender.key.contains("; ") { named(by_others) } else { by_others },
            named(in_name.flat_map(|word| find(&index.ids, folded(word))).collect()),
            find(&index.names, words(name).concat()),
        ];
        signs.retain(|people| !people.is_empty());
        let any = BTreeSet::from_iter(signs.iter().flatten().copied());
        let all = Vec::from_iter(
            any.iter().copied().filter(|place| signs.iter().all(|it| it.contains(place))),
        );
        if all.is_empty() { Vec::from_iter(any) } else { all }
    }
}

/// Whether `name` has a word of the person's, or there is no name to compare it with.
fn is_called(person: &Person, name: &str) -> bool {
    let (own, given) = (words(&person.name), words(name));
    let is_anonymous = matches!(&given.concat()[..], "" | "anon" | "participant");
    // Canvas runs the words together.
    let is_in = |word: &String| match &given[..] {
        [joined] => joined.starts_with(word) || joined.ends_with(word),
        _ => given.contains(word),
    };
    own.is_empty() || is_anonymous || own.iter().any(is_in)
}

/// An id without its letter case, or the zeros that a spreadsheet drops or adds.
pub fn folded(id: &str) -> String {
    let id = id.trim().nfc().collect::<String>().to_lowercase();
    id.strip_suffix(".0").unwrap_or(&id).parse::<u128>().map_or(id, |number| number.to_string())
}

/// The words of a name, in lower case and without accents.
fn words(name: &str) -> Vec<String> {
    let plain = String::from_iter(name.nfkd().filter(|&c| !is_combining_mark(c))).to_lowercase();
    plain
        .split(|c: char| !c.is_alphanumeric())
        .filter(|it| !it.is_empty())
        .map(String::from)
        .collect()
}
