//! A reason to look at a student.

use crate::class::policy::heading;

/// One sentence. It does not name its student, so that many can share it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Note {
    text: String,
    /// The line in the student's entry of the policy that settles it.
    setting: Option<String>,
}

impl Note {
    /// A note that says `text`, and then to put `setting` in the policy.
    pub fn settled_by(text: impl Into<String>, setting: impl Into<String>) -> Self {
        Self { text: text.into(), setting: Some(setting.into()) }
    }

    /// The sentence, for the student who has this `key`.
    pub fn for_key(&self, key: &str) -> String {
        match &self.setting {
            None => self.text.clone(),
            Some(setting) => {
                format!("{} put `{setting}` under `{}` in policy.toml.", self.text, heading(key))
            }
        }
    }
}

impl<T: Into<String>> From<T> for Note {
    fn from(text: T) -> Self {
        Self { text: text.into(), setting: None }
    }
}
