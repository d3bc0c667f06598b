//! Reads Kaitai Struct's `.ksy` files.
