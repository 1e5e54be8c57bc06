//! The real binary, driven as a user would, against a scripted model on loopback.

#![allow(clippy::unwrap_used, reason = "in a test, a panic is the report")]

mod analyses;
mod answers;
mod buckets;
mod budget;
mod charts;
mod command_line;
mod dashboards;
mod databases;
mod differential;
mod downloads;
mod edits;
mod examples;
mod exposures;
mod formats;
mod functions;
mod harness;
mod http_api;
mod imports;
mod interpreter;
mod investigation;
mod knowledge;
mod library;
mod listing;
mod maps;
mod mcp;
mod model_faults;
mod opening;
mod planning;
mod privacy;
mod questions;
mod released;
mod reports;
mod restoring;
mod results;
mod retries;
mod runaway;
mod saved_tables;
mod setup;
mod storage;
mod team;
mod trust;
mod uploads;
