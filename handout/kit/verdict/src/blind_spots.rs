//! The notes with which a model check says that it could not see races on plain memory.

/// The part was built without the compiler's hooks.
pub const NO_HOOKS: &str =
    "This compiler does not report plain accesses, so races outside `sys` were not looked for.";
/// The hooks saw a race, and nothing says whether it is the part's.
pub const NO_LINE_TABLES: &str =
    "The line tables cannot be read here, so races outside `sys` were not judged.";

/// The first of those among `notes`. A racy part may have passed such a check.
pub fn blind_spot(notes: &[String]) -> Option<&'static str> {
    [NO_HOOKS, NO_LINE_TABLES].into_iter().find(|spot| notes.iter().any(|note| note == spot))
}
