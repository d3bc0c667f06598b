#![no_main]

#[allow(dead_code)]
#[path = "../../suite/fuzz_targets.rs"]
mod targets;

libfuzzer_sys::fuzz_target!(|data: &[u8]| targets::check(data));
