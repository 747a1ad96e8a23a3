//! The systems in which nothing can be confined.

use super::Role;
use anyhow::{Error, Result};
use std::path::{Path, PathBuf};
use std::process::Command;

#[derive(Clone, Debug)]
pub enum Sandbox {}

pub fn probe() -> Result<()> {
    Err(unsupported())
}

impl Sandbox {
    pub fn new(_: &Path, _: Vec<PathBuf>) -> Result<Self> {
        Err(unsupported())
    }

    pub fn apply(&self, _: &mut Command, _: Role) -> Result<()> {
        match *self {}
    }
}

fn unsupported() -> Error {
    anyhow::anyhow!("that needs Linux on x86-64 or AArch64")
}
