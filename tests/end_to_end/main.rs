//! The real binary, driven as a user would, against a scripted model on loopback.

#![allow(clippy::unwrap_used, reason = "in a test, a panic is the report")]

mod command_line;
mod databases;
mod harness;
