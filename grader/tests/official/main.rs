//! Tests of the official grade and of `synclab class`, in one binary so that they link once.

mod any_order;
mod class;
#[cfg(target_os = "linux")]
mod confinement;
mod deadline;
mod gradebook;
mod hidden;
#[cfg(target_os = "linux")]
mod leftovers;
mod library;
mod marks;
#[cfg(target_os = "linux")]
mod memory;
mod panics;
#[cfg(target_os = "linux")]
mod pauses;
mod plain_memory;
mod questions;
mod reruns;
mod settings;
mod shards;
#[allow(dead_code)]
#[path = "../grade/support.rs"]
mod support;
mod term;
mod upgrade;
