//! Lets several threads use one part.

use std::ops::Deref;

/// Shares a part between threads even if it lacks the `Sync` that it promises.
///
/// Such a part then loses the check of its bounds, and not every check that would fail to compile.
pub struct AssumeSync<T>(T);

// SAFETY: whoever called `new` has vouched for it.
unsafe impl<T> Sync for AssumeSync<T> {}

impl<T> AssumeSync<T> {
    /// Wraps `part`.
    ///
    /// # Safety
    ///
    /// It must be sound to use `&part` on each thread that the wrapper is lent to. Every part
    /// promises that, if the values in it are `Send` and `Sync`.
    pub unsafe fn new(part: T) -> Self {
        Self(part)
    }

    /// Unwraps the part.
    pub fn into_inner(self) -> T {
        self.0
    }
}

impl<T> Deref for AssumeSync<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

/// Holds a part, and is `Send` and `Sync` only if that is.
#[deprecated = "use `AssumeSync`, with which a part that lacks `Sync` still compiles"]
pub struct Shared<T>(pub T);

#[expect(deprecated)]
impl<T> Shared<T> {
    /// Unwraps the part.
    pub fn into_inner(self) -> T {
        self.0
    }
}

#[expect(deprecated)]
impl<T> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}
