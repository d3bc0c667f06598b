//! Asking, unpacking, comparing and changing files.
