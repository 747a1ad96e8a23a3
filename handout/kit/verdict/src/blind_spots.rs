//! The notes with which a model check says that it could not look for every fault.

/// The part was built without the compiler's hooks.
pub const NO_HOOKS: &str =
    "This compiler does not report plain accesses, so races outside `sys` were not looked for.";
/// The hooks saw a race, and nothing says whether it is the part's.
pub const NO_LINE_TABLES: &str =
    "The line tables cannot be read here, so races outside `sys` were not judged.";
/// The check ended at a panic, which the part would have had to unwind.
pub const NO_UNWINDING: &str = "The model cannot unwind on Windows, so a check that needs a panic \
    ended at the first one, and the rest of it was not run.";

/// The first of those among `notes`. A wrong part may have passed such a check.
pub fn blind_spot(notes: &[String]) -> Option<&'static str> {
    let spots = [NO_HOOKS, NO_LINE_TABLES, NO_UNWINDING];
    spots.into_iter().find(|spot| notes.iter().any(|note| note == spot))
}
