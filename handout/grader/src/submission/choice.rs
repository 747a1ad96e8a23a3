//! Decides which of the files that are named after a part is graded, and says why the others are not.

use super::search::{File, LINK, Place};
use super::tree::{Node, NodeKind};
use super::{MAX_PART_BYTES, MIB, PartFile, ReadError, stub, text};

/// How many of a part's candidates a message names.
const MAX_NAMED: usize = 4;

/// What is being looked for.
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    Part(&'a str),
    Answers,
}

impl Wanted<'_> {
    /// Where the file belongs in a project.
    fn path(self) -> String {
        match self {
            Self::Part(part) => format!("src/{part}.rs"),
            Self::Answers => "answers.md".to_owned(),
        }
    }

    /// How far `file` lies from where it is expected. Of two that differ, the nearer wins.
    fn distance(self, file: &File, exact_in: &[Place]) -> u8 {
        match (self, file.place) {
            (_, Place::Loose) => 0,
            (Self::Part(_), Place::Src(_)) => {
                u8::from(!self.is_exact(file) && exact_in.contains(&file.place))
            }
            // Beside a loose one, the project's own is likely to be the form as it was handed out.
            (Self::Answers, Place::ProjectTop) => 1,
            _ => 2,
        }
    }

    fn is_exact(self, file: &File) -> bool {
        matches!(self, Self::Part(part) if file.node.name.strip_suffix(".rs") == Some(part))
    }
}

/// The outcome for one part, or for the answers.
pub struct Choice<'a> {
    /// The file to use, or why there is none. `None` if there was no candidate.
    pub file: Option<Result<PartFile, String>>,
    /// Whether a candidate held more than a stub.
    pub is_started: bool,
    pub notes: Vec<String>,
    /// Each of those that only says that a file is not graded, and that file.
    pub ungraded: Vec<(String, String)>,
    /// The files of older attempts that differ from the one that is used.
    pub superseded: Vec<&'a Node>,
}

/// Picks among `candidates`. Work beats a file that cannot be used, which beats a stub. Then the
/// newer attempt wins, and then the better place. If that leaves two texts, neither is used.
pub fn choose<'a>(wanted: Wanted, candidates: &[&'a File]) -> Result<Choice<'a>, ReadError> {
    let exact_in = candidates.iter().filter(|file| wanted.is_exact(file)).map(|file| file.place);
    let exact_in = Vec::from_iter(exact_in);
    let rank = |file: &File| (file.age, wanted.distance(file, &exact_in));
    let mut candidates = candidates.to_vec();
    candidates.sort_by_key(|file| rank(file));

    // Only the texts that may win are kept, however many candidates there are.
    let (mut work, mut stub, mut ungraded) = (None::<(&File, PartFile)>, None, Vec::new());
    let (mut unusable, mut losers, mut notes) = (Vec::new(), Vec::new(), Vec::new());
    for candidate in candidates {
        let may_win = candidate.place != Place::BesideWork || matches!(wanted, Wanted::Answers);
        match (load(&candidate.node)?, &work) {
            (Err(why), _) if may_win => unusable.push(why),
            (Err(why), _) => notes.push(why),
            (Ok(file), Some((_, best))) if file.text == best.text => {}
            (Ok(file), _) if is_blank(wanted, &file.text) => {
                stub = stub.or(may_win.then_some(file))
            }
            (Ok(_), Some(_)) => losers.push(candidate),
            (Ok(file), None) if may_win => work = Some((candidate, file)),
            (Ok(PartFile { path, .. }), None) => {
                let why = "it lies outside the `src` that holds the other work";
                let note = format!("{path} is not graded: {why}.");
                notes.push(note.clone());
                ungraded.push((note, path));
            }
        }
    }
    let is_started = work.is_some() || !unusable.is_empty();
    let (mut unusable, mut superseded) = (unusable.into_iter(), Vec::new());
    let Some((winner, file)) = work else {
        let file = unusable.next().map(Err).or(stub.map(Ok));
        notes.extend(unusable);
        return Ok(Choice { file, is_started, notes, ungraded, superseded });
    };
    notes.extend(unusable);

    let (path, expected) = (&winner.node.shown, wanted.path());
    let rivals = losers.iter().take_while(|loser| rank(loser) == rank(winner)).count();
    let named = Vec::from_iter(losers.drain(..rivals.min(MAX_NAMED - 1)).map(|it| &*it.node.shown));
    for loser in losers {
        if loser.age > winner.age {
            superseded.push(&loser.node);
        } else {
            notes.push(format!("{} was not used: it differs from {path}.", loser.node.shown));
        }
    }
    let file = if rivals > 0 {
        let name = if let Wanted::Part(part) = wanted { part } else { "answers" };
        let (count, named) = (rivals + 1, named.join(" and "));
        Err(format!(
            "{count} files could be `{name}`: {path} and {named}. Hand in only one, as `{expected}`."
        ))
    } else {
        let why = format!("`{expected}` is missing, not started or unusable");
        match (rank(winner), wanted) {
            ((1.., _), _) => notes.push(format!(
                "{path} is from an older attempt. It was used because in every newer one {why}."
            )),
            ((0, 1..), Wanted::Part(_)) => notes.push(format!("{path} was graded, because {why}.")),
            _ => {}
        }
        Ok(file)
    };
    Ok(Choice { file: Some(file), is_started, notes, ungraded, superseded })
}

fn is_blank(wanted: Wanted, text: &str) -> bool {
    match wanted {
        Wanted::Part(_) => stub::is_stub(text),
        Wanted::Answers => text.trim().is_empty(),
    }
}

/// The text of `node`, or why it has none that can be used.
fn load(node: &Node) -> Result<Result<PartFile, String>, ReadError> {
    let path = node.shown.clone();
    let problem = match node.kind {
        NodeKind::Link => format!("{LINK}. Hand in the file itself"),
        NodeKind::Folder | NodeKind::Special => "is not a regular file".to_owned(),
        NodeKind::File => match node.bytes(MAX_PART_BYTES) {
            Ok(Some(bytes)) => match text::decode(&bytes) {
                Some(text) => return Ok(Ok(PartFile { path, text })),
                None => "is not a text file. Save it as UTF-8".to_owned(),
            },
            Ok(None) => format!("is larger than the limit of {} MiB", MAX_PART_BYTES / MIB),
            Err(ReadError::Refused(message)) => return Ok(Err(message)),
            Err(error) => return Err(error),
        },
    };
    Ok(Err(format!("{path} {problem}.")))
}
