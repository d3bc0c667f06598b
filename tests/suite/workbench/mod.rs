//! The quiet load, the language server, the profiler, coverage, the tester, the console's tools and the hints.

mod bundling;
mod client;
mod console_words;
mod coverage;
mod describing;
mod hints;
mod profile;
mod protocol;
mod quiet;
mod server;
mod tester;
