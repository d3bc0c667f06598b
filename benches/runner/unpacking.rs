//! Extraction and scanning, beside the usual tools.

pub fn compare() {}
