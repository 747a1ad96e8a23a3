//! Asks whether a type is `Send` or `Sync` without requiring it, so a wrong bound still compiles.

mod claim;
mod program;

pub use claim::{Claim, require};
pub use program::Usage;

use std::marker::PhantomData;

/// A payload that is `Send` and `Sync`.
pub type Both = u32;
/// A payload that is `Send` but not `Sync`.
pub type OnlySend = std::cell::Cell<u32>;
/// A payload that is `Sync` but not `Send`.
pub type OnlySync = std::sync::MutexGuard<'static, u32>;
/// A payload that is neither.
pub type Neither = std::rc::Rc<u32>;

/// Its inherent constants exist only if `T` has the trait, and then hide those of [`Otherwise`].
#[doc(hidden)]
pub struct Probe<T>(PhantomData<T>);

#[allow(missing_docs, non_upper_case_globals)]
impl<T: Send> Probe<T> {
    pub const Send: bool = true;
}

#[allow(missing_docs, non_upper_case_globals)]
impl<T: Sync> Probe<T> {
    pub const Sync: bool = true;
}

/// The answers for a type that lacks a trait.
#[allow(missing_docs, non_upper_case_globals)]
#[doc(hidden)]
pub trait Otherwise {
    const Send: bool = false;
    const Sync: bool = false;
}

impl<T> Otherwise for Probe<T> {}

/// Lists [`Claim`]s for [`require`], in groups that each begin with a [`Usage`].
///
/// ```text
/// claims! {
///     Usage::running("let lock = Lock::new(VALUE);", "*lock.lock() = NEW") => {
///         Lock<Both>: Sync; Lock<Neither>: !Send;
///     }
/// }
/// ```
#[macro_export]
macro_rules! claims {
    (@group $usage:expr => $($type:ty: $($has:ident)? $(!$lacks:ident)?;)*) => {{
        #[allow(unused_imports)]
        use $crate::bounds::Otherwise as _;
        let usage = $usage;
        ::std::vec![$($crate::bounds::Claim {
            spelling: stringify!($type),
            bound: stringify!($($has)? $($lacks)?),
            wanted: stringify!($($lacks)?).is_empty(),
            has: <$crate::bounds::Probe<$type>>::$($has)? $($lacks)?,
            usage,
        }),*]
    }};
    ($($usage:expr => { $($claims:tt)* })*) => {{
        #[allow(unused_imports)]
        use $crate::bounds::{Both, Neither, OnlySend, OnlySync, Usage};
        <[::std::vec::Vec<$crate::bounds::Claim>]>::concat(&[$($crate::claims!(@group $usage => $($claims)*)),*])
    }};
}

/// Requires one group of [`claims!`](crate::claims!) that has no [`Usage`], so a failure only names the type.
#[macro_export]
macro_rules! bounds {
    ($($claims:tt)*) => {
        $crate::bounds::require(&$crate::claims!(@group $crate::bounds::Usage::NONE => $($claims)*));
    };
}

/// Requires one claim, as [`bounds!`](crate::bounds!) does.
#[doc(hidden)]
pub fn judge(name: &str, bound: &str, has: bool, wanted: bool) {
    if has != wanted {
        let [spelling, bound] = [name, bound].map(|it| &*it.to_owned().leak());
        require(&[Claim { spelling, bound, wanted, has, usage: Usage::NONE }]);
    }
}
