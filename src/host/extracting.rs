//! Writes the members of an archive into a folder, and nowhere else.
