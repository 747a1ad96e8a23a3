//! What stands in front of a file's name. Only the staff's build has any such prefix to remove.

/// `name` as the student wrote it.
pub(super) fn original(name: &str) -> &str {
    name
}
