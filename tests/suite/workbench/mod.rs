//! The language server, the profiler, coverage and the tester.
