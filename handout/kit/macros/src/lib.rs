//! The check attribute.
