//! The names that loom takes from the `tracing-subscriber` crate, with nothing behind them.
//!
//! Only `loom::model` uses them, and the kit never calls that. The real crate, and the regular
//! expressions that it needs, would make the kit's first build a fifth longer.
#![allow(missing_docs)]

pub struct EnvFilter;

impl EnvFilter {
    pub fn from_env(_: &str) -> Self {
        Self
    }
}

pub mod fmt {
    use tracing_core::subscriber::NoSubscriber;

    pub struct Subscriber;

    impl Subscriber {
        pub fn builder() -> Self {
            Self
        }

        pub fn with_env_filter(self, _: crate::EnvFilter) -> Self {
            self
        }

        pub fn with_test_writer(self) -> Self {
            self
        }

        pub fn without_time(self) -> Self {
            self
        }

        pub fn finish(self) -> NoSubscriber {
            NoSubscriber::default()
        }
    }
}
