//! SHA-256 digests, in hexadecimal, that tell whether something has changed.
//!
//! They are the same on every machine. A class's results and a released repository store them, so
//! the way in which they are computed must stay as it is.

use serde::Serialize;
use sha2::{Digest, Sha256};

/// The fingerprint of `bytes`.
pub fn of_bytes(bytes: impl AsRef<[u8]>) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

/// The fingerprint of `value`. JSON marks where each field ends, so different values give different bytes.
pub fn of(value: impl Serialize) -> String {
    of_bytes(serde_json::to_vec(&value).expect("the value is plain data"))
}

/// The first half of that, for a file's name.
pub fn short(value: impl Serialize) -> String {
    of(value)[..32].to_owned()
}

/// The fingerprint of some files, each with its name.
pub fn of_files(files: impl IntoIterator<Item = (impl Serialize, impl AsRef<[u8]>)>) -> String {
    of(Vec::from_iter(files.into_iter().map(|(name, bytes)| (name, of_bytes(bytes)))))
}

#[cfg(test)]
mod tests {
    /// The value is `sha256sum`'s.
    #[test]
    fn a_stored_fingerprint_keeps_its_meaning() {
        let stored = "4ad5ab1a5e611e1470aab2c2ac76b1bece2c6278bb987ed8892612cf03377035";
        assert_eq!(super::of_files([("a.rs", "fn a() {}")]), stored);
    }
}
