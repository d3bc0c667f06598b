//! Streams of codecs, and extraction.

words! { _system; }
