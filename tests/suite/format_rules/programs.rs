//! Executables and modules.

use super::{damaged, find, patched, placed, sound};
use crate::fixtures::{self, le, length, padded};

/// Each section is its type, flags, offset, size and link. What is `between` starts at offset 64.
fn elf_of(segments: u64, between: &[u8], sections: &[[u64; 5]]) -> Vec<u8> {
    let places = le(&[
        (1, 2),
        (62, 2),
        (1, 12),
        (64, 8),
        (64 + length(between), 12),
    ]);
    let counts = [64, 56, segments, 64, sections.len() as u64, 0].map(|n| (n, 2));
    let entry = |&[kind, flags, offset, size, link]: &[u64; 5]| {
        le(&[
            (0, 4),
            (kind, 4),
            (flags, 16),
            (offset, 8),
            (size, 8),
            (link, 24),
        ])
    };
    let table: Vec<u8> = sections.iter().flat_map(entry).collect();
    let ident = padded(b"\x7fELF\x02\x01\x01", 16);
    [&ident[..], &places, &le(&counts), between, &table].concat()
}

#[test]
fn only_a_debug_file_may_have_segments_outside_it() {
    let segment = le(&[(1, 4), (5, 4), (0x1000, 24), (0x100, 24)]);
    sound(&elf_of(1, &segment, &[[0; 5], [8, 6, 0, 0x100, 0]]));
    damaged(&elf_of(1, &segment, &[[0; 5]]), "past the end");
}

#[test]
fn an_elf_file_must_have_a_class_and_a_byte_order() {
    let elf = fixtures::elf(true, false);
    damaged(&patched(&elf, 5, b"\x07"), "byte order");
    damaged(&patched(&elf, 4, b"\0"), "class");
}

#[test]
fn a_symbol_has_its_true_section_and_visibility() {
    let symbol = le(&[(0, 4), (0x12, 1), (0x62, 1), (0xffff, 18)]);
    let sections = [[0; 5], [2, 0, 64, 24, 0], [18, 0, 88, 4, 1]];
    sound(&elf_of(0, &[symbol, le(&[(65290, 4)])].concat(), &sections))
        .has("/sections/1/contents/symbols/0/section", 65290)
        .has("/sections/1/contents/symbols/0/visibility", 2);
}

/// A 32-bit program with one directory, at the start of a section at the address 0x1000.
fn pe_with(directory: usize, section: &[(usize, &[u8])]) -> Vec<u8> {
    let coff = le(&[(0x14c, 2), (1, 14), (224, 4), (0x10b, 2)]);
    let entry = le(&[(512, 4), (0x1000, 4), (512, 4), (512, 4)]);
    let headers: [(usize, &[u8]); 6] = [
        (0, b"MZ"),
        (60, b"\x40\0\0\0PE"),
        (68, &coff),
        (180, b"\x10"),
        (184 + 8 * directory, &le(&[(0x1000, 4), (0x100, 4)])),
        (320, &entry),
    ];
    [placed(512, &headers), placed(512, section)].concat()
}

#[test]
fn delayed_imports_are_listed() {
    let table = le(&[(1, 4), (0x1080, 8), (0x1110, 4), (0x10a0, 4)]);
    let parts: [(usize, &[u8]); 4] = [
        (0, &table),
        (0x80, b"later.dll"),
        (0xa0, b"\xc0\x10"),
        (0xc2, b"LateCall"),
    ];
    sound(&pe_with(13, &parts))
        .has("/delayed-imports/0/name", "later.dll")
        .has("/delayed-imports/0/functions/0/name", "LateCall");
}

#[test]
fn exports_without_names_are_listed() {
    let table = le(&[(700, 4), (2, 8), (0x1040, 4)]);
    let addresses = le(&[(0x1134, 4), (0x10c0, 4)]);
    sound(&pe_with(
        0,
        &[(16, &table), (0x40, &addresses), (0xc0, b"b.f")],
    ))
    .has("/exports/functions/0/address", 0x1134)
    .has("/exports/functions/1/ordinal", 701)
    .has("/exports/functions/1/forwarder", "b.f");
}

#[test]
fn a_section_has_its_long_name() {
    let program = patched(&patched(&pe_with(2, &[]), 76, b"\0\x04"), 312, b"/4");
    sound(&[&program[..], b"\x10\0\0\0.debug_info\0"].concat())
        .has("/header/sections/0/name", ".debug_info")
        .has_no_note();
}

#[test]
fn what_follows_a_program_is_a_gap_with_a_note() {
    let program = pe_with(2, &[]);
    sound(&[program, fixtures::zip(false)].concat())
        .has("/:gaps/1/offset", 1024)
        .notes("at offset 1024");
}

#[test]
fn every_kind_of_library_is_named() {
    let macho = fixtures::macho();
    let command = find(&macho, b"/usr/lib") - 24;
    for kind in [0x20, 0x8000_0018, 0x8000_001f, 0x8000_0023] {
        sound(&patched(&macho, command, &le(&[(kind, 4)])))
            .has("/image/commands/1/body/name", "/usr/lib/libz.dylib");
    }
}

#[test]
fn offsets_in_a_slice_count_from_its_start() {
    let universal = |cpu: u64| {
        let numbers = [0xcafe_babe, 1, cpu, 0, 64, 236].map(|n| (n, 4));
        [padded(&fixtures::be(&numbers), 64), fixtures::macho()].concat()
    };
    sound(&universal(0x100_000c)).has("/slices/0/image/commands/0/body/contents/offset", 64);
    damaged(&universal(7), "another processor");
}

fn wasm_of(sections: &[(u8, &[u8])]) -> Vec<u8> {
    let section = |&(id, body): &(u8, &[u8])| [&[id, body.len() as u8], body].concat();
    let sections = sections.iter().flat_map(section);
    b"\0asm\x01\0\0\0".iter().copied().chain(sections).collect()
}

#[test]
fn the_types_and_constants_of_garbage_collection_are_read() {
    let globals = b"\x02\x64\0\0\x41\x05\xfb\0\0\x0b\x7f\0\x41\x2a\x0b";
    sound(&wasm_of(&[(1, b"\x01\x5f\x01\x7f\0"), (6, globals)]))
        .has("/sections/0/body/types/0/fields/0/mutable", 0)
        .has("/sections/1/body/globals/1/value", "412A0B");
    sound(&wasm_of(&[(4, b"\x01\x40\0\x64\x70\0\x25\xd2\0\x0b")]))
        .has("/sections/0/body/tables/0/limits/minimum", 37);
}

#[test]
fn the_sections_of_a_module_must_agree() {
    let types: (u8, &[u8]) = (1, b"\x01\x60\0\0");
    damaged(&wasm_of(&[types, (3, b"\x01\0")]), "of bodies");
    damaged(&wasm_of(&[types, types]), "twice");
    damaged(&wasm_of(&[(12, b"\x01")]), "data segments");
    damaged(&wasm_of(&[(1, b"\0\0")]), "left over");
}
